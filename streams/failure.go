package streams

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/internal/retry"
)

const (
	codeNotFound        = paws.Code("ResourceNotFoundException")
	codeInUse           = paws.Code("ResourceInUseException")
	codeExpiredIterator = paws.Code("ExpiredIteratorException")
	codeExpiredToken    = paws.Code("ExpiredNextTokenException")
	codeTrimmed         = paws.Code("TrimmedDataAccessException")
)

// Limits on calls, so that a connection that hangs is given up and tried again.
const (
	callTimeout = 30 * time.Second
	readTimeout = 2 * time.Minute // a page of records can be 10 MiB
)

// permanentError marks a failure of the package's own that no retry can cure.
type permanentError struct{ error }

func (e permanentError) Unwrap() error { return e.error }

func permanentf(format string, args ...any) error {
	return permanentError{fmt.Errorf(format, args...)}
}

// isPermanent reports whether err should stop the consumer. A consumer runs for
// months, so it waits out everything but a service's clear refusal.
func isPermanent(err error) bool {
	if _, ok := errors.AsType[permanentError](err); ok {
		return true
	}
	if _, ok := errors.AsType[*paws.ValidationError](err); ok {
		return true
	}
	e, ok := errors.AsType[*paws.Error](err)
	// A code that is only the status comes from a proxy, or from a body that was cut short.
	if !ok || e.Code == "" || e.Code == strconv.Itoa(e.Status) || e.Status >= 500 || retry.IsExpiredCredentials(e.Code) {
		return false
	}
	switch e.Code {
	// An error inside an event stream has no status of its own.
	case "InternalFailureException", "InternalFailure", "InternalError", "KMSThrottlingException",
		string(codeInUse), string(codeExpiredToken):
		return false
	}
	return retry.OfResponse(e.Status, e.Code) == retry.Final
}

// backoff spaces out the repeats of something that keeps failing.
type backoff struct {
	logger   *slog.Logger
	failures int
}

const (
	// minBackoff keeps repeats within five calls a second, the limit of a shard.
	minBackoff = 200 * time.Millisecond
	maxBackoff = 10 * time.Second
	// quietFailures is how many failures in a row are too ordinary for a warning.
	quietFailures = 3
)

// after counts a failure and returns how long to wait.
func (b *backoff) after(err error) time.Duration {
	b.failures++
	level, quiet := slog.LevelDebug, quietFailures
	if errors.Is(err, codeInUse) {
		quiet *= 2 // a shard that changes hands refuses a new subscription for five seconds
	}
	if b.failures > quiet {
		level = slog.LevelWarn
	}
	b.logger.Log(context.Background(), level, "streams: trying again", "failures", b.failures, "error", err)
	least := min(minBackoff<<min(b.failures-1, 10), maxBackoff/2)
	return least + rand.N(least)
}

// wait returns nil when it is time to try again, and otherwise the reason not to.
func (b *backoff) wait(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if isPermanent(err) {
		return err
	}
	return retry.Sleep(ctx, b.after(err))
}

// within calls f with a time limit.
func within[T any](ctx context.Context, limit time.Duration, f func(context.Context) (T, error)) (T, error) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	return f(ctx)
}
