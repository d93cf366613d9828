package conformance

import (
	"fmt"
	"io"
	"net/http"
	"net/url"

	"github.com/paws-go/paws/internal/bind"
	"github.com/paws-go/paws/internal/protocol"
	"github.com/paws-go/paws/internal/schema"
)

// RoundTripResponse encodes a result as a server does, and decodes it into back as a client does.
func RoundTripResponse(wire protocol.Wire, op *schema.Operation, result, back bind.Value) error {
	var m protocol.Message
	if err := wire.EncodeResponse(op, result, "request-1", &m); err != nil {
		return fmt.Errorf("encoding the response: %w", err)
	}
	if m.Stream != nil {
		m.Body, _ = io.ReadAll(m.Stream)
		m.Stream = nil
	}
	id, err := wire.DecodeResponse(op, &m, back)
	if err != nil {
		return fmt.Errorf("decoding the response %q: %w", m.Body, err)
	}
	if id == "" {
		return fmt.Errorf("the response %q has no request id", m.Body)
	}
	return nil
}

// CheckMessage compares two encoded requests by value.
func CheckMessage(p schema.Protocol, op *schema.Operation, got, want *protocol.Message) error {
	body := func(m *protocol.Message) []byte {
		if m.Stream != nil {
			m.Body, _ = io.ReadAll(m.Stream)
		}
		return m.Body
	}
	target, err := url.Parse("http://host" + got.Path + "?" + got.Query)
	if err != nil {
		return err
	}
	headers := map[string]string{}
	for name := range want.Header {
		headers[name] = want.Header.Get(name)
	}
	sent := Sent{&http.Request{Method: got.Method, URL: target, Header: got.Header}, body(got)}
	return CheckSent(p, op, sent, want.Method, want.Path+"?"+want.Query, headers, body(want))
}
