// Command bare makes one request with net/http alone: the floor that both SDKs build on.
package main

import (
	"fmt"
	"log"
	"net/http"
	"os"
)

func main() {
	response, err := http.Get(os.Getenv("AWS_ENDPOINT_URL"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(response.Status)
}
