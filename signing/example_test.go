package signing_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
	"github.com/paws-go/paws/signing"
)

func ExampleSigner_RoundTrip() {
	api := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, rest, _ := strings.Cut(r.Header.Get("Authorization"), "/us-east-1/")
		fmt.Println(strings.Split(rest, ", ")[:2])
	}))
	defer api.Close()
	config := paws.Config{Region: "us-east-1", Credentials: credentials.Static("key", "secret", ""), Transport: api.Client().Transport}

	client := &http.Client{Transport: signing.New(config, "execute-api")}
	response, err := client.Post(api.URL+"/orders", "application/json", strings.NewReader(`{"item":7}`))
	if err != nil {
		log.Print(err)
		return
	}
	defer response.Body.Close()
	// Output: [execute-api/aws4_request SignedHeaders=content-type;host;x-amz-date]
}
