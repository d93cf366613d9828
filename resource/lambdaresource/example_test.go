package lambdaresource_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/resource/lambdaresource"
	"github.com/paws-go/paws/service/lambda"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	check(cloud.Override(lambda.Service, "GetFunction", func(context.Context, *lambda.GetFunctionInput) (*lambda.GetFunctionOutput, error) {
		return &lambda.GetFunctionOutput{Configuration: &lambda.FunctionConfiguration{Runtime: "provided.al2023"}}, nil
	}))

	function := lambdaresource.New(cloud.Config()).Function("resize")
	data, err := function.Data(ctx)
	check(err)
	fmt.Println(function.FunctionName(), data.Runtime)
	// Output: resize provided.al2023
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
