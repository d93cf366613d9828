package fakesqs_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakesqs"
	"github.com/paws-go/paws/service/sqs"
)

func Example() {
	ctx, cloud := context.Background(), fake.New()
	if err := cloud.Register(sqs.Service, fakesqs.New()); err != nil {
		log.Fatal(err)
	}
	client := sqs.New(cloud.Config())
	queue, err := client.CreateQueue(ctx, &sqs.CreateQueueInput{QueueName: "jobs"})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := client.SendMessage(ctx, &sqs.SendMessageInput{QueueUrl: queue.QueueUrl, MessageBody: "later", DelaySeconds: new(600)}); err != nil {
		log.Fatal(err)
	}
	for range 2 {
		out, err := client.ReceiveMessage(ctx, &sqs.ReceiveMessageInput{QueueUrl: queue.QueueUrl})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(len(out.Messages), "received")
		cloud.Clock().Advance(10 * time.Minute)
	}
	// Output:
	// 0 received
	// 1 received
}
