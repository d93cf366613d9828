package dsql_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
	"github.com/paws-go/paws/service/dsql"
)

func ExampleClient_AdminAuthToken() {
	client := dsql.New(paws.Config{Region: "us-east-1", Credentials: credentials.Static("key", "secret", "")})
	password, err := client.AdminAuthToken(context.Background(), "cluster.dsql.us-east-1.on.aws")
	if err != nil {
		log.Fatal(err)
	}
	unsigned, _, _ := strings.Cut(password, "&X-Amz-")
	fmt.Println(unsigned)
	// Output: cluster.dsql.us-east-1.on.aws/?Action=DbConnectAdmin
}
