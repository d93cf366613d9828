package credentials

import (
	"context"
	"errors"
	"fmt"

	"github.com/paws-go/paws"
)

// Static returns a provider of fixed keys. The token is empty for long-term keys.
func Static(accessKeyID, secretAccessKey, sessionToken string) paws.CredentialsProvider {
	return &static{paws.Credentials{
		AccessKeyID:     accessKeyID,
		SecretAccessKey: secretAccessKey,
		SessionToken:    sessionToken,
		Source:          "static",
	}}
}

// Anonymous returns a provider that makes clients send requests unsigned, as
// public S3 buckets allow.
func Anonymous() paws.CredentialsProvider {
	return &static{paws.Credentials{Anonymous: true, Source: "anonymous"}}
}

type static struct{ keys paws.Credentials }

func (s *static) Retrieve(context.Context) (paws.Credentials, error) {
	if !s.keys.Anonymous && (s.keys.AccessKeyID == "" || s.keys.SecretAccessKey == "") {
		return paws.Credentials{}, errors.New("static credentials need both an access key id and a secret access key")
	}
	return s.keys, nil
}

// Format keeps the secret out of a printed Config: fmt does not call the methods of unexported fields.
func (s *static) Format(f fmt.State, verb rune) { s.keys.Format(f, verb) }
