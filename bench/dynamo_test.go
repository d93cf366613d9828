package bench

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/feature/dynamodb/attributevalue"
	awsdynamodb "github.com/aws/aws-sdk-go-v2/service/dynamodb"
	awstypes "github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"github.com/paws-go/paws/dynamo"
)

// order has every attribute of the items in the canned Scan page.
type order struct {
	PK      string    `dynamodbav:"pk"`
	SK      string    `dynamodbav:"sk"`
	Created time.Time `dynamodbav:"created"`
	Total   float64   `dynamodbav:"total"`
	Version int       `dynamodbav:"version"`
	Paid    bool      `dynamodbav:"paid"`
	Note    string    `dynamodbav:"note"`
	Tags    []string  `dynamodbav:"tags,stringset"`
	Address struct {
		Street string `dynamodbav:"street"`
		City   string `dynamodbav:"city"`
		Zip    string `dynamodbav:"zip"`
	} `dynamodbav:"address"`
	Lines []struct {
		SKU string `dynamodbav:"sku"`
		Qty int    `dynamodbav:"qty"`
	} `dynamodbav:"lines"`
}

func BenchmarkScanIntoStructs(b *testing.B) {
	ours, theirs := dynamoDBClients(reply(b, "dynamodb-Scan.json"))
	table := dynamo.NewTable[order](ours, "orders")
	theirPage := func(filter string) (page []order, err error) {
		out, err := theirs.Scan(background, &awsdynamodb.ScanInput{TableName: new("orders"), FilterExpression: &filter})
		if err == nil {
			err = attributevalue.UnmarshalListOfMaps(out.Items, &page)
		}
		return page, err
	}
	got, err := dynamo.Collect(table.Scan(background, dynamo.Limit(1000)))
	check(b, err)
	if want, err := theirPage("a"); err != nil || !reflect.DeepEqual(got, want) {
		b.Fatalf("the two SDKs read different structs: %v", err)
	}
	versus(b, 1000, func(filter string) (n int, _ error) {
		for _, err := range table.Scan(background, dynamo.Filter(dynamo.Attr(filter).Exists()), dynamo.Limit(1000)) {
			if err != nil {
				return n, err
			}
			n++
		}
		return n, nil
	}, func(filter string) (int, error) {
		page, err := theirPage(filter)
		return len(page), err
	})
}

// BenchmarkPutStructs writes one batch of 25.
func BenchmarkPutStructs(b *testing.B) {
	pages, _ := dynamoDBClients(reply(b, "dynamodb-Scan.json"))
	items, err := dynamo.Collect(dynamo.NewTable[order](pages, "orders").Scan(background, dynamo.Limit(25)))
	check(b, err)
	ours, theirs := dynamoDBClients([]byte(`{"UnprocessedItems":{}}`))
	table := dynamo.NewTable[order](ours, "orders")
	versus(b, 0, func(string) (int, error) {
		return 0, table.PutAll(background, slices.Values(items), dynamo.Concurrency(1))
	}, func(string) (int, error) {
		var writes []awstypes.WriteRequest
		for _, item := range items {
			attributes, err := attributevalue.MarshalMap(item)
			if err != nil {
				return 0, err
			}
			writes = append(writes, awstypes.WriteRequest{PutRequest: &awstypes.PutRequest{Item: attributes}})
		}
		_, err := theirs.BatchWriteItem(background, &awsdynamodb.BatchWriteItemInput{RequestItems: map[string][]awstypes.WriteRequest{"orders": writes}})
		return 0, err
	})
}
