package glacierresource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/resource/glacierresource"
	"github.com/paws-go/paws/service/glacier"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	check(cloud.Override(glacier.Service, "ListVaults", func(context.Context, *glacier.ListVaultsInput) (*glacier.ListVaultsOutput, error) {
		return &glacier.ListVaultsOutput{VaultList: []glacier.DescribeVaultOutputValue{{VaultName: "tapes"}}}, nil
	}))

	for vault, err := range glacierresource.New(cloud.Config()).Vaults().Items(ctx) {
		check(err)
		fmt.Println(vault.Name())
	}
	// Output: tapes
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
