package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/paws-go/paws/internal/endpoints"
	"github.com/paws-go/paws/internal/schema"
	"github.com/paws-go/paws/internal/sigv4"
)

var errNoCredentials = errors.New("no credentials are set: use config.Load, or set Config.Credentials")

func (c *Call) modelledSchemes() []string {
	if len(c.Operation.Auth) > 0 {
		return c.Operation.Auth
	}
	return c.Service.Auth
}

func (c *Call) retrieveCredentials(ctx context.Context) (err error) {
	if slices.Contains(c.modelledSchemes(), schema.AuthNone) {
		c.credentials.Anonymous = true
		return nil
	}
	if c.Options.Credentials == nil {
		return nil // a missing region is the more useful thing to hear first
	}
	if c.credentials, err = c.Options.Credentials.Retrieve(ctx); err != nil {
		return fmt.Errorf("getting credentials: %w", err)
	}
	return nil
}

func (c *Call) sign(request *http.Request, payloadHash string) error {
	if c.credentials.Anonymous {
		return nil
	}
	if c.credentials.AccessKeyID == "" {
		return errNoCredentials
	}
	scheme := endpoints.AuthScheme{Name: c.modelledSchemes()[0]}
	if len(c.Endpoint.AuthSchemes) > 0 {
		scheme = c.Endpoint.AuthSchemes[0]
	}
	signer := sigv4.Signer{
		Credentials: c.credentials, Time: time.Now(),
		Region: cmp.Or(scheme.SigningRegion, c.signingRegion), Service: cmp.Or(scheme.SigningName, c.Service.SigningName),
		Payload: c.Request.Body, PayloadHash: payloadHash,
		SendPayloadHash: c.SendPayloadHash || payloadHash == sigv4.UnsignedPayload,
		SingleEncoding:  scheme.DisableDoubleEncoding, KeepPath: scheme.DisableDoubleEncoding,
	}
	switch scheme.Name {
	case schema.AuthSigV2:
		setBody(request, signer.SignV2(request, string(c.Request.Body)))
		return nil
	case schema.AuthSigV4a:
		signer.Asymmetric, signer.Region = true, cmp.Or(strings.Join(scheme.SigningRegionSet, ","), "*")
	case schema.AuthSigV4:
		if signer.Region == "" {
			return errNoRegion
		}
	default:
		return fmt.Errorf("the auth scheme %s is not supported", scheme.Name)
	}
	return signer.Sign(request)
}
