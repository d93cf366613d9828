package paws_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
	"github.com/paws-go/paws/service/sqs"
)

// cannedReply is a Transport that gives every request the same answer.
type cannedReply struct {
	status int
	body   string
}

func (c cannedReply) RoundTrip(*http.Request) (*http.Response, error) {
	header := http.Header{"X-Amzn-Requestid": {"req-1"}}
	return &http.Response{StatusCode: c.status, Header: header, Body: io.NopCloser(strings.NewReader(c.body))}, nil
}

func offline(transport http.RoundTripper) paws.Config {
	return paws.Config{Region: "eu-west-1", Credentials: credentials.Static("key", "secret", ""), Transport: transport}
}

func Example() {
	queues := sqs.New(offline(cannedReply{200, `{"MessageId": "m-1"}`}))

	var response paws.ResponseInfo
	out, err := queues.SendMessage(context.Background(),
		&sqs.SendMessageInput{QueueUrl: "jobs", MessageBody: "hi", DelaySeconds: new(5)}, paws.CaptureResponse(&response))
	fmt.Println(out.MessageId, response.RequestID, err)
	// Output: m-1 req-1 <nil>
}

func ExampleError() {
	queues := sqs.New(offline(cannedReply{400, `{"__type": "QueueDoesNotExist", "message": "no such queue"}`}))
	_, err := queues.GetQueueUrl(context.Background(), &sqs.GetQueueUrlInput{QueueName: "jobs"})

	if missing, ok := errors.AsType[*sqs.QueueDoesNotExist](err); ok {
		fmt.Println(missing.Message)
	}
	fmt.Println(errors.Is(err, paws.Code("QueueDoesNotExist")))
	fmt.Println(err)
	// Output:
	// no such queue
	// true
	// sqs GetQueueUrl: QueueDoesNotExist: no such queue (status 400, request id req-1)
}

func ExampleValidationError() {
	_, err := sqs.New(offline(cannedReply{})).TagQueue(context.Background(), nil)
	fmt.Println(err)
	// Output: sqs TagQueue: invalid input: Tags: is required
}

func ExampleInterceptor() {
	readOnly := func(ctx context.Context, call *paws.Call, next func(context.Context) error) error {
		if !strings.HasPrefix(call.Operation, "List") && !strings.HasPrefix(call.Operation, "Get") {
			return fmt.Errorf("%s %s is not allowed", call.Service, call.Operation)
		}
		return next(ctx)
	}
	queues := sqs.New(offline(cannedReply{200, "{}"}), paws.WithInterceptor(readOnly))
	_, err := queues.DeleteQueue(context.Background(), &sqs.DeleteQueueInput{QueueUrl: "jobs"})
	fmt.Println(err)
	// Output: sqs DeleteQueue is not allowed
}
