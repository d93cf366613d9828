package fakedynamodb_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/dynamo/attr"
	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakedynamodb"
	"github.com/paws-go/paws/service/dynamodb"
)

func Example() {
	ctx, cloud := context.Background(), fake.New()
	if err := cloud.Register(dynamodb.Service, fakedynamodb.New()); err != nil {
		log.Fatal(err)
	}
	db := dynamodb.New(cloud.Config())
	if _, err := db.CreateTable(ctx, &dynamodb.CreateTableInput{
		TableName: "visits", BillingMode: dynamodb.BillingModePayPerRequest,
		AttributeDefinitions: []dynamodb.AttributeDefinition{{AttributeName: "page", AttributeType: "S"}},
		KeySchema:            []dynamodb.KeySchemaElement{{AttributeName: "page", KeyType: "HASH"}},
	}); err != nil {
		log.Fatal(err)
	}
	_, err := db.UpdateItem(ctx, &dynamodb.UpdateItemInput{
		TableName: "visits", Key: map[string]attr.Value{"page": attr.S("/")},
		UpdateExpression: new("ADD count :one"), ExpressionAttributeValues: map[string]attr.Value{":one": attr.Int(1)},
	})
	fmt.Println(cloud.Calls(nil)[1].Err.Message, err != nil)
	// Output: Invalid UpdateExpression: Attribute name is a reserved keyword; reserved keyword: count true
}
