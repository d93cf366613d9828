package dynamo_test

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/dynamo"
	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakedynamodb"
	"github.com/paws-go/paws/service/dynamodb"
)

type Order struct {
	Customer string         `dynamodbav:"customer"`
	ID       int            `dynamodbav:"id"`
	Status   string         `dynamodbav:"status,omitempty"`
	Size     int            `dynamodbav:"size"`
	Tags     []string       `dynamodbav:"tags,stringset,omitempty"`
	Lines    []string       `dynamodbav:"lines,omitempty"`
	Extra    map[string]any `dynamodbav:"extra,omitempty"`
}

// newCloud returns a cloud with a table "orders", which has an index "by-status".
func newCloud(db *fakedynamodb.Fake) *fake.Cloud {
	cloud := fake.New()
	cloud.KeepCalls(1000)
	check(cloud.Register(dynamodb.Service, db))
	must(dynamodb.New(cloud.Config()).CreateTable(context.Background(), &dynamodb.CreateTableInput{
		TableName: "orders", BillingMode: "PAY_PER_REQUEST",
		AttributeDefinitions: []dynamodb.AttributeDefinition{{AttributeName: "customer", AttributeType: "S"}, {AttributeName: "id", AttributeType: "N"}, {AttributeName: "status", AttributeType: "S"}},
		KeySchema:            []dynamodb.KeySchemaElement{{AttributeName: "customer", KeyType: "HASH"}, {AttributeName: "id", KeyType: "RANGE"}},
		GlobalSecondaryIndexes: []dynamodb.GlobalSecondaryIndex{{
			IndexName: "by-status", KeySchema: []dynamodb.KeySchemaElement{{AttributeName: "status", KeyType: "HASH"}}, Projection: &dynamodb.Projection{ProjectionType: "ALL"},
		}},
	}))
	return cloud
}

type fixture struct {
	cloud  *fake.Cloud
	client *dynamodb.Client
	*dynamo.Table[Order]
}

func newFixture(db *fakedynamodb.Fake, options ...paws.Option) fixture {
	cloud := newCloud(db)
	client := dynamodb.New(cloud.Config(), append(options, paws.WithMaxBackoff(time.Microsecond))...)
	return fixture{cloud, client, dynamo.NewTable[Order](client, "orders")}
}

// bothWays runs a test straight from the wire, and again through the generated types, as interceptors need.
func bothWays(t *testing.T, test func(t *testing.T, f fixture)) {
	t.Run("direct", func(t *testing.T) { test(t, newFixture(&fakedynamodb.Fake{UnprocessedRatio: 0.2})) })
	t.Run("intercepted", func(t *testing.T) {
		test(t, newFixture(&fakedynamodb.Fake{UnprocessedRatio: 0.2}, paws.WithInterceptor(func(ctx context.Context, call *paws.Call, next func(context.Context) error) error {
			if got, want := fmt.Sprintf("%T %T", call.Input, call.Output), strings.ReplaceAll("*dynamodb.?Input *dynamodb.?Output", "?", call.Operation); got != want {
				t.Errorf("the interceptor saw %s", got)
			}
			return next(ctx)
		})))
	})
}

func order(i int) Order {
	return Order{Customer: fmt.Sprint("c", i%10), ID: i, Status: []string{"open", "sent"}[i%2], Size: i}
}

func orderKey(i int) dynamo.Key { return dynamo.Key{"customer": order(i).Customer, "id": i} }

func each[T any](n int, nth func(int) T) iter.Seq[T] {
	return func(yield func(T) bool) {
		for i := 0; i < n && yield(nth(i)); i++ {
		}
	}
}

func ids(orders []Order) (all []int) {
	for _, o := range orders {
		all = append(all, o.ID)
	}
	return all
}

func wantEachOnce(t *testing.T, got []Order, n int) {
	t.Helper()
	if all := slices.Sorted(slices.Values(ids(got))); !slices.Equal(all, slices.Collect(each(n, func(i int) int { return i }))) {
		t.Errorf("got %d items, of which %d differ; want %d", len(got), len(slices.Compact(all)), n)
	}
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}
