package dynamic

import (
	"slices"

	"github.com/paws-go/paws/internal/schema"
)

// Operations returns the names of the service's operations, sorted.
func (c *Client) Operations() []string { return c.service.OperationNames() }

// Operation describes one operation.
type Operation struct {
	Name          string
	Input, Output Shape
	// Errors are the codes of the errors that the model lists for it.
	Errors     []string
	Deprecated bool
}

// Describe returns what the model says of an operation.
func (c *Client) Describe(operation string) (Operation, error) {
	op, err := c.core.Operation(operation)
	if err != nil {
		return Operation{}, err
	}
	described := Operation{Name: op.Name, Input: Shape{op.Input}, Output: Shape{op.Output}, Deprecated: op.Is(schema.OpDeprecated)}
	for _, shape := range op.Errors {
		described.Errors = append(described.Errors, shape.ErrorCode)
	}
	return described, nil
}

// Shape describes a type of the model. Shapes can be compared with ==, which
// a walk needs, since a shape may contain itself.
type Shape struct{ shape *schema.Shape }

// Member is a member of a structure or union.
type Member struct {
	Name       string
	Shape      Shape
	Required   bool
	Sensitive  bool
	Deprecated bool
}

func (s Shape) get() *schema.Shape {
	if s.shape == nil {
		return new(schema.Shape)
	}
	return s.shape
}

// Name returns the model's name for the shape. It is empty for an input or output that the model leaves out.
func (s Shape) Name() string { return s.get().Name }

// Type is one of "structure", "union", "eventstream", "list", "map", "string",
// "boolean", "integer", "long", "float", "double", "timestamp", "blob" and "document".
func (s Shape) Type() string {
	switch shape := s.get(); {
	case shape.Is(schema.EventStream):
		return "eventstream"
	case shape.Is(schema.Union):
		return "union"
	default:
		return shape.Kind.String()
	}
}

// Members returns the members of a structure, union or event stream, in the model's order.
func (s Shape) Members() []Member {
	var members []Member
	for _, m := range s.get().Members {
		members = append(members, Member{m.Name, Shape{m.Shape}, m.Is(schema.Required), m.Is(schema.Sensitive), m.Is(schema.Deprecated)})
	}
	return members
}

// Elem returns the shape of a list's elements or a map's values.
func (s Shape) Elem() (Shape, bool) {
	if elem := s.get().Elem; elem != nil {
		return Shape{elem.Shape}, true
	}
	return Shape{}, false
}

// Enum returns the known values of a string, or nil if it takes any.
func (s Shape) Enum() []string { return slices.Clone(s.get().Enum) }
