package dynamodbresource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakedynamodb"
	"github.com/paws-go/paws/resource/dynamodbresource"
	"github.com/paws-go/paws/service/dynamodb"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	check(cloud.Register(dynamodb.Service, fakedynamodb.New()))

	table, err := dynamodbresource.New(cloud.Config()).CreateTable(ctx, &dynamodb.CreateTableInput{
		TableName: "orders", BillingMode: dynamodb.BillingModePayPerRequest,
		AttributeDefinitions: []dynamodb.AttributeDefinition{{AttributeName: "id", AttributeType: "S"}},
		KeySchema:            []dynamodb.KeySchemaElement{{AttributeName: "id", KeyType: "HASH"}},
	})
	check(err)
	check(table.WaitUntilExists(ctx))
	data, err := table.Data(ctx)
	check(err)
	fmt.Println(table.Name(), data.TableStatus)
	// Output: orders ACTIVE
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
