// Tour shows paws at work on fakes in the same process. It needs no account and
// opens no socket. With config.Load in place of cloud.Config, the same calls go to AWS.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/dynamo"
	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakedynamodb"
	"github.com/paws-go/paws/fake/fakes3"
	"github.com/paws-go/paws/fake/fakesqs"
	"github.com/paws-go/paws/service/dynamodb"
	"github.com/paws-go/paws/service/s3"
	"github.com/paws-go/paws/service/sqs"
)

func main() {
	ctx, cloud := context.Background(), fake.New() // a test gets all the fakes from pawstest.New(t)
	check(cloud.Register(sqs.Service, fakesqs.New()))
	check(cloud.Register(s3.Service, fakes3.New()))
	check(cloud.Register(dynamodb.Service, fakedynamodb.New()))

	queues(ctx, cloud.Config())
	objects(ctx, cloud.Config())
	tables(ctx, cloud.Config())
	faults(ctx, cloud)
}

func queues(ctx context.Context, cfg paws.Config) {
	fmt.Println("SQS: a message, and a typed error")
	client := sqs.New(cfg)
	url := must(client.CreateQueue(ctx, &sqs.CreateQueueInput{QueueName: "jobs"})).QueueUrl
	must(client.SendMessage(ctx, &sqs.SendMessageInput{QueueUrl: url, MessageBody: "resize cat.jpg"}))
	for _, message := range must(client.ReceiveMessage(ctx, &sqs.ReceiveMessageInput{QueueUrl: url})).Messages {
		fmt.Println("  received:", message.Body)
	}

	_, err := client.GetQueueUrl(ctx, &sqs.GetQueueUrlInput{QueueName: "chores"})
	if missing, ok := errors.AsType[*sqs.QueueDoesNotExist](err); ok {
		fmt.Println("  chores:", missing.Message)
	}
}

func objects(ctx context.Context, cfg paws.Config) {
	fmt.Println("S3: one loop over all the pages of a listing")
	client := s3.New(cfg)
	must(client.CreateBucket(ctx, &s3.CreateBucketInput{Bucket: "pets"}))
	for _, pet := range []string{"cat", "dog", "newt"} {
		must(client.PutObject(ctx, &s3.PutObjectInput{Bucket: "pets", Key: pet + ".txt", Body: strings.NewReader("a " + pet)}))
	}
	for object, err := range client.ListObjectsV2Pager(&s3.ListObjectsV2Input{Bucket: "pets", MaxKeys: new(2)}).Items(ctx) {
		check(err)
		fmt.Printf("  %s, %d bytes\n", object.Key, *object.Size)
	}
}

// Book is an item of a DynamoDB table.
type Book struct {
	Author, Title string
	Year          int
}

func tables(ctx context.Context, cfg paws.Config) {
	fmt.Println("DynamoDB: a table of Go structs")
	client := dynamodb.New(cfg)
	must(client.CreateTable(ctx, &dynamodb.CreateTableInput{
		TableName:            "books",
		BillingMode:          dynamodb.BillingModePayPerRequest,
		KeySchema:            []dynamodb.KeySchemaElement{{AttributeName: "Author", KeyType: "HASH"}, {AttributeName: "Title", KeyType: "RANGE"}},
		AttributeDefinitions: []dynamodb.AttributeDefinition{{AttributeName: "Author", AttributeType: "S"}, {AttributeName: "Title", AttributeType: "S"}},
	}))
	books := dynamo.NewTable[Book](client, "books")
	for _, book := range []Book{{"Austen", "Emma", 1815}, {"Austen", "Persuasion", 1817}, {"Shelley", "Frankenstein", 1818}} {
		check(books.Put(ctx, book))
	}
	for book, err := range books.Query(ctx, dynamo.Attr("Author").Eq("Austen")) {
		check(err)
		fmt.Printf("  %+v\n", book)
	}
}

func faults(ctx context.Context, cloud *fake.Cloud) {
	fmt.Println("Faults: one call, retried past two failures")
	check(cloud.Inject(fake.Fault{Service: sqs.Service, Nth: 1, Drop: true}))
	check(cloud.Inject(fake.Fault{Service: sqs.Service, Nth: 2, Err: errors.New("out of order")}))
	must(sqs.New(cloud.Config()).ListQueues(ctx, nil))
	for _, call := range cloud.Calls(sqs.Service, "ListQueues") {
		fmt.Println(" ", call)
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](result T, err error) T {
	check(err)
	return result
}
