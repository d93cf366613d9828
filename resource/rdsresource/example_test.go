package rdsresource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/resource/rdsresource"
	"github.com/paws-go/paws/service/rds"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	check(cloud.Override(rds.Service, "DescribeDBInstances", func(context.Context, *rds.DescribeDBInstancesInput) (*rds.DescribeDBInstancesOutput, error) {
		return &rds.DescribeDBInstancesOutput{DBInstances: []rds.DBInstance{{DBInstanceIdentifier: "shop", Engine: "postgres"}}}, nil
	}))

	for instance, err := range rdsresource.New(cloud.Config()).DBInstances().Items(ctx) {
		check(err)
		data, err := instance.Data(ctx)
		check(err)
		fmt.Println(instance.Id(), data.Engine)
	}
	// Output: shop postgres
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
