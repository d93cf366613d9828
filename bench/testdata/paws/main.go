// Command paws lists EC2 instances with paws.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/config"
	"github.com/paws-go/paws/service/ec2"
)

func main() {
	cfg, err := config.Load(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	out, err := ec2.New(cfg).DescribeInstances(context.Background(), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(out.Reservations))
}
