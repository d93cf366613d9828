package credentials_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
)

func TestStatic(t *testing.T) {
	got, err := credentials.Static("key", "secret", "token").Retrieve(t.Context())
	want := paws.Credentials{AccessKeyID: "key", SecretAccessKey: "secret", SessionToken: "token", Source: "static"}
	if err != nil || got != want {
		t.Errorf("got %v, %v", got, err)
	}
	if _, err := credentials.Static("key", "", "").Retrieve(t.Context()); err == nil {
		t.Error("an empty secret was accepted")
	}
}

func TestAnonymous(t *testing.T) {
	if got, err := credentials.Anonymous().Retrieve(t.Context()); err != nil || !got.Anonymous {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestPrintingAConfigHidesTheSecret(t *testing.T) {
	cfg := paws.Config{Credentials: credentials.Static("key", "hunter2", "hunter3")}
	if text := fmt.Sprintf("%v %+v %#v %v", cfg, cfg, cfg, cfg.Credentials); strings.Contains(text, "hunter") {
		t.Error(text)
	}
}
