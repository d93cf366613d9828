package cloudwatchlogsresource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/resource/cloudwatchlogsresource"
	"github.com/paws-go/paws/service/cloudwatchlogs"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	check(cloud.Override(cloudwatchlogs.Service, "DescribeLogGroups", func(context.Context, *cloudwatchlogs.DescribeLogGroupsInput) (*cloudwatchlogs.DescribeLogGroupsOutput, error) {
		return &cloudwatchlogs.DescribeLogGroupsOutput{LogGroups: []cloudwatchlogs.LogGroup{{LogGroupName: "/app/web"}}}, nil
	}))
	check(cloud.Override(cloudwatchlogs.Service, "PutRetentionPolicy", func(_ context.Context, in *cloudwatchlogs.PutRetentionPolicyInput) (*cloudwatchlogs.PutRetentionPolicyOutput, error) {
		fmt.Println(in.LogGroupName, in.RetentionInDays)
		return &cloudwatchlogs.PutRetentionPolicyOutput{}, nil
	}))

	for group, err := range cloudwatchlogsresource.New(cloud.Config()).LogGroups().Items(ctx) {
		check(err)
		_, err = group.PutRetentionPolicy(ctx, &cloudwatchlogs.PutRetentionPolicyInput{RetentionInDays: 30})
		check(err)
	}
	// Output: /app/web 30
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
