package service_test

import (
	"fmt"
	"slices"

	"github.com/paws-go/paws/service"
)

func ExampleLookup() {
	logs, ok := service.Lookup("CloudWatch Logs")
	fmt.Println(logs.Name(), ok, slices.Contains(service.Names(), logs.Name()), slices.Contains(logs.Operations(), "GetLogEvents"))
	// Output: cloudwatchlogs true true true
}
