package fake

import "github.com/paws-go/paws/internal/schema"

func (x *exchange) receiveEvents() error {
	if x.Operation.Input.MemberWith(schema.EventStream) != nil {
		return Unsupported("event streams")
	}
	return nil
}

func (x *exchange) sendEvents() error {
	if x.Operation.Output.MemberWith(schema.EventStream) != nil {
		return Unsupported("event streams")
	}
	return nil
}
