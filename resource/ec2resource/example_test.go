package ec2resource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/resource/ec2resource"
	"github.com/paws-go/paws/service/ec2"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	state := &ec2.InstanceState{Name: "stopped"}
	check(cloud.Override(ec2.Service, "DescribeInstances", func(context.Context, *ec2.DescribeInstancesInput) (*ec2.DescribeInstancesOutput, error) {
		return &ec2.DescribeInstancesOutput{Reservations: []ec2.Reservation{{Instances: []ec2.Instance{{InstanceId: "i-0abc", State: state}}}}}, nil
	}))
	check(cloud.Override(ec2.Service, "TerminateInstances", func(context.Context, *ec2.TerminateInstancesInput) (*ec2.TerminateInstancesOutput, error) {
		state.Name = "terminated"
		return &ec2.TerminateInstancesOutput{}, nil
	}))

	for instance, err := range ec2resource.New(cloud.Config()).Instances().Items(ctx) {
		check(err)
		_, err = instance.Terminate(ctx)
		check(err)
		check(instance.WaitUntilTerminated(ctx))
		data, err := instance.Data(ctx)
		check(err)
		fmt.Println(instance.Id(), data.State.Name)
	}
	// Output: i-0abc terminated
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
