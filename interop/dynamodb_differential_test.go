package interop

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/dynamic"
	"github.com/paws-go/paws/interop/internal/peer"
	"github.com/paws-go/paws/pawstest"
)

const dynamoTable = `{"TableName":%q,"BillingMode":"PAY_PER_REQUEST",
	"AttributeDefinitions":[{"AttributeName":"p","AttributeType":"S"},{"AttributeName":"r","AttributeType":%q},
		{"AttributeName":"gs","AttributeType":"S"},{"AttributeName":"ln","AttributeType":"N"}],
	"KeySchema":[{"AttributeName":"p","KeyType":"HASH"},{"AttributeName":"r","KeyType":"RANGE"}],
	"LocalSecondaryIndexes":[{"IndexName":"local","Projection":{"ProjectionType":"KEYS_ONLY"},
		"KeySchema":[{"AttributeName":"p","KeyType":"HASH"},{"AttributeName":"ln","KeyType":"RANGE"}]}],
	"GlobalSecondaryIndexes":[{"IndexName":"global","Projection":{"ProjectionType":"INCLUDE","NonKeyAttributes":["s"]},
		"KeySchema":[{"AttributeName":"gs","KeyType":"HASH"},{"AttributeName":"r","KeyType":"RANGE"}]}]}`

// TestDynamoDBAgreesWithDynalite compares results and error messages. PAWS_FULL=1 runs many more seeds.
func TestDynamoDBAgreesWithDynalite(t *testing.T) {
	seeds := 3
	if os.Getenv("PAWS_FULL") != "" {
		seeds = 60
	}
	ours, errOurs := dynamic.New(pawstest.New(t).Config(), "dynamodb")
	theirs, errTheirs := dynamic.New(peer.Config(t, peer.Dynalite(t)), "dynamodb")
	if err := errors.Join(errOurs, errTheirs); err != nil {
		t.Fatal(err)
	}
	succeeded, calls := 0, 0
	for seed := range seeds {
		dice, table := &dynamoDice{Rand: rand.New(rand.NewPCG(uint64(seed), 5)), sortKind: "SNB"[seed%3:][:1]}, fmt.Sprint("seed", seed)
		createDynamoTable(t, table, dice.sortKind, ours, theirs)
	steps:
		for step := range 700 {
			operation, in := dice.request(table)
			for in != nil {
				got, next := dynamoOutcome(t, ours, operation, in)
				if want, _ := dynamoOutcome(t, theirs, operation, in); got != want {
					text, _ := json.Marshal(in)
					t.Errorf("seed %d, step %d: %s %s\n    fake: %s\ndynalite: %s", seed, step, operation, text, got, want)
					break steps
				}
				if in, calls = next, calls+1; strings.HasPrefix(got, "{") {
					succeeded++
				}
			}
		}
	}
	if t.Logf("%d calls, of which %d succeeded", calls, succeeded); succeeded < calls/2 {
		t.Error("too few calls get past validation to show much")
	}
}

func createDynamoTable(t *testing.T, name, sortKind string, clients ...*dynamic.Client) {
	var in map[string]any
	if err := json.Unmarshal(fmt.Appendf(nil, dynamoTable, name, sortKind), &in); err != nil {
		t.Fatal(err)
	}
	for _, client := range clients {
		if _, err := client.Call(t.Context(), "CreateTable", in); err != nil {
			t.Fatal(err)
		}
		for active := false; !active; {
			out, err := client.Call(t.Context(), "DescribeTable", map[string]any{"TableName": name})
			if err != nil {
				t.Fatal(err)
			}
			active = out["Table"].(map[string]any)["TableStatus"] == "ACTIVE"
		}
	}
}

// dynamoOutcome returns a call's result or error as text, and the input for its next page.
func dynamoOutcome(t *testing.T, client *dynamic.Client, operation string, in map[string]any) (outcome string, next map[string]any) {
	out, err := client.Call(t.Context(), operation, in)
	if failed, ok := errors.AsType[*paws.Error](err); ok && failed.Code != "" {
		message, _, _ := strings.Cut(failed.Message, "Syntax error;") // dynalite has its own words for the rest
		return failed.Code + ": " + message, nil
	} else if err != nil {
		t.Fatal(err)
	}
	if out["LastEvaluatedKey"] != nil {
		next = maps.Clone(in)
		next["ExclusiveStartKey"] = out["LastEvaluatedKey"]
	}
	if fmt.Sprint(out["ScannedCount"]) == "0" {
		delete(out, "ConsumedCapacity")
	}
	if attributes, ok := out["Attributes"].(map[string]any); ok && len(attributes) == 0 {
		delete(out, "Attributes")
	}
	// Partitions, and items with the same key in an index, come in no defined order.
	if items, ok := out["Items"].([]any); ok && (operation == "Scan" || in["IndexName"] != nil) {
		sortByText(items)
	}
	if responses, ok := out["Responses"].(map[string]any); ok {
		for _, items := range responses {
			sortByText(items.([]any))
		}
	}
	text, err := json.Marshal(out)
	if err != nil {
		t.Fatal(err)
	}
	return string(text), next
}

func sortByText(items []any) {
	slices.SortFunc(items, func(a, b any) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
}
