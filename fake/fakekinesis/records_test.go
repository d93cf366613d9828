package fakekinesis_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/paws-go/paws/fake/fakekinesis"
	"github.com/paws-go/paws/service/kinesis"
)

func TestIteratorTypes(t *testing.T) {
	inWorld(t, fakekinesis.New(), 2, func(w world) {
		w.put("a")
		time.Sleep(time.Second)
		then, b := time.Now(), w.put("b")
		w.put("c")
		tip := w.iterator(shard0, latest)
		w.put("d")
		equal(w, "LATEST", text(w.get(tip).Records), "d")
		for _, c := range []struct {
			at   kinesis.StartingPosition
			want string
		}{
			{oldest, "abcd"},
			{kinesis.StartingPosition{Type: "AT_SEQUENCE_NUMBER", SequenceNumber: &b}, "bcd"},
			{kinesis.StartingPosition{Type: "AFTER_SEQUENCE_NUMBER", SequenceNumber: &b}, "cd"},
			{kinesis.StartingPosition{Type: "AT_TIMESTAMP", Timestamp: &then}, "bcd"},
			{kinesis.StartingPosition{Type: "AT_SEQUENCE_NUMBER", SequenceNumber: &w.shards(nil)[0].SequenceNumberRange.StartingSequenceNumber}, "abcd"},
		} {
			equal(w, string(c.at.Type), text(w.get(w.iterator(shard0, c.at)).Records), c.want)
		}
		first := must(w.GetRecords(w.Context(), &kinesis.GetRecordsInput{ShardIterator: w.iterator(shard0, oldest), Limit: new(1)}))
		equal(w, "behind", *first.MillisBehindLatest, 1000)
		rest := w.get(first.NextShardIterator)
		equal(w, "the rest", fmt.Sprint(text(rest.Records), *rest.MillisBehindLatest), "bcd0")

		for _, in := range []kinesis.GetShardIteratorInput{
			{ShardId: shard1, ShardIteratorType: "AT_SEQUENCE_NUMBER", StartingSequenceNumber: &b},
			{ShardId: shard0, ShardIteratorType: "AT_SEQUENCE_NUMBER", StartingSequenceNumber: new("12")},
			{ShardId: shard0, ShardIteratorType: "AT_SEQUENCE_NUMBER"},
			{ShardId: shard0, ShardIteratorType: "LATEST", StartingSequenceNumber: &b},
			{ShardId: shard0, ShardIteratorType: "AT_TIMESTAMP"},
			{ShardId: shard0, ShardIteratorType: "AT_TIMESTAMP", Timestamp: new(then.Add(time.Hour))},
		} {
			in.StreamName = new(name)
			w.fails("InvalidArgumentException", errOf(w.GetShardIterator(w.Context(), &in)))
		}
	})
}

func TestExpiry(t *testing.T) {
	inWorld(t, fakekinesis.New(), 1, func(w world) {
		w.put("a")
		iterator := w.iterator(shard0, oldest)
		w.cloud.Clock().Advance(5 * time.Minute)
		equal(w, "at five minutes", text(w.get(iterator).Records), "a")
		w.cloud.Clock().Advance(time.Second)
		w.fails("ExpiredIteratorException", errOf(w.GetRecords(w.Context(), &kinesis.GetRecordsInput{ShardIterator: iterator})))

		w.put("b")
		w.ok(nil, w.split(shard0, middle))
		w.cloud.Clock().Advance(24*time.Hour - time.Minute)
		w.ok(w.IncreaseStreamRetentionPeriod(w.Context(), &kinesis.IncreaseStreamRetentionPeriodInput{StreamName: new(name), RetentionPeriodHours: 48}))
		w.cloud.Clock().Advance(time.Hour)
		equal(w, "after a day", text(w.get(w.iterator(shard0, oldest)).Records), "b")
		w.ok(w.DecreaseStreamRetentionPeriod(w.Context(), &kinesis.DecreaseStreamRetentionPeriodInput{StreamName: new(name), RetentionPeriodHours: 24}))
		equal(w, "the first shard left", w.shards(nil)[0].ShardId, shard1)
		w.fails("ResourceNotFoundException", errOf(w.GetShardIterator(w.Context(), &kinesis.GetShardIteratorInput{StreamName: new(name), ShardId: shard0, ShardIteratorType: "LATEST"})))
	})
}

func TestIteratorsDoNotOutliveTheirStream(t *testing.T) {
	inWorld(t, fakekinesis.New(), 1, func(w world) {
		number, iterator := w.put("a"), w.iterator(shard0, oldest)
		w.ok(w.DeleteStream(w.Context(), &kinesis.DeleteStreamInput{StreamName: new(name)}))
		w.ok(w.CreateStream(w.Context(), &kinesis.CreateStreamInput{StreamName: name, ShardCount: new(1)}))
		w.put("b")
		w.fails("ResourceNotFoundException", errOf(w.GetRecords(w.Context(), &kinesis.GetRecordsInput{ShardIterator: iterator})))
		w.fails("InvalidArgumentException", errOf(w.GetShardIterator(w.Context(), &kinesis.GetShardIteratorInput{
			StreamName: new(name), ShardId: shard0, ShardIteratorType: "AT_SEQUENCE_NUMBER", StartingSequenceNumber: &number,
		})))
	})
}

func TestSizeLimits(t *testing.T) {
	inWorld(t, fakekinesis.New(), 1, func(w world) {
		put := func(count, size int, key string) error {
			entries := slices.Repeat([]kinesis.PutRecordsRequestEntry{{PartitionKey: key, Data: make([]byte, size)}}, count)
			return errOf(w.PutRecords(w.Context(), &kinesis.PutRecordsInput{StreamName: new(name), Records: entries}))
		}
		w.fails("ValidationException", put(501, 1, "k"))
		w.fails("ValidationException", put(1, 1, strings.Repeat("é", 257)))
		w.fails("ValidationException", put(1, 1<<20+1, "k"))
		w.fails("InvalidArgumentException", put(1, 1<<20, "k"))
		w.fails("InvalidArgumentException", put(11, 1<<20-1, "k"))
		equal(w, "records after refusals", len(w.get(w.iterator(shard0, oldest)).Records), 0)
		w.ok(nil, put(1, 0, strings.Repeat("é", 256)))
		w.ok(w.UpdateMaxRecordSize(w.Context(), &kinesis.UpdateMaxRecordSizeInput{StreamARN: new(arn), MaxRecordSizeInKiB: 6 << 10}))
		w.ok(nil, put(1, 5<<20, "k"))
		w.ok(nil, put(1, 5<<20, "k"))
		equal(w, "records in 10 MiB", len(w.get(w.iterator(shard0, oldest)).Records), 2)
	})
}

func TestThroughput(t *testing.T) {
	inWorld(t, &fakekinesis.Fake{LimitThroughput: true}, 1, func(w world) {
		const throttled = "ProvisionedThroughputExceededException"
		batch := &kinesis.PutRecordsInput{StreamName: new(name), Records: slices.Repeat([]kinesis.PutRecordsRequestEntry{{PartitionKey: "k", Data: []byte{}}}, 400)}
		for _, failed := range []int{0, 0, 200} {
			out := must(w.PutRecords(w.Context(), batch))
			equal(w, "failed records", *out.FailedRecordCount, failed)
			equal(w, "the last one failed", out.Records[399].ErrorCode == throttled, failed > 0)
		}
		get := &kinesis.GetRecordsInput{ShardIterator: w.iterator(shard0, oldest)}
		for range 5 {
			equal(w, "records", len(w.get(get.ShardIterator).Records), 1000)
		}
		w.fails(throttled, errOf(w.GetRecords(w.Context(), get)))
		time.Sleep(time.Second)
		w.ok(w.GetRecords(w.Context(), get))
		w.put(strings.Repeat("x", 1<<20-1))
		w.fails(throttled, errOf(w.PutRecord(w.Context(), &kinesis.PutRecordInput{StreamName: new(name), PartitionKey: "k", Data: []byte("x")})))
	})
}

func TestConcurrentWritersAndResharding(t *testing.T) {
	inWorld(t, fakekinesis.New(), 2, func(w world) {
		var writers sync.WaitGroup
		for i := range 8 {
			writers.Go(func() {
				previous := ""
				for range 50 {
					out := must(w.PutRecord(w.Context(), &kinesis.PutRecordInput{StreamName: new(name), PartitionKey: fmt.Sprint(i), Data: []byte("x")}))
					if out.SequenceNumber <= previous {
						w.Errorf("%s follows %s", out.SequenceNumber, previous)
					}
					previous = out.SequenceNumber
				}
			})
		}
		for _, count := range []int{3, 5, 4, 2} {
			w.ok(w.UpdateShardCount(w.Context(), &kinesis.UpdateShardCountInput{StreamName: new(name), TargetShardCount: count, ScalingType: "UNIFORM_SCALING"}))
		}
		writers.Wait()
		total := 0
		for _, shard := range w.shards(nil) {
			total += len(w.get(w.iterator(shard.ShardId, oldest)).Records)
		}
		equal(w, "records", total, 400)
	})
}

func FuzzTokensAndNumbers(f *testing.F) {
	k, ctx := fakekinesis.New(), f.Context()
	must(k.CreateStream(ctx, &kinesis.CreateStreamInput{StreamName: name, ShardCount: new(2)}))
	f.Add(must(k.PutRecord(ctx, &kinesis.PutRecordInput{StreamName: new(name), PartitionKey: "k"})).SequenceNumber)
	f.Add(must(k.GetShardIterator(ctx, &kinesis.GetShardIteratorInput{StreamName: new(name), ShardId: shard0, ShardIteratorType: "LATEST"})).ShardIterator)
	f.Add(must(k.ListShards(ctx, &kinesis.ListShardsInput{StreamName: new(name), MaxResults: new(1)})).NextToken)
	f.Add(arn + "/consumer/c:1")
	f.Add("shardId--1")
	f.Fuzz(func(t *testing.T, s string) {
		for _, err := range []error{
			errOf(k.GetRecords(ctx, &kinesis.GetRecordsInput{ShardIterator: s})),
			errOf(k.ListShards(ctx, &kinesis.ListShardsInput{NextToken: &s})),
			errOf(k.ListTagsForResource(ctx, &kinesis.ListTagsForResourceInput{ResourceARN: s})),
			errOf(k.GetShardIterator(ctx, &kinesis.GetShardIteratorInput{StreamName: new(name), ShardId: s, ShardIteratorType: "LATEST"})),
			errOf(k.GetShardIterator(ctx, &kinesis.GetShardIteratorInput{StreamName: new(name), ShardId: shard0, ShardIteratorType: "AT_SEQUENCE_NUMBER", StartingSequenceNumber: &s})),
		} {
			if err != nil && !strings.HasPrefix(fmt.Sprintf("%T", err), "*kinesis.") {
				t.Errorf("%q gives an error that is not Kinesis's: %v", s, err)
			}
		}
	})
}
