package fakekinesis_test

import (
	"fmt"
	"iter"
	"testing"
	"time"

	"github.com/paws-go/paws/fake/fakekinesis"
	"github.com/paws-go/paws/service/kinesis"
)

// subscribe returns a function that gives the next event, or nil at the end.
func (w world) subscribe(consumer string, at kinesis.StartingPosition) (func() (*kinesis.SubscribeToShardEvent, error), error) {
	out, err := w.SubscribeToShard(w.Context(), &kinesis.SubscribeToShardInput{ConsumerARN: consumer, ShardId: shard0, StartingPosition: &at})
	if err != nil {
		return nil, err
	}
	next, stop := iter.Pull2(out.EventStream.All())
	w.Cleanup(stop)
	return func() (*kinesis.SubscribeToShardEvent, error) {
		event, err, _ := next()
		if event == nil {
			return nil, err
		}
		return event.SubscribeToShardEvent, err
	}, nil
}

func TestSubscriptionLastsFiveMinutes(t *testing.T) {
	inWorld(t, fakekinesis.New(), 1, func(w world) {
		consumer, start := must(w.register("c")), time.Now()
		w.put("a")
		next := must(w.subscribe(consumer, oldest))
		equal(w, "the backlog", text(must(next()).Records), "a")
		w.put("b")
		equal(w, "a pushed record", text(must(next()).Records), "b")
		equal(w, "time taken", time.Since(start), 0)
		beats, continuation := 0, ""
		for event := must(next()); event != nil; event = must(next()) {
			beats, continuation = beats+1, event.ContinuationSequenceNumber
		}
		equal(w, "empty events", beats, 59)
		equal(w, "life", time.Since(start), 5*time.Minute)

		w.put("c")
		for _, kind := range []kinesis.ShardIteratorType{"AT_SEQUENCE_NUMBER", "AFTER_SEQUENCE_NUMBER"} {
			next = must(w.subscribe(consumer, kinesis.StartingPosition{Type: kind, SequenceNumber: &continuation}))
			equal(w, string(kind), text(must(next()).Records), "c")
			w.cloud.Clock().Advance(5 * time.Minute)
			equal(w, "after the clock moved", must(next()), nil)
		}
	})
}

func TestSubscriptionTakeover(t *testing.T) {
	inWorld(t, fakekinesis.New(), 1, func(w world) {
		consumer := must(w.register("c"))
		first := must(w.subscribe(consumer, latest))
		time.Sleep(5*time.Second - time.Millisecond)
		w.fails("ResourceInUseException", errOf(w.subscribe(consumer, latest)))
		w.ok(w.subscribe(must(w.register("other")), latest))
		time.Sleep(time.Second)
		second := must(w.subscribe(consumer, latest))
		event, err := first()
		for event != nil {
			event, err = first()
		}
		w.fails("ResourceInUseException", err)

		w.ok(second())
		w.ok(w.DeregisterStreamConsumer(w.Context(), &kinesis.DeregisterStreamConsumerInput{ConsumerARN: &consumer}))
		w.fails("ResourceNotFoundException", errOf(second()))
		w.fails("ResourceNotFoundException", errOf(w.subscribe(consumer, latest)))
	})
}

func TestSubscriptionEndsWithChildShards(t *testing.T) {
	inWorld(t, fakekinesis.New(), 1, func(w world) {
		next := must(w.subscribe(must(w.register("c")), latest))
		w.ok(next())
		w.ok(nil, w.split(shard0, middle))
		last := must(next())
		equal(w, "continuation", last.ContinuationSequenceNumber, "")
		equal(w, "children", fmt.Sprint(len(last.ChildShards), last.ChildShards[1].ShardId, last.ChildShards[1].ParentShards), fmt.Sprint(2, shard2, []string{shard0}))
		equal(w, "after the last event", must(next()), nil)
	})
}
