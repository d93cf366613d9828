package config_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/config"
)

func ExampleLoad() {
	ctx := context.Background()
	// Most programs pass no options: the environment and ~/.aws then decide.
	cfg, err := config.Load(ctx,
		config.WithFiles("testdata/config", os.DevNull),
		paws.WithProfile("dev"),
		paws.WithRegion("eu-west-1"))
	if err != nil {
		log.Fatal(err)
	}
	keys, err := cfg.Credentials.Retrieve(ctx)
	fmt.Println(cfg.Region, keys, err)
	// Output: eu-west-1 Credentials{AccessKeyID: "EXAMPLE", Source: "config-file"} <nil>
}
