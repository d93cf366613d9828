package client

import "github.com/paws-go/paws/internal/protocol"

// Hooks are what one service does differently. Any of them may be nil. They run
// for typed calls, dynamic calls and the command line alike.
type Hooks struct {
	// Prepare runs before validation. It changes the input through Call.SetInput.
	Prepare func(*Call) error
	// Paging runs once for a pager, and changes its input through Call.SetInput.
	Paging func(*Call) error
	// BuiltIn gives the value of a built-in endpoint parameter that no option sets, or nil.
	BuiltIn func(call *Call, name string) any
	// Encoded runs once the endpoint is resolved and Call.Request is encoded.
	Encoded func(*Call) error
	// Received sees Call.Response before it is decoded, and may change its status or body.
	Received func(*Call) error
	// Decoded runs once Call.Output holds a successful result.
	Decoded func(*Call) error
	// Failed may amend a service's error before it is returned.
	Failed func(*Call, *protocol.Failure)
}

func (c *Call) hook(hook func(*Call) error) error {
	if hook == nil {
		return nil
	}
	return hook(c)
}

// SetInput sets a member of the input, or removes it if value is nil. The
// caller's own input is never changed.
func (c *Call) SetInput(member string, value any) error {
	if !c.ownsInput {
		c.Input, c.ownsInput = c.Input.Copy(), true
	}
	return c.Input.Set(member, value)
}
