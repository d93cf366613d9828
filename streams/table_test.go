package streams_test

import (
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/paws-go/paws/dynamo/attr"
	"github.com/paws-go/paws/service/dynamodb"
	"github.com/paws-go/paws/streams"
)

func TestStores(t *testing.T) {
	withRig(t, 1, func(r *rig) {
		db, ctx := dynamodb.New(r.cloud.Config()), r.Context()
		table := streams.NewTableStore(db, "leases", "app")
		r.ok(table.CreateTable(ctx))
		r.ok(table.CreateTable(ctx))
		for _, store := range []streams.Store{new(streams.MemoryStore), table} {
			for _, step := range []struct {
				revision int64
				saved    bool
			}{{2, false}, {1, true}, {1, false}, {3, false}, {2, true}, {2, false}} {
				if got := must(store.Save(ctx, "x", streams.Checkpoint{Shard: "a", Revision: step.revision})); got != step.saved {
					t.Errorf("%T: saving revision %d gives %v", store, step.revision, got)
				}
			}
			if len(must(store.List(ctx, "y")))+len(must(streams.NewTableStore(db, "leases", "other").List(ctx, "x"))) > 0 {
				t.Errorf("%T: another stream or application sees the checkpoint", store)
			}
			r.ok(store.Delete(ctx, "x", "a"))
			r.ok(store.Delete(ctx, "x", "a"))
			if left := must(store.List(ctx, "x")); len(left) > 0 {
				t.Errorf("%T: %v is left", store, left)
			}
		}
		for _, shard := range []string{"a", "b", "c", "d", "e"} { // more than a page of a Query
			must(table.Save(ctx, "x", streams.Checkpoint{Shard: shard, Revision: 1, Owner: strings.Repeat("o", 300<<10)}))
		}
		if n := len(must(table.List(ctx, "x"))); n != 5 {
			t.Errorf("%d of 5 checkpoints are listed", n)
		}
	})
}

func TestTableLayoutVersion1(t *testing.T) {
	var items []map[string]attr.Value
	if err := json.Unmarshal(must(os.ReadFile("testdata/checkpoints-v1.json")), &items); err != nil {
		t.Fatal(err)
	}
	const stream = "arn:aws:kinesis:us-east-1:123456789012:stream/s@946684800000"
	want := []streams.Checkpoint{
		{Shard: "#start", Revision: 1},
		{Shard: "shardId-000000000000", Revision: 7, Done: true},
		{Shard: "shardId-000000000001", Revision: 3, Since: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC), Owner: "a:1:X", Lease: 20 * time.Second, Claimant: "b:2:Y",
			Sequence: "49094668480000000001000000000000000000000009000000000001"},
	}
	withRig(t, 1, func(r *rig) {
		db, ctx := dynamodb.New(r.cloud.Config()), r.Context()
		store := streams.NewTableStore(db, "leases", "app")
		r.ok(store.CreateTable(ctx))
		for i, item := range items {
			must(db.PutItem(ctx, &dynamodb.PutItemInput{TableName: "leases", Item: item}))
			items[i]["revision"] = attr.Int(want[i].Revision + 1)
		}
		if got := must(store.List(ctx, stream)); !reflect.DeepEqual(got, want) {
			t.Errorf("read %+v", got)
		}
		for _, c := range want {
			c.Revision++
			must(store.Save(ctx, stream, c))
		}
		if got := must(db.Scan(ctx, &dynamodb.ScanInput{TableName: "leases"})).Items; !reflect.DeepEqual(got, items) {
			t.Errorf("wrote %v", got)
		}

		for name, value := range map[string]attr.Value{"version": attr.Int(2), "sequence": attr.Int(9), "since": attr.S("noon"), "revision": attr.S("x")} {
			item := attr.M(items[2]).M()
			item[name] = value
			must(db.PutItem(ctx, &dynamodb.PutItemInput{TableName: "leases", Item: item}))
			if err := streams.Consume(ctx, polling(r.client), r.handle, streams.Checkpoints(store)); err == nil || !strings.Contains(err.Error(), name) {
				t.Errorf("with %s = %v: got %v", name, value, err)
			}
		}
	})
}

func TestWrongTables(t *testing.T) {
	withRig(t, 1, func(r *rig) {
		db := dynamodb.New(r.cloud.Config())
		store := streams.NewTableStore(db, "books", "app")
		if err := streams.Consume(r.Context(), polling(r.client), r.handle, streams.Checkpoints(store)); err == nil || !strings.Contains(err.Error(), "CreateTable") {
			t.Errorf("without a table: %v", err)
		}
		newBooks(r, 1)
		if err := store.CreateTable(r.Context()); err == nil || !strings.Contains(err.Error(), "partition key") {
			t.Errorf("with other keys: %v", err)
		}
	})
}
