package dialect

import "github.com/paws-go/paws/internal/protocol"

// ssoOIDCHooks puts the message where OAuth has it.
func ssoOIDCHooks() Hooks {
	return Hooks{Failed: func(_ *Exchange, failure *protocol.Failure) {
		if failure.Fields == nil && failure.Message != "" {
			failure.Fields = map[string]string{"error_description": failure.Message}
		}
	}}
}
