// Command subscribe-to-shard reads a Kinesis shard with enhanced fan-out. It
// starts a stand-in for Kinesis on this machine; for AWS, use config.Load instead.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/paws-go/paws/service/kinesis"
)

func main() {
	config, stop, err := startMock()
	if err != nil {
		log.Fatal(err)
	}
	defer stop()
	const consumer = "arn:aws:kinesis:us-east-1:123456789012:stream/orders/consumer/reader:1"
	if err := follow(context.Background(), kinesis.New(config), consumer, "shardId-000000000000"); err != nil {
		log.Print(err)
	}
}

// follow prints a shard's records until the shard is closed.
func follow(ctx context.Context, streams *kinesis.Client, consumer, shard string) error {
	position := &kinesis.StartingPosition{Type: kinesis.ShardIteratorTypeTrimHorizon}
	// Kinesis ends a subscription after five minutes, so each pass opens the next.
	for {
		out, err := streams.SubscribeToShard(ctx, &kinesis.SubscribeToShardInput{ConsumerARN: consumer, ShardId: shard, StartingPosition: position})
		if err != nil {
			return err
		}
		for event, err := range out.EventStream.All() {
			if failure, ok := errors.AsType[*kinesis.InternalFailureException](err); ok {
				fmt.Println("subscribing again after:", failure.Message)
				break
			} else if err != nil {
				return err
			}
			batch := event.SubscribeToShardEvent
			if batch == nil {
				continue // a kind of event that is newer than this program
			}
			for _, record := range batch.Records {
				fmt.Printf("%s: %s\n", record.SequenceNumber, record.Data)
			}
			if batch.ContinuationSequenceNumber == "" {
				fmt.Println("the shard is closed")
				return nil
			}
			position = &kinesis.StartingPosition{Type: kinesis.ShardIteratorTypeAfterSequenceNumber, SequenceNumber: &batch.ContinuationSequenceNumber}
		}
	}
}
