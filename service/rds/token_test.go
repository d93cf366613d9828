package rds_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
	"github.com/paws-go/paws/service/rds"
)

func ExampleClient_AuthToken() {
	databases := rds.New(paws.Config{Region: "eu-west-1", Credentials: credentials.Static("key", "secret", "")})
	for _, address := range []string{"db.example.com:5432", "db.example.com"} {
		password, err := databases.AuthToken(context.Background(), address, "app")
		start, _, _ := strings.Cut(password, "&X-Amz")
		fmt.Printf("%q %v\n", start, err)
	}
	// Output:
	// "db.example.com:5432/?Action=connect&DBUser=app" <nil>
	// "" the database's address must be a host and a port, such as db.example.com:5432
}
