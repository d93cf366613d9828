package dynamic_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
	"github.com/paws-go/paws/dynamic"
)

func Example() {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `{"Streams": [{"TableName": "orders"}]}`)
	}))
	defer server.Close()
	config := paws.Config{Region: "eu-west-1", Endpoint: server.URL, Credentials: credentials.Static("key", "secret", "")}

	client, err := dynamic.New(config, "dynamodbstreams")
	if err != nil {
		log.Fatal(err)
	}
	result, err := client.Call(context.Background(), "ListStreams", map[string]any{"Limit": 10})
	fmt.Println(result, err)
	// Output: map[Streams:[map[TableName:orders]]] <nil>
}

func ExampleClient_Describe() {
	client, err := dynamic.New(paws.Config{}, "sqs")
	if err != nil {
		log.Fatal(err)
	}
	operation, err := client.Describe("CreateQueue")
	if err != nil {
		log.Fatal(err)
	}
	for _, member := range operation.Input.Members() {
		fmt.Println(member.Name, member.Shape.Type(), member.Required)
	}
	// Output:
	// QueueName string true
	// Attributes map false
	// tags map false
}
