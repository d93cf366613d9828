// Package paws is the vocabulary that every AWS service client shares:
// [Config] and [Option] to set a client up, [Error] and [Code] to tell failures
// apart, [EventStream] for streamed events and [Interceptor] to wrap calls.
//
// The clients themselves are in the packages under service/:
//
//	cfg, err := config.Load(ctx, paws.WithRegion("eu-west-1"))
//	queues := sqs.New(cfg)
//	out, err := queues.SendMessage(ctx, &sqs.SendMessageInput{QueueUrl: url, MessageBody: "hi"})
//
// Every client is safe for concurrent use.
package paws
