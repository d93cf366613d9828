package schema

// Kind is the type of a shape.
type Kind uint8

// The kinds. Unions, exceptions and event streams are structures with a flag.
const (
	Structure Kind = iota
	List
	Map
	String
	Boolean
	Integer
	Long
	Float
	Double
	Timestamp
	Blob
	Document
)

var kindNames = [...]string{
	"structure", "list", "map", "string", "boolean", "integer", "long", "float", "double", "timestamp", "blob", "document",
}

// String returns the models' word for the kind.
func (k Kind) String() string { return kindNames[k] }

// Flags are the yes-or-no traits of shapes and members.
type Flags uint32

// The flags. A member has its own and those of its shape.
const (
	Union Flags = 1 << iota
	Exception
	Sensitive
	Deprecated
	Streaming
	RequiresLength
	Sparse
	Flattened
	EventStream
	Event
	Retryable
	Throttling
	SenderFault
	HasMin
	HasMax
	// Sent structures are reachable from an input; the others only AWS sends.
	Sent

	Required
	IdempotencyToken
	HostLabel
	JSONValue
	XMLAttribute
	Payload
	EventPayload
	EventHeader
	// Pointer members are scalars that the generated struct holds by pointer.
	Pointer
	// Base64Text members are strings in the model that paws encodes for the
	// caller. Their Shape is a blob, which the wire formats write as base64.
	Base64Text
	// Lenient members are left unset when their text cannot be read.
	Lenient
)

// Location is the part of an HTTP message that holds a member.
type Location uint8

// The locations.
const (
	InBody Location = iota
	InURI
	InQuery
	InHeader
	InHeaderPrefix
	InStatus
)

// TimeFormat is the spelling of a timestamp.
type TimeFormat uint8

// The time formats. DefaultTime leaves the choice to the protocol and the location.
const (
	DefaultTime TimeFormat = iota
	ISO8601
	EpochSeconds
	HTTPDate
)

// Namespace is an XML namespace declaration.
type Namespace struct{ Prefix, URI string }

// Shape is a type of the model. Shapes may form cycles, and never change once read.
type Shape struct {
	Name  string
	Kind  Kind
	Flags Flags
	// Members of a structure, in the model's order.
	Members []*Member
	// Elem is a list's element or a map's value, and Key a map's key.
	Elem, Key *Member
	Enum      []string
	// Min and Max bound a number or a length, if HasMin and HasMax are set.
	Min, Max  float64
	XMLName   string
	Namespace Namespace
	// ErrorCode is an exception's code on the wire, and Status its HTTP status or 0.
	ErrorCode string
	Status    int
}

// Member is a shape in its place in a structure, list or map.
type Member struct {
	Name     string
	Shape    *Shape
	Flags    Flags
	Location Location
	// LocationName is the name on the wire where the model gives one.
	LocationName string
	QueryName    string
	Namespace    Namespace
	TimeFormat   TimeFormat
	// ContextParam names the endpoint rule parameter that takes this member's value.
	ContextParam string
}

// Is reports whether any of the flags is set.
func (s *Shape) Is(flags Flags) bool { return s.Flags&flags != 0 }

// Is reports whether any of the flags is set on the member or its shape.
func (m *Member) Is(flags Flags) bool { return m.Flags&flags != 0 }

// WireName returns the member's name on the wire. A header prefix may be empty.
func (m *Member) WireName() string {
	if m.LocationName != "" || m.Location == InHeaderPrefix {
		return m.LocationName
	}
	return m.Name
}

// Member returns the member with the given name, or nil.
func (s *Shape) Member(name string) *Member {
	for _, member := range s.Members {
		if member.Name == name {
			return member
		}
	}
	return nil
}

// MemberWith returns the first member that has any of the flags, or nil.
func (s *Shape) MemberWith(flags Flags) *Member {
	for _, member := range s.Members {
		if member.Is(flags) {
			return member
		}
	}
	return nil
}
