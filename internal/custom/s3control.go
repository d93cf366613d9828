package custom

import (
	"slices"
	"strings"

	"github.com/paws-go/paws/internal/client"
	"github.com/paws-go/paws/internal/schema"
)

func s3ControlHooks() *client.Hooks {
	return &client.Hooks{
		BuiltIn: func(_ *client.Call, name string) any {
			if name == "AWS::S3Control::UseArnRegion" {
				return false
			}
			return nil
		},
		Encoded: func(c *client.Call) error {
			c.SendPayloadHash = true
			// The rules put the account in the host name themselves.
			if slices.ContainsFunc(c.Operation.EndpointParams, func(p schema.EndpointParam) bool { return p.Name == "RequiresAccountId" }) {
				c.HostPrefix = strings.TrimPrefix(c.HostPrefix, "{AccountId}.")
			}
			return nil
		},
	}
}
