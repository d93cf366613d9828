package dynamo_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/paws-go/paws/dynamo"
	"github.com/paws-go/paws/dynamo/attr"
	"github.com/paws-go/paws/fake/fakedynamodb"
	"github.com/paws-go/paws/service/dynamodb"
)

func Example() {
	ctx, cfg := context.Background(), newCloud(fakedynamodb.New()).Config()
	orders := dynamo.NewTable[Order](dynamodb.New(cfg), "orders")

	err := orders.PutAll(ctx, slices.Values([]Order{{Customer: "ada", ID: 1, Size: 40}, {Customer: "bob", ID: 2, Size: 250}}))
	if err != nil {
		log.Fatal(err)
	}
	for order, err := range orders.Scan(ctx, dynamo.Segments(8), dynamo.Filter(dynamo.Attr("size").Gt(100))) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(order.Customer, order.Size)
	}
	// Output: bob 250
}

func ExampleTable_Update() {
	ctx, cfg := context.Background(), newCloud(fakedynamodb.New()).Config()
	orders := dynamo.NewTable[Order](dynamodb.New(cfg), "orders")

	change := dynamo.Attr("size").Add(5).And(dynamo.Attr("status").SetIfMissing("open"))
	order, err := orders.Update(ctx, dynamo.Key{"customer": "ada", "id": 1}, change)
	fmt.Println(order.Size, order.Status, err)
	// Output: 5 open <nil>
}

func ExampleUnmarshalItem() {
	image := map[string]attr.Value{"customer": attr.S("ada"), "size": attr.N("1.5")}
	var order Order
	fmt.Println(dynamo.UnmarshalItem(image, &order))
	// Output: dynamo: cannot read attribute size: the type int cannot hold the number exactly; dynamo.Number can
}
