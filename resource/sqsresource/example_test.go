package sqsresource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakesqs"
	"github.com/paws-go/paws/resource/sqsresource"
	"github.com/paws-go/paws/service/sqs"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	check(cloud.Register(sqs.Service, fakesqs.New()))

	queue, err := sqsresource.New(cloud.Config()).CreateQueue(ctx, &sqs.CreateQueueInput{QueueName: "jobs"})
	check(err)
	_, err = queue.SendMessage(ctx, &sqs.SendMessageInput{MessageBody: "hello"})
	check(err)
	messages, err := queue.ReceiveMessages(ctx)
	check(err)
	for _, message := range messages {
		data, err := message.Data(ctx)
		check(err)
		fmt.Println(data.Body)
		_, err = message.Delete(ctx)
		check(err)
	}
	// Output: hello
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
