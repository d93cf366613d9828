package streams_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakekinesis"
	"github.com/paws-go/paws/pawstest"
	"github.com/paws-go/paws/service/kinesis"
	"github.com/paws-go/paws/streams"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A rig is a cloud with the Kinesis stream "s", in virtual time, and an account of
// what was written and what was delivered.
type rig struct {
	*testing.T
	cloud  *fake.Cloud
	client *kinesis.Client
	// backend is the same Kinesis, without the cloud's faults and call log.
	backend *fakekinesis.Fake
	random  *rand.Rand
	written map[string]int // how many records each key has

	mu       sync.Mutex
	next     map[string]int // the first record of each key that has not been delivered
	repeats  int
	warnings strings.Builder
}

func withRig(t *testing.T, shards int, test func(r *rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		r := &rig{
			T: t, cloud: pawstest.New(t), backend: &fakekinesis.Fake{LimitThroughput: true},
			random: rand.New(rand.NewPCG(1, 2)), written: map[string]int{}, next: map[string]int{},
		}
		r.ok(r.cloud.Register(kinesis.Service, r.backend))
		r.client = kinesis.New(r.cloud.Config())
		must(r.backend.CreateStream(t.Context(), &kinesis.CreateStreamInput{StreamName: "s", ShardCount: &shards}))
		test(r)
	})
}

type kinesisSource = func(*kinesis.Client) streams.Source[kinesis.Record]

func polling(c *kinesis.Client) streams.Source[kinesis.Record] { return streams.Kinesis(c, "s") }

func fanOut(c *kinesis.Client) streams.Source[kinesis.Record] {
	return streams.KinesisFanOut(c, "s", "app")
}

func bothWays(t *testing.T, shards int, test func(r *rig, source kinesisSource)) {
	for name, source := range map[string]kinesisSource{"polling": polling, "fan-out": fanOut} {
		t.Run(name, func(t *testing.T) { withRig(t, shards, func(r *rig) { test(r, source) }) })
	}
}

func (r *rig) ok(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

// nextRecord returns a key and its next number.
func (r *rig) nextRecord() (string, int) {
	key := fmt.Sprint("key", r.random.IntN(20))
	r.written[key]++
	return key, r.written[key] - 1
}

func (r *rig) write(n int) {
	for range n {
		key, number := r.nextRecord()
		must(r.backend.PutRecord(r.Context(), &kinesis.PutRecordInput{StreamName: new("s"), PartitionKey: key, Data: fmt.Append(nil, number)}))
		time.Sleep(2 * time.Millisecond)
	}
}

// skipWritten says that nothing written so far is to be delivered.
func (r *rig) skipWritten() {
	for key, count := range r.written {
		r.written[key], r.next[key] = count, count
	}
}

// reshard splits or merges shards at random.
func (r *rig) reshard() {
	number := func(text string) *big.Int { n, _ := new(big.Int).SetString(text, 10); return n }
	open := must(r.backend.ListShards(r.Context(), &kinesis.ListShardsInput{StreamName: new("s"), ShardFilter: &kinesis.ShardFilter{Type: "AT_LATEST"}})).Shards
	slices.SortFunc(open, func(a, b kinesis.Shard) int {
		return number(a.HashKeyRange.StartingHashKey).Cmp(number(b.HashKeyRange.StartingHashKey))
	})
	i := r.random.IntN(len(open))
	if i > 0 && r.random.IntN(3) > 0 {
		must(r.backend.MergeShards(r.Context(), &kinesis.MergeShardsInput{StreamName: new("s"), ShardToMerge: open[i-1].ShardId, AdjacentShardToMerge: open[i].ShardId}))
		return
	}
	middle := number(open[i].HashKeyRange.StartingHashKey)
	middle.Rsh(middle.Add(middle, number(open[i].HashKeyRange.EndingHashKey)), 1)
	must(r.backend.SplitShard(r.Context(), &kinesis.SplitShardInput{StreamName: new("s"), ShardToSplit: open[i].ShardId, NewStartingHashKey: middle.String()}))
}

// deliver fails the test if a record comes before an earlier one of its key has.
func (r *rig) deliver(key, text string) {
	var number int
	must(fmt.Sscan(text, &number))
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case number < r.next[key]:
		r.repeats++
	case number > r.next[key]:
		r.Errorf("%s: got record %d before record %d", key, number, r.next[key])
		fallthrough
	default:
		r.next[key] = number + 1
	}
}

// handle takes a while, so that shards overtake each other if they can.
func (r *rig) handle(_ context.Context, batch streams.Batch[kinesis.Record]) error {
	time.Sleep(time.Duration(int(batch.Shard[len(batch.Shard)-1])%4) * 100 * time.Millisecond)
	for _, record := range batch.Records {
		r.deliver(record.PartitionKey, string(record.Data))
	}
	return nil
}

func (r *rig) missing() (count int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for key, written := range r.written {
		count += written - r.next[key]
	}
	return count
}

// expectAll waits for every record, and allows so many to have come twice.
func (r *rig) expectAll(within time.Duration, repeats int) {
	r.Helper()
	for deadline := time.Now().Add(within); r.missing() > 0; time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.Fatalf("%d records were not delivered in %v; warnings:\n%s", r.missing(), within, r.warned())
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.repeats > repeats {
		r.Errorf("%d records were repeated, want at most %d", r.repeats, repeats)
	}
}

// Write takes the consumers' log.
func (r *rig) Write(line []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.warnings.Write(line)
}

func (r *rig) warned() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.warnings.String()
}

func (r *rig) logger() streams.Option { return streams.Logger(slog.New(slog.NewTextHandler(r, nil))) }

// start runs a consumer until the function that it returns is called, or the test ends.
func start[R any](r *rig, source streams.Source[R], handle func(context.Context, streams.Batch[R]) error, options ...streams.Option) (stop func()) {
	ctx, cancel := context.WithCancel(r.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := streams.Consume(ctx, source, handle, append(options, r.logger())...); !errors.Is(err, context.Canceled) {
			r.Errorf("the consumer stopped: %v", err)
		}
	})
	stop = func() { cancel(); running.Wait() }
	r.Cleanup(stop)
	synctest.Wait()
	return stop
}

// failures counts the calls that were answered with a code.
func (r *rig) failures(code paws.Code) (count int) {
	for _, call := range r.cloud.Calls(nil) {
		if call.Err != nil && errors.Is(call.Err, code) {
			count++
		}
	}
	return count
}
