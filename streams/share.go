package streams

import (
	"cmp"
	"context"
	"slices"
	"time"
)

// A sighting is when this consumer first saw a checkpoint at its present revision.
type sighting struct {
	revision int64
	at       time.Time
}

func sortedByShard(checkpoints []Checkpoint) []Checkpoint {
	slices.SortFunc(checkpoints, func(a, b Checkpoint) int { return cmp.Compare(a.Shard, b.Shard) })
	return checkpoints
}

// takeShare takes the shards that are this consumer's due, and claims more from
// consumers that have too many.
func (c *consumer[R]) takeShare(ctx context.Context, reading map[string]bool) error {
	ready := c.ready()
	take, claim := divide(c.name, ready, reading, c.abandoned(ready))
	for _, checkpoint := range take {
		checkpoint.Owner, checkpoint.Claimant, checkpoint.Lease = c.name, "", c.lease
		asked := time.Now()
		if saved, err := c.ledger.advance(ctx, &checkpoint); err != nil {
			return err
		} else if saved {
			c.read(ctx, checkpoint, asked)
		}
	}
	for _, checkpoint := range claim {
		if err := c.claim(ctx, checkpoint); err != nil {
			return err
		}
	}
	return nil
}

// claim asks for a shard. A busy owner may write first, and then it is asked again.
func (c *consumer[R]) claim(ctx context.Context, checkpoint Checkpoint) error {
	for range 3 {
		checkpoint.Claimant = c.name
		if saved, err := c.ledger.advance(ctx, &checkpoint); saved || err != nil {
			return err
		}
		if err := c.load(ctx); err != nil {
			return err
		}
		now := c.checkpoints[checkpoint.Shard]
		if now.Owner != checkpoint.Owner || now.Claimant != "" {
			break
		}
		checkpoint = now
	}
	return nil
}

// abandoned returns the shards whose checkpoints have not changed for a whole lease.
func (c *consumer[R]) abandoned(ready []Checkpoint) map[string]bool {
	abandoned, sightings := map[string]bool{}, make(map[string]sighting, len(ready))
	for _, checkpoint := range ready {
		seen, ok := c.sightings[checkpoint.Shard]
		if !ok || seen.revision != checkpoint.Revision {
			seen = sighting{checkpoint.Revision, time.Now()}
		}
		sightings[checkpoint.Shard] = seen
		abandoned[checkpoint.Shard] = time.Since(seen.at) >= cmp.Or(max(checkpoint.Lease, 0), c.lease)
	}
	c.sightings = sightings
	return abandoned
}

// divide chooses the shards for me to take and to claim. Every consumer does the
// same sum, until no two differ by more than one shard.
func divide(me string, ready []Checkpoint, reading, abandoned map[string]bool) (take, claim []Checkpoint) {
	load := map[string]int{me: 0}
	var free, claimable []Checkpoint
	for _, c := range ready {
		switch {
		case reading[c.Shard] && (c.Owner == "" || c.Owner == me):
			load[cmp.Or(c.Claimant, me)]++
		case !reading[c.Shard] && (c.Owner == me || abandoned[c.Shard]):
			take = append(take, c)
			load[me]++
		case c.Owner == "":
			free = append(free, c)
		default:
			load[cmp.Or(c.Claimant, c.Owner)]++
			if c.Claimant == "" && !reading[c.Shard] {
				claimable = append(claimable, c)
			}
		}
	}
	share := (len(ready) + len(load) - 1) / len(load)
	for ; len(free) > 0 && load[me] < share; free = free[1:] {
		take = append(take, free[0])
		load[me]++
	}
	for len(claimable) > 0 {
		busiest := slices.MaxFunc(claimable, func(a, b Checkpoint) int { return load[a.Owner] - load[b.Owner] })
		if load[busiest.Owner]-load[me] < 2 {
			break
		}
		claim = append(claim, busiest)
		claimable = slices.DeleteFunc(claimable, func(c Checkpoint) bool { return c.Shard == busiest.Shard })
		load[busiest.Owner]--
		load[me]++
	}
	return take, claim
}
