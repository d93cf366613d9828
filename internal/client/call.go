package client

import (
	"context"
	"errors"
	"net/http"
	"net/url"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/internal/bind"
	"github.com/paws-go/paws/internal/callctx"
	"github.com/paws-go/paws/internal/endpoints"
	"github.com/paws-go/paws/internal/protocol"
	"github.com/paws-go/paws/internal/schema"
	"github.com/paws-go/paws/internal/settings"
)

// Call is one call in progress. Hooks read and change its exported fields.
type Call struct {
	Service   *schema.Service
	Operation *schema.Operation
	Options   *Options
	// Input belongs to the caller: change it only through SetInput.
	Input, Output bind.Value

	// Endpoint is shared between calls: replace it, never change it.
	Endpoint   *endpoints.Endpoint
	HostPrefix string
	Request    protocol.Message
	// Response's Body is in a buffer that is reused after the call.
	Response protocol.Message
	// SendPayloadHash puts the body's hash in X-Amz-Content-Sha256.
	SendPayloadHash bool
	// Notes holds what a service's hooks pass from one to the next.
	Notes any

	client        *Client
	service       *service
	op            *operation
	ownsInput     bool
	customURL     string
	signingRegion string
	credentials   paws.Credentials
	requestID     string
	attempts      int
}

func (c *Client) newCall(op *operation, options []paws.Option) *Call {
	return &Call{
		Service: c.service.Service, Operation: op.Operation, Options: c.Options(options),
		client: c, service: c.service, op: op,
	}
}

// run makes the call. Every error that it returns is a *paws.Error.
func (c *Call) run(ctx context.Context) error {
	err := c.steps(ctx)
	if c.Options.Capture != nil {
		*c.Options.Capture = settings.ResponseInfo(c.info())
	}
	if err != nil {
		return c.fail(err)
	}
	return nil
}

func (c *Call) steps(ctx context.Context) (err error) {
	if ctx == nil {
		return errors.New("the context is nil")
	}
	if err := c.prepare(); err != nil {
		return err
	}
	if err := c.retrieveCredentials(ctx); err != nil {
		return err
	}
	if err := c.resolveEndpoint(); err != nil {
		return err
	}
	if err := c.encode(); err != nil {
		return err
	}
	return c.attempt(ctx)
}

// prepare fills in what the caller may leave out, and validates the input.
func (c *Call) prepare() error {
	for _, token := range c.op.tokens {
		if c.Input.Get(token).Text() == "" {
			if err := c.SetInput(token, newUUID()); err != nil {
				return err
			}
		}
	}
	if err := c.hook(c.service.hooks.Prepare); err != nil {
		return err
	}
	if faults := c.Input.Validate(!c.Options.DisableValidation); len(faults) > 0 {
		return invalid(faults)
	}
	return nil
}

func (c *Call) encode() error {
	if err := c.service.wire.EncodeRequest(c.Operation, c.Input, &c.Request); err != nil {
		return err
	}
	c.Request.SetHeader("User-Agent", c.Options.userAgent())
	for _, extra := range [...]http.Header{c.Endpoint.Header, c.Options.Header} {
		for name, values := range extra {
			c.Request.Header[name] = values[:len(values):len(values)]
		}
	}
	return c.hook(c.service.hooks.Encoded)
}

// exchange is the memory of one attempt's request, in one allocation.
type exchange struct {
	ctx callctx.Context
	url url.URL
}

// attempt signs and sends the request and decodes the response.
func (c *Call) attempt(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	x := &exchange{ctx: callctx.Context{Context: ctx, Service: c.Service.Name, Operation: c.Operation.Name}}
	if err := c.setURL(&x.url); err != nil {
		return err
	}
	request := (&http.Request{
		Method: c.Request.Method, URL: &x.url, Host: x.url.Host, Header: c.Request.Header,
		Proto: "HTTP/1.1", ProtoMajor: 1, ProtoMinor: 1,
	}).WithContext(&x.ctx)
	payloadHash, err := c.attachBody(request)
	if err != nil {
		return err
	}
	if err := c.sign(request, payloadHash); err != nil {
		return err
	}
	c.attempts++
	response, err := c.Options.transport().RoundTrip(request)
	if err != nil {
		return err
	}
	return c.receive(response)
}

func (c *Call) info() paws.ResponseInfo {
	return paws.ResponseInfo{Status: c.Response.Status, RequestID: c.requestID, Header: c.Response.Header, Attempts: c.attempts}
}

// serviceError is a service's answer on its way to becoming a paws.Error.
type serviceError struct {
	protocol.Failure
	modelled error
}

func (e *serviceError) Error() string { return e.Code }

// fail says which call err ended, and what is known of its response.
func (c *Call) fail(err error) error {
	failed := &paws.Error{
		Service: c.Service.Name, Operation: c.Operation.Name,
		Status: c.Response.Status, RequestID: c.requestID, Attempts: c.attempts, Err: err,
	}
	if answer, ok := errors.AsType[*serviceError](err); ok {
		failed.Code, failed.Type, failed.Message, failed.Err = answer.Code, answer.Type, answer.Message, answer.modelled
	}
	return failed
}
