package sqs_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakesqs"
	"github.com/paws-go/paws/service/sqs"
)

func Example() {
	cloud := fake.New() // for AWS itself, take the Config from config.Load
	if err := cloud.Register(sqs.Service, fakesqs.New()); err != nil {
		log.Fatal(err)
	}
	ctx, queues := context.Background(), sqs.New(cloud.Config())

	queue, err := queues.CreateQueue(ctx, &sqs.CreateQueueInput{QueueName: "jobs"})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := queues.SendMessage(ctx, &sqs.SendMessageInput{QueueUrl: queue.QueueUrl, MessageBody: "hi"}); err != nil {
		log.Fatal(err)
	}
	received, err := queues.ReceiveMessage(ctx, &sqs.ReceiveMessageInput{QueueUrl: queue.QueueUrl, WaitTimeSeconds: new(5)})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(received.Messages[0].Body)

	_, err = queues.GetQueueUrl(ctx, &sqs.GetQueueUrlInput{QueueName: "other"})
	if _, missing := errors.AsType[*sqs.QueueDoesNotExist](err); missing {
		fmt.Println("no other queue")
	}
	// Output:
	// hi
	// no other queue
}
