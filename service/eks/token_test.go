package eks_test

import (
	"context"
	"encoding/base64"
	"fmt"
	"log"
	"net/url"
	"strings"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
	"github.com/paws-go/paws/service/eks"
)

func ExampleAuthToken() {
	config := paws.Config{Region: "eu-west-1", Credentials: credentials.Static("key", "secret", "")}
	token, _, err := eks.AuthToken(context.Background(), config, "production")
	if err != nil {
		log.Fatal(err)
	}

	// What the cluster finds in it:
	decoded, _ := base64.RawURLEncoding.DecodeString(strings.TrimPrefix(token, "k8s-aws-v1."))
	address, _ := url.Parse(string(decoded))
	query := address.Query()
	fmt.Println(address.Host, query.Get("Action"), query.Get("X-Amz-Expires"), query.Get("X-Amz-SignedHeaders"))
	// Output: sts.eu-west-1.amazonaws.com GetCallerIdentity 60 host;x-k8s-aws-id
}
