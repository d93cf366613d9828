// Package credcache keeps a provider's credentials and refreshes them, one
// refresh at a time, ahead of their expiry.
package credcache

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/paws-go/paws"
)

// failurePause is how long an early refresh is left alone after it has failed.
const failurePause = 10 * time.Second

// Provider is a provider that keeps its credentials and can be told to drop them.
type Provider interface {
	paws.CredentialsProvider
	// Invalidate makes the next Retrieve fetch new credentials.
	Invalidate()
}

// Wrap returns source itself if it is a Provider, and a Cache around it otherwise.
func Wrap(source paws.CredentialsProvider) Provider {
	if provider, ok := source.(Provider); ok {
		return provider
	}
	return New(source)
}

// Cache is a Provider. Credentials that never expire are kept until Invalidate.
type Cache struct {
	source      paws.CredentialsProvider
	early, late time.Duration
	current     atomic.Pointer[entry]

	mu      sync.Mutex
	refresh *refresh // in progress
}

// entry is served as it is until early. From then one caller refreshes it while
// the others carry on; from late, all of them wait.
type entry struct {
	credentials paws.Credentials
	early, late time.Time
}

type refresh struct {
	done        chan struct{}
	cancel      context.CancelFunc
	waiters     int
	credentials paws.Credentials
	err         error
}

// New returns a cache that starts to refresh 15 minutes before expiry, and insists 10 minutes before.
func New(source paws.CredentialsProvider) *Cache {
	return NewWithWindows(source, 15*time.Minute, 10*time.Minute)
}

// NewWithWindows is New with other times. They shrink to a quarter and a sixth
// of the credentials' lifetime, so that short-lived ones are not fetched for every call.
func NewWithWindows(source paws.CredentialsProvider, early, late time.Duration) *Cache {
	return &Cache{source: source, early: early, late: late}
}

// Retrieve implements paws.CredentialsProvider.
func (c *Cache) Retrieve(ctx context.Context) (paws.Credentials, error) {
	if e := c.current.Load(); e.fresh() {
		return e.credentials, nil
	}
	c.mu.Lock()
	e, r := c.current.Load(), c.refresh
	if e.fresh() || r != nil && e.usable() {
		c.mu.Unlock()
		return e.credentials, nil
	}
	if r == nil {
		r = c.start(ctx)
	}
	r.waiters++
	c.mu.Unlock()

	select {
	case <-r.done:
		return r.credentials, r.err
	case <-ctx.Done():
		c.leave(r)
		return paws.Credentials{}, fmt.Errorf("waiting for credentials: %w", ctx.Err())
	}
}

// Invalidate implements Provider. It passes the request on to a source that keeps credentials too.
func (c *Cache) Invalidate() {
	if source, ok := c.source.(Provider); ok {
		source.Invalidate()
	}
	c.current.Store(nil)
}

// Format keeps the source, which may hold secrets, out of printed configurations.
func (c *Cache) Format(f fmt.State, _ rune) { _, _ = fmt.Fprintf(f, "cached %T", c.source) }

func (e *entry) fresh() bool  { return e != nil && (e.early.IsZero() || time.Now().Before(e.early)) }
func (e *entry) usable() bool { return e != nil && time.Now().Before(e.late) }

// start begins a refresh that outlives the caller who needed it, as long as another waits for it.
func (c *Cache) start(ctx context.Context) *refresh {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	r := &refresh{done: make(chan struct{}), cancel: cancel}
	c.refresh = r
	go func() {
		defer cancel()
		r.credentials, r.err = c.fetch(ctx)
		c.finish(r)
	}()
	return r
}

func (c *Cache) fetch(ctx context.Context) (credentials paws.Credentials, err error) {
	defer func() {
		// No caller could recover a panic on this goroutine.
		if p := recover(); p != nil {
			err = fmt.Errorf("the credentials provider %T panicked: %v", c.source, p)
		}
	}()
	if credentials, err = c.source.Retrieve(ctx); err != nil {
		return paws.Credentials{}, err
	}
	if expires := credentials.Expires; !expires.IsZero() && !time.Now().Before(expires) {
		source := credentials.Source
		if source == "" {
			source = fmt.Sprintf("%T", c.source)
		}
		return paws.Credentials{}, fmt.Errorf("the credentials from %s expired at %s", source, expires.UTC().Format(time.RFC3339))
	}
	return credentials, nil
}

func (c *Cache) finish(r *refresh) {
	c.mu.Lock()
	defer c.mu.Unlock()
	defer close(r.done)
	abandoned := c.refresh != r
	if !abandoned {
		c.refresh = nil
	}
	switch old := c.current.Load(); {
	case r.err == nil && abandoned:
		c.current.CompareAndSwap(nil, c.newEntry(r.credentials))
	case r.err == nil:
		c.current.Store(c.newEntry(r.credentials))
	case old.usable() && !abandoned:
		r.credentials, r.err = old.credentials, nil
		c.pause(old)
	}
}

// pause puts the next early refresh off.
func (c *Cache) pause(old *entry) {
	paused := *old
	if paused.early = time.Now().Add(failurePause); paused.early.After(old.late) {
		paused.early = old.late
	}
	c.current.CompareAndSwap(old, &paused)
}

func (c *Cache) newEntry(credentials paws.Credentials) *entry {
	e := &entry{credentials: credentials}
	if !credentials.Expires.IsZero() {
		expires := credentials.Expires.Round(0) // by the wall clock, which runs on while a machine sleeps
		lifetime := time.Until(expires)
		e.early, e.late = expires.Add(-min(c.early, lifetime/4)), expires.Add(-min(c.late, lifetime/6))
	}
	return e
}

// leave cancels a refresh that nobody waits for any more, so that a stuck one cannot block later calls.
func (c *Cache) leave(r *refresh) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if r.waiters--; r.waiters > 0 || c.refresh != r {
		return
	}
	r.cancel()
	c.refresh = nil
	if old := c.current.Load(); old.usable() {
		c.pause(old)
	}
}
