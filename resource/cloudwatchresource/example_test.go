package cloudwatchresource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/resource/cloudwatchresource"
	"github.com/paws-go/paws/service/cloudwatch"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	check(cloud.Override(cloudwatch.Service, "DescribeAlarms", func(context.Context, *cloudwatch.DescribeAlarmsInput) (*cloudwatch.DescribeAlarmsOutput, error) {
		return &cloudwatch.DescribeAlarmsOutput{MetricAlarms: []cloudwatch.MetricAlarm{{AlarmName: "cpu"}, {AlarmName: "disk"}}}, nil
	}))
	check(cloud.Override(cloudwatch.Service, "DisableAlarmActions", func(_ context.Context, in *cloudwatch.DisableAlarmActionsInput) (*cloudwatch.DisableAlarmActionsOutput, error) {
		fmt.Println("disabled", in.AlarmNames)
		return &cloudwatch.DisableAlarmActionsOutput{}, nil
	}))

	_, err := cloudwatchresource.New(cloud.Config()).Alarms().DisableActions(ctx)
	check(err)
	// Output: disabled [cpu disk]
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
