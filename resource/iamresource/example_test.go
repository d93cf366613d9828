package iamresource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/resource/iamresource"
	"github.com/paws-go/paws/service/iam"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	check(cloud.Override(iam.Service, "ListAccessKeys", func(context.Context, *iam.ListAccessKeysInput) (*iam.ListAccessKeysOutput, error) {
		return &iam.ListAccessKeysOutput{AccessKeyMetadata: []iam.AccessKeyMetadata{{AccessKeyId: "AKIDEXAMPLE00000"}}}, nil
	}))
	check(cloud.Override(iam.Service, "UpdateAccessKey", func(_ context.Context, in *iam.UpdateAccessKeyInput) (*iam.UpdateAccessKeyOutput, error) {
		fmt.Println(*in.UserName, in.AccessKeyId, in.Status)
		return &iam.UpdateAccessKeyOutput{}, nil
	}))

	for key, err := range iamresource.New(cloud.Config()).User("ada").AccessKeys().Items(ctx) {
		check(err)
		_, err = key.Deactivate(ctx)
		check(err)
	}
	// Output: ada AKIDEXAMPLE00000 Inactive
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
