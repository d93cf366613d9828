package client

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"

	"github.com/paws-go/paws/internal/bind"
	"github.com/paws-go/paws/internal/limits"
	"github.com/paws-go/paws/internal/protocol"
	"github.com/paws-go/paws/internal/transport"
)

func (o *Options) transport() http.RoundTripper {
	if o.Transport != nil {
		return o.Transport
	}
	return transport.Default()
}

const maxPooledBytes = 8 << 20

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func isSuccess(status int) bool { return status >= 200 && status < 300 }

// receive decodes a response into the output or an error. It closes the body, unless the output now holds it.
func (c *Call) receive(response *http.Response) error {
	if response == nil {
		return errors.New("the transport returned neither a response nor an error")
	}
	if response.Body == nil {
		response.Body = http.NoBody
	}
	c.Response = protocol.Message{Status: response.StatusCode, Header: response.Header}
	c.requestID = c.Response.RequestID()
	if c.op.streamsOutput && isSuccess(response.StatusCode) {
		c.Response.Stream = response.Body
		err := c.decode()
		if err != nil {
			_ = response.Body.Close()
		}
		return err
	}

	buffer := buffers.Get().(*bytes.Buffer)
	defer func() {
		if c.Response.Body = nil; buffer.Cap() <= maxPooledBytes {
			buffer.Reset()
			buffers.Put(buffer)
		}
	}()
	// An error's code is worth having even if the rest of its body is lost.
	if err := readBody(response, buffer); err != nil && isSuccess(response.StatusCode) {
		return fmt.Errorf("reading the response: %w", err)
	}
	c.Response.Body = buffer.Bytes()
	return c.decode()
}

func readBody(response *http.Response, buffer *bytes.Buffer) error {
	defer response.Body.Close()
	if response.Body == http.NoBody {
		return nil
	}
	limit := int64(limits.ReplyBytes)
	if !isSuccess(response.StatusCode) {
		limit = limits.ErrorBytes
	}
	if response.ContentLength > 0 {
		buffer.Grow(int(min(response.ContentLength, maxPooledBytes)) + bytes.MinRead)
	}
	n, err := buffer.ReadFrom(io.LimitReader(response.Body, limit+1))
	if n > limit {
		return fmt.Errorf("the body is larger than %d MiB", limit>>20)
	}
	return err
}

func (c *Call) decode() (err error) {
	if err := c.hook(c.service.hooks.Received); err != nil {
		return err
	}
	if !isSuccess(c.Response.Status) {
		return c.decodeFailure()
	}
	if c.requestID, err = c.service.wire.DecodeResponse(c.Operation, &c.Response, c.Output); err != nil {
		return fmt.Errorf("decoding the response: %w", err)
	}
	return c.hook(c.service.hooks.Decoded)
}

func (c *Call) decodeFailure() error {
	wire := c.service.wire
	answer := &serviceError{Failure: wire.DecodeFailure(c.Operation, &c.Response)}
	if failed := c.service.hooks.Failed; failed != nil {
		failed(c, &answer.Failure)
	}
	c.requestID = answer.RequestID
	if answer.Shape == nil {
		return answer
	}
	var exception bind.Value
	if answer.modelled, exception = c.newException(answer.Shape); exception.IsSet() {
		wire.DecodeException(&c.Response, answer.Failure, exception)
	}
	return answer
}
