package streams

import (
	"context"
	"maps"
	"slices"
	"time"
)

// fixStart records where the application starts, once for all its consumers. From
// then on a shard without a checkpoint is a new one, and is read from its beginning.
func (c *consumer[R]) fixStart(ctx context.Context) error {
	for c.checkpoints[startMarker].Revision == 0 {
		first := []Checkpoint{{Shard: startMarker, Since: c.since}}
		if c.latest {
			first = append(c.latestCheckpoints(), first...)
		}
		for _, checkpoint := range first {
			saved, err := c.ledger.advance(ctx, &checkpoint)
			if err != nil {
				return err
			}
			if !saved {
				// Another consumer is starting too, perhaps with a different list of shards.
				if err := c.load(ctx); err != nil {
					return err
				}
				if c.checkpoints[checkpoint.Shard].Revision == 0 {
					return permanentf("the store refused the first checkpoint of %s, but does not list one", checkpoint.Shard)
				}
				break
			}
			c.checkpoints[checkpoint.Shard] = checkpoint
			if c.latest && !checkpoint.Since.IsZero() {
				c.fresh[checkpoint.Shard] = time.Now().Add(latestGrace)
			}
		}
	}
	return nil
}

// latestCheckpoints returns what is still to be saved for a start at the latest
// record, parents first: closed shards are skipped, and open ones start now. The
// descendants of a shard that is to be read get nothing, or there would be a gap.
func (c *consumer[R]) latestCheckpoints() []Checkpoint {
	var first []Checkpoint
	skipped := map[string]bool{}
	var skips func(id string) bool
	skips = func(id string) bool {
		if skip, visited := skipped[id]; visited {
			return skip
		}
		if checkpoint, ok := c.checkpoints[id]; ok {
			return checkpoint.Done && checkpoint.Revision == 1
		}
		s, listed := c.listing.shards[id]
		if !listed {
			return true
		}
		skipped[id] = false
		for _, parent := range s.parents {
			if !skips(parent) {
				return false
			}
		}
		if skipped[id] = s.closed; s.closed {
			first = append(first, Checkpoint{Shard: id, Done: true})
		} else {
			first = append(first, Checkpoint{Shard: id, Since: c.listing.at})
		}
		return s.closed
	}
	for _, id := range slices.Sorted(maps.Keys(c.listing.shards)) {
		skips(id)
	}
	return first
}
