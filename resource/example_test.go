package resource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakesqs"
	"github.com/paws-go/paws/resource"
	"github.com/paws-go/paws/resource/sqsresource"
	"github.com/paws-go/paws/service/sqs"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func fakeSQS() *fake.Cloud {
	cloud := fake.New()
	if err := cloud.Register(sqs.Service, fakesqs.New()); err != nil {
		log.Fatal(err)
	}
	return cloud
}

func Example() {
	ctx := context.Background()
	service := must(resource.New(fakeSQS().Config(), "sqs"))
	must(service.Do(ctx, "CreateQueue", map[string]any{"QueueName": "jobs"}))

	for queue, err := range service.Collection("Queues", nil).Items(ctx) {
		if err != nil {
			log.Fatal(err)
		}
		must(queue.Do(ctx, "SendMessage", map[string]any{"MessageBody": "hello"}))
		attributes := must(queue.Data(ctx))["Attributes"].(map[string]any)
		fmt.Println(queue.Type(), attributes["ApproximateNumberOfMessages"])
	}
	// Output: Queue 1
}

// The packages below this one offer the same with Go types.
func Example_typed() {
	ctx := context.Background()
	queue := must(sqsresource.New(fakeSQS().Config()).CreateQueue(ctx, &sqs.CreateQueueInput{QueueName: "jobs"}))
	must(queue.SendMessage(ctx, &sqs.SendMessageInput{MessageBody: "hello"}))

	for _, message := range must(queue.ReceiveMessages(ctx)) {
		fmt.Println(must(message.Data(ctx)).Body)
		must(message.Delete(ctx))
	}
	// Output: hello
}
