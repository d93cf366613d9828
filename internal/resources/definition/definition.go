// Package definition reads and checks descriptions of resources in the format
// of boto3's resources-1.json.
package definition

import (
	"slices"
	"strings"
)

// Service describes the resources of one service.
type Service struct {
	// Root is the service itself, which has no name and no identifiers.
	Root  Type
	Types []Type
}

// Type is a kind of resource.
type Type struct {
	Name        string
	Shape       string // of its data
	Identifiers []Identifier
	Load        *Action

	Actions      []Action
	BatchActions []Action
	Collections  []Action
	// Links are sub-resources and references. They have a Resource and no Operation.
	Links []Action
	// Waiters name a waiter of the model as their Operation.
	Waiters []Action
}

// Identifier is one of the values that together name a resource.
type Identifier struct {
	Name    string
	Member  string // of the data, if it is there
	Integer bool
}

// Action is a call, and how to read its output.
type Action struct {
	Name      string
	Operation string
	Params    []Param
	Path      string // JMESPath, from the output to the result
	Resource  *Target
}

// Target says which resources an action or a link gives.
type Target struct {
	Type        string
	Identifiers []Param
	Path        string // JMESPath, to their data
}

// Param gives a value to an identifier, or to a place in an input such as "Filters[0].Values[]".
type Param struct {
	Target string
	Source Source
	// Value is an identifier's name, a JMESPath expression or a constant, as Source requires.
	Value string
}

// Source is where a parameter's value comes from.
type Source string

// The sources.
const (
	FromIdentifier Source = "identifier"
	FromData       Source = "data"
	FromRequest    Source = "requestParameter"
	FromResponse   Source = "response"
	FromCaller     Source = "input"
	FromConstant   Source = "constant" // "string", "integer" or "boolean" in a file
)

// Type returns the type with the given name, or nil.
func (s *Service) Type(name string) *Type {
	if i := slices.IndexFunc(s.Types, func(t Type) bool { return t.Name == name }); i >= 0 {
		return &s.Types[i]
	}
	return nil
}

// IdentifierIndex returns the place of an identifier, or -1.
func (t *Type) IdentifierIndex(name string) int {
	return slices.IndexFunc(t.Identifiers, func(id Identifier) bool { return id.Name == name })
}

// Find returns the action with the given name, or nil.
func Find(actions []Action, name string) *Action {
	if i := slices.IndexFunc(actions, func(a Action) bool { return a.Name == name }); i >= 0 {
		return &actions[i]
	}
	return nil
}

// Names returns the names of the actions.
func Names(actions []Action) []string {
	names := make([]string, len(actions))
	for i := range actions {
		names[i] = actions[i].Name
	}
	return names
}

// Count returns how many of the parameters come from a source.
func Count(params []Param, source Source) (n int) {
	for _, p := range params {
		if p.Source == source {
			n++
		}
	}
	return n
}

// HasPath reports whether the parameter's Value is a JMESPath expression.
func (p Param) HasPath() bool {
	return p.Source == FromData || p.Source == FromRequest || p.Source == FromResponse
}

// Plural reports whether the target is a list of resources.
func (t *Target) Plural() bool {
	return slices.ContainsFunc(t.Identifiers, func(p Param) bool {
		list, _ := SplitList(p.Value)
		return p.HasPath() && list != ""
	})
}

// SplitList splits a path such as "A[].B[].C.D" into the part that gives a list
// and the members to take from each element. list is "" for any other form.
func SplitList(path string) (list string, members []string) {
	end := strings.LastIndexByte(path, ']') + 1
	list, rest := path[:end], path[end:]
	if !strings.HasSuffix(list, "[]") && !strings.HasSuffix(list, "[*]") {
		return "", nil
	}
	members = strings.Split(rest, ".")
	if members[0] != "" || slices.ContainsFunc(members[1:], func(name string) bool { return !isName(name) }) {
		return "", nil
	}
	return list, members[1:]
}

func isName(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool {
		return r != '_' && (r < '0' || r > '9') && (r|0x20 < 'a' || r|0x20 > 'z')
	})
}
