package credentials_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
	"github.com/paws-go/paws/service/sqs"
)

func ExampleAssumeRole() {
	server := httptest.NewServer(http.HandlerFunc(grant)) // stands for STS
	defer server.Close()
	cfg := paws.Config{Region: "eu-west-1", Endpoint: server.URL, Transport: server.Client().Transport}
	cfg.Credentials = credentials.Static("key", "secret", "")

	// The provider keeps the old credentials, and assumes the role with them.
	cfg.Credentials = credentials.AssumeRole(cfg, credentials.Role{ARN: "arn:aws:iam::123456789012:role/reader"})

	keys, err := cfg.Credentials.Retrieve(context.Background())
	fmt.Println(keys, keys.AccountID, err)
	// Output: Credentials{AccessKeyID: "ASIATEMPORARY", Source: "assume-role"} 123456789012 <nil>
}

// vault is a provider of one's own. It only fetches: clients keep the result
// and come back shortly before it expires, or when AWS refuses it.
type vault struct{ path string }

func (v vault) Retrieve(context.Context) (paws.Credentials, error) {
	fmt.Println("reading", v.path)
	return paws.Credentials{AccessKeyID: "key", SecretAccessKey: "secret", Expires: time.Now().Add(time.Hour), Source: "vault"}, nil
}

func Example_ownProvider() {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"QueueUrls": ["jobs"]}`)
	}))
	defer server.Close()
	queues := sqs.New(paws.Config{
		Region: "eu-west-1", Endpoint: server.URL, Transport: server.Client().Transport,
		Credentials: vault{path: "aws/creds/worker"},
	})
	for range 2 {
		out, err := queues.ListQueues(context.Background(), nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(out.QueueUrls)
	}
	// Output:
	// reading aws/creds/worker
	// [jobs]
	// [jobs]
}
