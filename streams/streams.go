// Package streams reads Kinesis data streams and DynamoDB streams.
//
// A consumer finds the shards of a [Source], reads parents before their children,
// renews iterators and subscriptions, and keeps to the services' rate limits. It
// delivers each record at least once, and in order for each key.
//
// [Records] is a loop over a stream; [Consume] handles its shards in parallel.
// With [Checkpoints] a consumer resumes where it stopped, and all the consumers
// that use the same [Store] share the shards between them.
package streams

import (
	"context"
	"errors"
	"iter"
	"time"
)

// A Source is a stream whose records have type R. [Kinesis], [KinesisFanOut] and
// [DynamoDB] make one. It holds no position, so it can be consumed many times.
type Source[R any] struct {
	connect func(context.Context, *settings) (stream[R], error)
}

// A Batch is one or more consecutive records of a shard.
type Batch[R any] struct {
	// Shard is the shard's id.
	Shard string
	// Records are in the shard's order. The handler may keep or change them.
	Records []R
	// Behind is how far the batch is from the newest record of the shard, as
	// Kinesis reports it. For DynamoDB it is the age of the batch's last record.
	Behind time.Duration
}

// Consume calls handle with the records of a stream. Calls for one shard follow
// one another, and calls for different shards run at the same time. When handle
// returns nil, the batch is checkpointed. Its context ends when the consumer
// stops or loses the shard's lease.
//
// Consume returns ctx's error, the first error of handle, or an error that trying
// again cannot cure, such as a stream that does not exist. It returns nil after
// the last record of a DynamoDB stream that was disabled. In every case it first
// waits for the handlers, saves its progress and gives up its leases.
func Consume[R any](ctx context.Context, source Source[R], handle func(context.Context, Batch[R]) error, options ...Option) error {
	if handle == nil {
		return errors.New("streams: the handler is nil")
	}
	return consume(ctx, source, options, func(ctx context.Context, batch Batch[R]) (int, error) {
		if err := handle(ctx, batch); err != nil {
			return 0, err
		}
		return len(batch.Records), nil
	})
}

// Records yields the records of a stream, one at a time. It ends as [Consume]
// does, and an error is the last thing it yields. A record counts as handled when
// the loop asks for the next, so the record at which the loop is left is delivered
// again to a consumer that resumes from the checkpoints.
func Records[R any](ctx context.Context, source Source[R], options ...Option) iter.Seq2[R, error] {
	return func(yield func(R, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		offers, stopped := make(chan offer[R]), make(chan struct{})
		var failure error
		go func() {
			defer close(stopped)
			failure = consume(ctx, source, options, func(ctx context.Context, batch Batch[R]) (int, error) {
				o := offer[R]{ctx: ctx, records: batch.Records, handled: make(chan int, 1)}
				select {
				case offers <- o:
					return <-o.handled, nil
				case <-ctx.Done():
					return 0, nil
				}
			})
		}()
		defer func() {
			cancel()
			<-stopped
		}()
		for {
			select {
			case o := <-offers:
				if !o.yieldTo(yield, cancel) {
					return
				}
			case <-stopped:
				if failure != nil {
					yield(*new(R), failure)
				}
				return
			}
		}
	}
}

// An offer carries a batch from a shard's goroutine to the loop's.
type offer[R any] struct {
	ctx     context.Context
	records []R
	handled chan int
}

// yieldTo reports whether the loop goes on. If it does not, even through a panic,
// the consumer is stopped before the shard hears how far it got.
func (o offer[R]) yieldTo(yield func(R, error) bool, stop func()) (more bool) {
	handled := 0
	defer func() {
		if !more {
			stop()
		}
		o.handled <- handled
	}()
	for ; handled < len(o.records) && o.ctx.Err() == nil; handled++ {
		if !yield(o.records[handled], nil) {
			return false
		}
	}
	return true
}
