package main

import (
	"context"
	"net/http/httptest"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/service/kinesis"
)

func startMock() (config paws.Config, stop func(), err error) {
	cloud := fake.New()
	if err := cloud.Register(kinesis.Service, shard{}); err != nil {
		return config, nil, err
	}
	server := httptest.NewServer(cloud)
	return paws.Config{
		Region: "us-east-1", Credentials: credentials.Static("dummy", "dummy", ""),
		Endpoint: server.URL, Transport: server.Client().Transport,
	}, server.Close, nil
}

// shard has three records, and fails once after the second.
type shard struct{}

func (shard) SubscribeToShard(_ context.Context, in *kinesis.SubscribeToShardInput) (*kinesis.SubscribeToShardOutput, error) {
	batch := func(sequence, data, next string) *kinesis.SubscribeToShardEventStream {
		return &kinesis.SubscribeToShardEventStream{SubscribeToShardEvent: &kinesis.SubscribeToShardEvent{
			Records: []kinesis.Record{{SequenceNumber: sequence, Data: []byte(data), PartitionKey: "order"}}, ContinuationSequenceNumber: next,
		}}
	}
	return &kinesis.SubscribeToShardOutput{EventStream: paws.NewEventStream(func(yield func(*kinesis.SubscribeToShardEventStream, error) bool) {
		if after := in.StartingPosition.SequenceNumber; after != nil && *after == "2" {
			yield(batch("3", "shipped", ""), nil)
		} else if yield(batch("1", "placed", "1"), nil) && yield(batch("2", "paid", "2"), nil) {
			yield(nil, &kinesis.InternalFailureException{Message: "a host was replaced"})
		}
	})}, nil
}
