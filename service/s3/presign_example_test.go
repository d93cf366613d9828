package s3_test

import (
	"context"
	"fmt"
	"log"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
	"github.com/paws-go/paws/service/s3"
)

func Example_presign() {
	files := s3.New(paws.Config{Region: "eu-west-1", Credentials: credentials.Static("key", "secret", "")})

	in := &s3.PutObjectInput{Bucket: "photos", Key: "my cat.png", ContentType: new("image/png")}
	signed, err := paws.Presign(context.Background(), files.PutObject, in, 10*time.Minute)
	if err != nil {
		log.Fatal(err)
	}
	address, _, _ := strings.Cut(signed.URL, "?")
	fmt.Println(signed.Method, address, signed.Header)
	// Output: PUT https://photos.s3.eu-west-1.amazonaws.com/my%20cat.png map[Content-Type:[image/png]]
}

func ExampleClient_PresignPost() {
	files := s3.New(paws.Config{Region: "eu-west-1", Credentials: credentials.Static("key", "secret", "")})

	policy := s3.PostPolicy{Bucket: "photos", Key: "uploads/${filename}", MaxSize: 10 << 20}
	form, err := files.PresignPost(context.Background(), policy, time.Hour)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(form.URL)
	fmt.Println(slices.Sorted(maps.Keys(form.Fields)))

	_, err = files.PresignPost(context.Background(), s3.PostPolicy{Bucket: "photos"}, time.Hour)
	fmt.Println(err)
	// Output:
	// https://photos.s3.eu-west-1.amazonaws.com/
	// [key policy x-amz-algorithm x-amz-credential x-amz-date x-amz-signature]
	// s3 PostObject: invalid input: Key: is required and must not be empty
}
