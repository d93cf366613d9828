// Command aws lists EC2 instances with aws-sdk-go-v2.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/ec2"
)

func main() {
	cfg, err := config.LoadDefaultConfig(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	out, err := ec2.NewFromConfig(cfg).DescribeInstances(context.Background(), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(out.Reservations))
}
