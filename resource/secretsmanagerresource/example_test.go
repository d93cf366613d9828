package secretsmanagerresource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/resource/secretsmanagerresource"
	"github.com/paws-go/paws/service/secretsmanager"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	check(cloud.Override(secretsmanager.Service, "GetSecretValue", func(_ context.Context, in *secretsmanager.GetSecretValueInput) (*secretsmanager.GetSecretValueOutput, error) {
		return &secretsmanager.GetSecretValueOutput{Name: in.SecretId, VersionStages: []string{"AWSCURRENT"}}, nil
	}))

	value, err := secretsmanagerresource.New(cloud.Config()).Secret("db/password").GetValue(ctx)
	check(err)
	fmt.Println(value.Name, value.VersionStages)
	// Output: db/password [AWSCURRENT]
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
