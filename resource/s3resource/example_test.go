package s3resource_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakes3"
	"github.com/paws-go/paws/resource/s3resource"
	"github.com/paws-go/paws/service/s3"
)

func Example() {
	ctx, cloud := context.Background(), fake.New() // in place of AWS
	check(cloud.Register(s3.Service, fakes3.New()))

	bucket := s3resource.New(cloud.Config()).Bucket("photos")
	_, err := bucket.Create(ctx)
	check(err)
	for _, key := range []string{"cat.jpg", "tmp/1", "tmp/2"} {
		_, err = bucket.Object(key).Put(ctx, &s3.PutObjectInput{Body: strings.NewReader("data")})
		check(err)
	}
	_, err = bucket.Objects(&s3.ListObjectsInput{Prefix: new("tmp/")}).Delete(ctx)
	check(err)
	for object, err := range bucket.Objects().Items(ctx) {
		check(err)
		fmt.Println(object.Key())
	}
	// Output: cat.jpg
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
