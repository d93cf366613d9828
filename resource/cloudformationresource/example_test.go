package cloudformationresource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/resource/cloudformationresource"
	"github.com/paws-go/paws/service/cloudformation"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	check(cloud.Override(cloudformation.Service, "DescribeStacks", func(context.Context, *cloudformation.DescribeStacksInput) (*cloudformation.DescribeStacksOutput, error) {
		return &cloudformation.DescribeStacksOutput{Stacks: []cloudformation.Stack{{StackName: "web", StackStatus: "CREATE_COMPLETE"}}}, nil
	}))

	for stack, err := range cloudformationresource.New(cloud.Config()).Stacks().Items(ctx) {
		check(err)
		data, err := stack.Data(ctx)
		check(err)
		fmt.Println(stack.Name(), data.StackStatus)
	}
	// Output: web CREATE_COMPLETE
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
