package fakes3_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakes3"
	"github.com/paws-go/paws/service/s3"
)

func Example() {
	ctx, cloud := context.Background(), fake.New()
	if err := cloud.Register(s3.Service, fakes3.New()); err != nil {
		log.Fatal(err)
	}
	client := s3.New(cloud.Config())
	if _, err := client.CreateBucket(ctx, &s3.CreateBucketInput{Bucket: "notes"}); err != nil {
		log.Fatal(err)
	}
	put, err := client.PutObject(ctx, &s3.PutObjectInput{Bucket: "notes", Key: "first", Body: strings.NewReader("hello")})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(put.ETag)
	_, err = client.DeleteBucket(ctx, &s3.DeleteBucketInput{Bucket: "notes"})
	fmt.Println(strings.Contains(err.Error(), "BucketNotEmpty"))
	// Output:
	// "5d41402abc4b2a76b9719d911017c592"
	// true
}
