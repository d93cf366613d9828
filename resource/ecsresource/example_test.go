package ecsresource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/resource/ecsresource"
	"github.com/paws-go/paws/service/ecs"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	check(cloud.Override(ecs.Service, "ListServices", func(_ context.Context, in *ecs.ListServicesInput) (*ecs.ListServicesOutput, error) {
		return &ecs.ListServicesOutput{ServiceArns: []string{*in.Cluster + "/web"}}, nil
	}))

	for service, err := range ecsresource.New(cloud.Config()).Cluster("shop").Services().Items(ctx) {
		check(err)
		fmt.Println(service.Id())
	}
	// Output: shop/web
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
