package schema

import "sync"

// Handle is a schema that is opened on first use, with the Go types of its
// errors if it belongs to a generated package. paws.Service is this type.
type Handle struct {
	data     *string
	newError func(name string) error

	once    sync.Once
	service *Service
	err     error
}

// NewHandle does no work, so that a package can call it at start-up. newError may be nil.
func NewHandle(data *string, newError func(name string) error) *Handle {
	return &Handle{data: data, newError: newError}
}

// Open returns the schema.
func (h *Handle) Open() (*Service, error) {
	h.once.Do(func() {
		if h.data == nil {
			h.data = new(string)
		}
		h.service, h.err = Open(*h.data)
	})
	return h.service, h.err
}

// NewError returns a pointer to a new value of the Go type of the exception with
// the given shape name, or nil if there is none.
func (h *Handle) NewError(name string) error {
	if h.newError == nil {
		return nil
	}
	return h.newError(name)
}
