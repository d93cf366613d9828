package cloudfront_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"fmt"
	"log"
	"strings"
	"time"

	"github.com/paws-go/paws/service/cloudfront"
)

func ExampleURLSigner() {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader) // or cloudfront.ParseSigningKey
	if err != nil {
		log.Fatal(err)
	}
	signer := cloudfront.URLSigner{KeyID: "K2JCJMDEHXQW5F", Key: key}
	policy := cloudfront.ViewerPolicy{Expires: time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)}

	address, err := signer.Sign("https://cdn.example.com/film.mp4", policy)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Split(address, "&")[0])

	policy.Resource = "https://cdn.example.com/series/*"
	cookies, err := signer.Cookies(policy)
	if err != nil {
		log.Fatal(err)
	}
	for _, cookie := range cookies {
		fmt.Println(cookie.Name)
	}
	// Output:
	// https://cdn.example.com/film.mp4?Expires=1893456000
	// CloudFront-Policy
	// CloudFront-Signature
	// CloudFront-Key-Pair-Id
}
