package snsresource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/resource/snsresource"
	"github.com/paws-go/paws/service/sns"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	check(cloud.Override(sns.Service, "Publish", func(_ context.Context, in *sns.PublishInput) (*sns.PublishOutput, error) {
		fmt.Println(*in.TopicArn, in.Message)
		return &sns.PublishOutput{}, nil
	}))

	topic := snsresource.New(cloud.Config()).Topic("arn:aws:sns:us-east-1:123456789012:news")
	_, err := topic.Publish(ctx, &sns.PublishInput{Message: "hello"})
	check(err)
	// Output: arn:aws:sns:us-east-1:123456789012:news hello
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
