package fakekinesis_test

import (
	"errors"
	"testing"
	"testing/synctest"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakekinesis"
	"github.com/paws-go/paws/service/kinesis"
)

const (
	name   = "events"
	arn    = "arn:aws:kinesis:us-east-1:123456789012:stream/events"
	shard0 = "shardId-000000000000"
	shard1 = "shardId-000000000001"
	shard2 = "shardId-000000000002"
	middle = "170141183460469231731687303715884105728"
)

// A world is a cloud with the stream "events", in virtual time.
type world struct {
	*testing.T
	*kinesis.Client
	cloud *fake.Cloud
}

func inWorld(t *testing.T, f *fakekinesis.Fake, shards int, test func(w world)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		cloud := fake.New()
		defer cloud.Close()
		if err := cloud.Register(kinesis.Service, f); err != nil {
			t.Fatal(err)
		}
		w := world{t, kinesis.New(cloud.Config(), paws.WithMaxAttempts(1)), cloud}
		w.ok(w.CreateStream(t.Context(), &kinesis.CreateStreamInput{StreamName: name, ShardCount: &shards}))
		test(w)
	})
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func errOf[T any](_ T, err error) error { return err }

func (w world) ok(_ any, err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w world) fails(code string, err error) {
	w.Helper()
	if !errors.Is(err, paws.Code(code)) {
		w.Errorf("got %v, want %s", err, code)
	}
}

// put writes to the shard of the lowest hash key, and returns the sequence number.
func (w world) put(data string) string {
	return must(w.PutRecord(w.Context(), &kinesis.PutRecordInput{StreamName: new(name), PartitionKey: "k", ExplicitHashKey: new("0"), Data: []byte(data)})).SequenceNumber
}

func (w world) iterator(shard string, at kinesis.StartingPosition) string {
	return must(w.GetShardIterator(w.Context(), &kinesis.GetShardIteratorInput{
		StreamName: new(name), ShardId: shard, ShardIteratorType: at.Type, StartingSequenceNumber: at.SequenceNumber, Timestamp: at.Timestamp,
	})).ShardIterator
}

func (w world) get(iterator string) *kinesis.GetRecordsOutput {
	return must(w.GetRecords(w.Context(), &kinesis.GetRecordsInput{ShardIterator: iterator}))
}

func (w world) split(shard, key string) error {
	return errOf(w.SplitShard(w.Context(), &kinesis.SplitShardInput{StreamName: new(name), ShardToSplit: shard, NewStartingHashKey: key}))
}

func (w world) merge(one, other string) error {
	return errOf(w.MergeShards(w.Context(), &kinesis.MergeShardsInput{StreamName: new(name), ShardToMerge: one, AdjacentShardToMerge: other}))
}

func (w world) shards(filter *kinesis.ShardFilter) []kinesis.Shard {
	return must(w.ListShards(w.Context(), &kinesis.ListShardsInput{StreamName: new(name), ShardFilter: filter})).Shards
}

func (w world) summary() *kinesis.StreamDescriptionSummary {
	return must(w.DescribeStreamSummary(w.Context(), &kinesis.DescribeStreamSummaryInput{StreamARN: new(arn)})).StreamDescriptionSummary
}

func (w world) register(consumer string) (string, error) {
	out, err := w.RegisterStreamConsumer(w.Context(), &kinesis.RegisterStreamConsumerInput{StreamARN: arn, ConsumerName: consumer})
	if err != nil {
		return "", err
	}
	return out.Consumer.ConsumerARN, nil
}

var (
	oldest = kinesis.StartingPosition{Type: kinesis.ShardIteratorTypeTrimHorizon}
	latest = kinesis.StartingPosition{Type: kinesis.ShardIteratorTypeLatest}
)

func text(records []kinesis.Record) (all string) {
	for _, record := range records {
		all += string(record.Data)
	}
	return all
}

func equal[T comparable](w world, what string, got, want T) {
	w.Helper()
	if got != want {
		w.Errorf("%s: got %v, want %v", what, got, want)
	}
}
