package fakekinesis_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakekinesis"
	"github.com/paws-go/paws/service/kinesis"
)

// With LimitThroughput, a test can see how a producer copes with a full shard.
func Example() {
	ctx := context.Background()
	cloud := fake.New()
	defer cloud.Close()
	if err := cloud.Register(kinesis.Service, &fakekinesis.Fake{LimitThroughput: true}); err != nil {
		log.Fatal(err)
	}
	client := kinesis.New(cloud.Config(), paws.WithMaxAttempts(1))
	if _, err := client.CreateStream(ctx, &kinesis.CreateStreamInput{StreamName: "clicks", ShardCount: new(1)}); err != nil {
		log.Fatal(err)
	}

	record := kinesis.PutRecordsRequestEntry{PartitionKey: "k", Data: make([]byte, 600<<10)}
	for range 2 {
		out, err := client.PutRecords(ctx, &kinesis.PutRecordsInput{
			StreamName: new("clicks"), Records: []kinesis.PutRecordsRequestEntry{record, record, record},
		})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(*out.FailedRecordCount, out.Records[2].ErrorCode)
		cloud.Clock().Advance(2 * time.Second)
	}
	// Output:
	// 1 ProvisionedThroughputExceededException
	// 1 ProvisionedThroughputExceededException
}
