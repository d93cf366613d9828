package conformance

import (
	"maps"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/paws-go/paws/dynamic"
	"github.com/paws-go/paws/internal/bind"
	"github.com/paws-go/paws/internal/catalog"
	"github.com/paws-go/paws/internal/protocol"
	"github.com/paws-go/paws/internal/schema"
	"github.com/paws-go/paws/internal/testenv"
)

func eachOperation(t *testing.T, test func(*Case, protocol.Wire, *schema.Operation) error) {
	testenv.Isolate(t)
	cases := Cases(t)
	count := 0
	for _, folder := range slices.Sorted(maps.Keys(cases)) {
		handle, err := catalog.Find(folder)
		must(t, err)
		service, err := handle.Open()
		must(t, err)
		for _, c := range cases[folder] {
			count++
			if err := test(c, protocol.Wire{Service: service, Protocol: service.Protocol}, service.Operation(c.Operation)); err != nil {
				t.Errorf("%s %s: %v", c.Service, c.Operation, err)
			}
		}
	}
	if count != 18841 {
		t.Errorf("found %d cases", count)
	}
}

func TestOperationsThroughDynamic(t *testing.T) {
	eachOperation(t, func(c *Case, wire protocol.Wire, op *schema.Operation) error {
		var sent Sent
		client, err := dynamic.New(c.Config(&sent), c.Service)
		must(t, err)
		params, err := Base64Blobs.Plain(op.Input, c.Params)
		must(t, err)
		want, err := Base64Blobs.Plain(op.Output, c.Result)
		must(t, err)
		got, err := client.Call(t.Context(), c.Operation, params)
		if err != nil {
			return err
		}
		if err := c.CheckRequest(wire.Protocol, op, sent); err != nil {
			return err
		}
		return Diff("result", got, want)
	})
}

// sameRoute lists the operations whose requests, as recorded, are also another's.
var sameRoute = map[string]string{}

func TestOperationsOnTheServer(t *testing.T) {
	routers := map[string]*protocol.Router{}
	eachOperation(t, func(c *Case, wire protocol.Wire, op *schema.Operation) error {
		if routers[c.Service] == nil {
			routers[c.Service] = protocol.NewRouter(wire.Service)
		}
		params, err := Base64Blobs.Plain(op.Input, c.Params)
		must(t, err)
		m := c.message(t, op, params)
		if routed, name := routers[c.Service].Route(m); routed != op && sameRoute[c.Service+" "+c.Operation] != name {
			t.Errorf("%s %s: routed to %q", c.Service, c.Operation, name)
		}
		in := bind.NewRecord(op.Input)
		if err := wire.DecodeRequest(op, m, in); err != nil {
			return err
		}
		if err := Diff("params", asCalled(wire, op, in, params), params); err != nil {
			return err
		}

		want, err := Base64Blobs.Plain(op.Output, c.Result)
		must(t, err)
		back := bind.NewRecord(op.Output)
		if err := RoundTripResponse(wire, op, record(t, op.Output, want), back); err != nil {
			return err
		}
		return Diff("result", back.Plain(), want)
	})
}

// message is the case's request in the form that the model gives it.
func (c *Case) message(t *testing.T, op *schema.Operation, params map[string]any) *protocol.Message {
	target, err := url.Parse(c.Request.URL)
	must(t, err)
	m := &protocol.Message{
		Method: c.Request.Method, Path: target.EscapedPath(), Query: target.RawQuery,
		Header: Header(c.Request.Headers), Body: c.Request.Body,
	}
	if bucket, ok := params["Bucket"].(string); ok && c.Service == "s3" && strings.HasPrefix(target.Host, bucket+".") {
		m.Path = "/" + bucket + m.Path
	}
	if c.Service == "cloudsearchdomain" && op.Name == "Search" {
		m.Method, m.Query, m.Body = op.Method, string(m.Body), nil
	}
	return m
}

// asCalled undoes what the wire cannot help: a form has no spelling for an empty
// structure, and a client adds some headers and parameters of its own.
func asCalled(wire protocol.Wire, op *schema.Operation, in bind.Value, params map[string]any) map[string]any {
	got := in.Plain().(map[string]any)
	if wire.Protocol == schema.Query || wire.Protocol == schema.EC2 {
		dropEmpty(got)
		dropEmpty(params)
	}
	return got
}

// dropEmpty removes the maps and lists that hold nothing, and reports whether value is one.
func dropEmpty(value any) (kept any, empty bool) {
	switch v := value.(type) {
	case map[string]any:
		for key, item := range v {
			if v[key], empty = dropEmpty(item); empty {
				delete(v, key)
			}
		}
		return v, len(v) == 0
	case []any:
		var items []any
		for _, item := range v {
			if item, empty := dropEmpty(item); !empty {
				items = append(items, item)
			}
		}
		return items, len(items) == 0
	}
	return value, false
}
