package streams

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"
)

// A Store keeps the checkpoints of one application. Consumers that use the same
// store share the shards of a stream, so that each record goes to one of them.
//
// A store only keeps what it is given, and must be safe for concurrent use. Its
// errors are taken for passing faults and the call is repeated, except for those
// of an AWS service that cannot be cured that way. The stream argument identifies
// a stream, and differs for one that is created again under the same name.
type Store interface {
	// List returns the stream's checkpoints, in any order. It must see every Save
	// that has returned.
	List(ctx context.Context, stream string) ([]Checkpoint, error)
	// Save stores c if the stored checkpoint of c.Shard has the revision
	// c.Revision-1, or if there is none and c.Revision is 1. The test and the
	// write must be one atomic step. It reports whether it stored c.
	Save(ctx context.Context, stream string, c Checkpoint) (bool, error)
	// Delete removes the checkpoint of a shard, if there is one.
	Delete(ctx context.Context, stream, shard string) error
}

// A Checkpoint is the progress in one shard, and the lease on it.
type Checkpoint struct {
	// Shard is the shard's id. The checkpoint named "#start" belongs to no shard:
	// it records that the starting position has been chosen.
	Shard string
	// Revision is 1 at first, and one more with each change.
	Revision int64
	// Sequence is the sequence number up to which the shard has been handled.
	Sequence string
	// Since is where reading starts while Sequence is empty. Zero is the oldest record.
	Since time.Time
	// Done says that the shard is closed and nothing in it is left to handle.
	Done bool
	// Owner is the consumer that holds the lease, if any does.
	Owner string
	// Lease is how long Revision may stay the same before Owner is taken for dead.
	Lease time.Duration
	// Claimant is a consumer that has asked Owner to hand the shard over.
	Claimant string
}

// startMarker is the Shard of the checkpoint that fixes the starting position.
const startMarker = "#start"

// MemoryStore is a [Store] for the consumers of one process. The zero value is
// empty and ready to use.
type MemoryStore struct {
	mu      sync.Mutex
	streams map[string]map[string]Checkpoint
}

// List returns the stream's checkpoints, in order of shard id.
func (m *MemoryStore) List(_ context.Context, stream string) ([]Checkpoint, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.SortedFunc(maps.Values(m.streams[stream]), func(a, b Checkpoint) int {
		return strings.Compare(a.Shard, b.Shard)
	}), nil
}

// Save stores c if it is the next revision.
func (m *MemoryStore) Save(_ context.Context, stream string, c Checkpoint) (bool, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.streams[stream][c.Shard].Revision != c.Revision-1 {
		return false, nil
	}
	if m.streams == nil {
		m.streams = map[string]map[string]Checkpoint{}
	}
	if m.streams[stream] == nil {
		m.streams[stream] = map[string]Checkpoint{}
	}
	m.streams[stream][c.Shard] = c
	return true, nil
}

// Delete removes the checkpoint of a shard.
func (m *MemoryStore) Delete(_ context.Context, stream, shard string) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.streams[stream], shard)
	return nil
}
