package streams_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/paws-go/paws/dynamo/attr"
	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakedynamodb"
	"github.com/paws-go/paws/service/dynamodb"
	"github.com/paws-go/paws/service/dynamodbstreams"
	"github.com/paws-go/paws/streams"
)

// books is a table with a stream.
type books struct {
	*rig
	fake   *fakedynamodb.Fake
	db     *dynamodb.Client
	source streams.Source[dynamodbstreams.Record]
}

func newBooks(r *rig, shards int) books {
	b := books{r, &fakedynamodb.Fake{Shards: shards}, dynamodb.New(r.cloud.Config()), streams.DynamoDB(dynamodbstreams.New(r.cloud.Config()), "books")}
	r.ok(errors.Join(r.cloud.Register(dynamodb.Service, b.fake), r.cloud.Register(dynamodbstreams.Service, b.fake)))
	must(b.db.CreateTable(r.Context(), booksTable()))
	return b
}

func booksTable() *dynamodb.CreateTableInput {
	return &dynamodb.CreateTableInput{
		TableName: "books", BillingMode: dynamodb.BillingModePayPerRequest,
		KeySchema:            []dynamodb.KeySchemaElement{{AttributeName: "id", KeyType: "HASH"}},
		AttributeDefinitions: []dynamodb.AttributeDefinition{{AttributeName: "id", AttributeType: "S"}},
		StreamSpecification:  &dynamodb.StreamSpecification{StreamEnabled: true, StreamViewType: "NEW_IMAGE"},
	}
}

func (b books) write(n int) {
	for range n {
		key, number := b.nextRecord()
		must(b.db.PutItem(b.Context(), &dynamodb.PutItemInput{TableName: "books", Item: map[string]attr.Value{"id": attr.S(key), "n": attr.Int(int64(number))}}))
	}
}

func (b books) handle(_ context.Context, batch streams.Batch[dynamodbstreams.Record]) error {
	time.Sleep(time.Duration(len(batch.Records)) * 10 * time.Millisecond)
	for _, record := range batch.Records {
		b.deliver(record.Dynamodb.Keys["id"].S(), record.Dynamodb.NewImage["n"].N())
	}
	return nil
}

func (b books) setStream(spec *dynamodb.StreamSpecification) {
	must(b.db.UpdateTable(b.Context(), &dynamodb.UpdateTableInput{TableName: "books", StreamSpecification: spec}))
}

func TestDynamoDBOrderAcrossSplitsRolloversAndFaults(t *testing.T) {
	withRig(t, 1, func(r *rig) {
		b := newBooks(r, 2)
		b.write(200)
		r.ok(b.fake.SplitShards("books"))
		b.write(200)
		store := streams.Checkpoints(new(streams.MemoryStore))
		start(r, b.source, b.handle, store, streams.BatchSize(10))
		start(r, b.source, b.handle, store)
		for i, fault := range []fake.Fault{{Throttle: true}, {Drop: true}, {Cut: true}} {
			fault.Service, fault.Ratio, fault.Seed = dynamodbstreams.Service, 0.07, uint64(i)
			r.ok(r.cloud.Inject(fault))
		}
		for range 2 {
			time.Sleep(10 * time.Second)
			r.cloud.Clock().Advance(4 * time.Hour) // shards roll over and iterators expire
			b.write(100)
			r.ok(b.fake.SplitShards("books"))
			b.write(100)
		}
		r.expectAll(2*time.Minute, 0)
		if r.failures("ExpiredIteratorException") == 0 {
			t.Error("no iterator expired")
		}
	})
}

func TestDynamoDBStartingPositions(t *testing.T) {
	for _, latest := range []bool{true, false} {
		withRig(t, 1, func(r *rig) {
			b := newBooks(r, 1)
			b.write(20)
			r.ok(b.fake.SplitShards("books"))
			b.write(20)
			r.skipWritten()
			time.Sleep(1500 * time.Millisecond)
			store, from := streams.Checkpoints(new(streams.MemoryStore)), streams.FromTime(time.Now())
			if latest {
				from = streams.FromLatest()
			}
			start(r, b.source, b.handle, store, from)()
			b.write(20)
			r.ok(b.fake.SplitShards("books"))
			b.write(20)
			time.Sleep(time.Hour)
			start(r, b.source, b.handle, store, from)
			r.expectAll(10*time.Second, 0)
		})
	}
}

func TestDynamoDBStreamsEnd(t *testing.T) {
	withRig(t, 1, func(r *rig) {
		b := newBooks(r, 101) // one more than a page of DescribeStream
		b.write(300)
		time.AfterFunc(2*time.Second, func() { b.setStream(&dynamodb.StreamSpecification{}) })
		r.ok(streams.Consume(r.Context(), b.source, b.handle))
		r.expectAll(0, 0)

		b.setStream(booksTable().StreamSpecification)
		b.write(10)
		start(r, b.source, b.handle)
		r.expectAll(time.Second, 0) // from the table's new stream
	})
}

func TestDynamoDBPositionThatWasTrimmed(t *testing.T) {
	withRig(t, 1, func(r *rig) {
		b := newBooks(r, 1)
		store := streams.Checkpoints(new(streams.MemoryStore))
		b.write(5)
		stop := start(r, b.source, b.handle, store)
		r.expectAll(time.Second, 0)
		stop()
		b.write(5)
		r.skipWritten()
		time.Sleep(3 * time.Hour)
		b.write(5)
		time.Sleep(22 * time.Hour)
		start(r, b.source, b.handle, store)
		r.expectAll(2*time.Second, 0)
		if !strings.Contains(r.warned(), "position has expired") {
			t.Errorf("warnings: %q", r.warned())
		}
	})
}
