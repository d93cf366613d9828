package kinesisresource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakekinesis"
	"github.com/paws-go/paws/resource/kinesisresource"
	"github.com/paws-go/paws/service/kinesis"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	check(cloud.Register(kinesis.Service, fakekinesis.New()))

	stream, err := kinesisresource.New(cloud.Config()).CreateStream(ctx, &kinesis.CreateStreamInput{StreamName: "clicks", ShardCount: new(2)})
	check(err)
	check(stream.WaitUntilExists(ctx))
	shards, err := stream.Shards().Collect(ctx)
	check(err)
	fmt.Println(stream.Name(), len(shards))
	// Output: clicks 2
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
