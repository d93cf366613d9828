package fakests_test

import (
	"context"
	"fmt"
	"log"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakests"
	"github.com/paws-go/paws/service/sts"
)

func Example() {
	cloud := fake.New()
	if err := cloud.Register(sts.Service, fakests.New()); err != nil {
		log.Fatal(err)
	}
	out, err := sts.New(cloud.Config()).AssumeRole(context.Background(), &sts.AssumeRoleInput{
		RoleArn: "arn:aws:iam::111122223333:role/deploy", RoleSessionName: "ci",
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(out.AssumedRoleUser.Arn)
	// Output: arn:aws:sts::111122223333:assumed-role/deploy/ci
}
