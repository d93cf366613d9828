package streams_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakedynamodb"
	"github.com/paws-go/paws/fake/fakekinesis"
	"github.com/paws-go/paws/service/dynamodb"
	"github.com/paws-go/paws/service/kinesis"
	"github.com/paws-go/paws/streams"
)

// cloudWithOrders stands in for config.Load and a stream with three records.
func cloudWithOrders(ctx context.Context) paws.Config {
	cloud := fake.New()
	if err := errors.Join(cloud.Register(kinesis.Service, fakekinesis.New()), cloud.Register(dynamodb.Service, fakedynamodb.New())); err != nil {
		log.Fatal(err)
	}
	client := kinesis.New(cloud.Config())
	must(client.CreateStream(ctx, &kinesis.CreateStreamInput{StreamName: "orders", ShardCount: new(2)}))
	for _, state := range []string{"placed", "paid", "shipped"} {
		must(client.PutRecord(ctx, &kinesis.PutRecordInput{StreamName: new("orders"), PartitionKey: "order-1", Data: []byte(state)}))
	}
	return cloud.Config()
}

func ExampleRecords() {
	ctx := context.Background()
	cfg := cloudWithOrders(ctx)

	for record, err := range streams.Records(ctx, streams.Kinesis(kinesis.New(cfg), "orders")) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %s\n", record.PartitionKey, record.Data)
		if string(record.Data) == "shipped" {
			break
		}
	}
	// Output:
	// order-1 placed
	// order-1 paid
	// order-1 shipped
}

// Every process that runs this takes a share of the shards.
func ExampleConsume() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	cfg := cloudWithOrders(ctx)

	store := streams.NewTableStore(dynamodb.New(cfg), "checkpoints", "billing")
	if err := store.CreateTable(ctx); err != nil {
		log.Fatal(err)
	}
	source := streams.KinesisFanOut(kinesis.New(cfg), "orders", "billing")
	err := streams.Consume(ctx, source, func(_ context.Context, batch streams.Batch[kinesis.Record]) error {
		fmt.Println(len(batch.Records), "records")
		stop()
		return nil
	}, streams.Checkpoints(store))
	fmt.Println(err)
	// Output:
	// 3 records
	// context canceled
}
