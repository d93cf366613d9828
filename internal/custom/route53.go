package custom

import (
	"strings"

	"github.com/paws-go/paws/internal/client"
	"github.com/paws-go/paws/internal/protocol"
	"github.com/paws-go/paws/internal/xmlwire"
)

func route53Hooks() *client.Hooks {
	return &client.Hooks{Prepare: trimRoute53IDs, Failed: readInvalidChangeBatch}
}

// trimRoute53IDs lets callers pass ids as the service returns them: /hostedzone/Z123.
func trimRoute53IDs(c *client.Call) error {
	for _, member := range c.Operation.Input.Members {
		if name := member.Shape.Name; name != "ResourceId" && name != "DelegationSetId" && name != "ChangeId" {
			continue
		}
		id := c.Input.Get(member.Name).Text()
		if slash := strings.LastIndexByte(id, '/'); slash >= 0 {
			if err := c.SetInput(member.Name, id[slash+1:]); err != nil {
				return err
			}
		}
	}
	return nil
}

// readInvalidChangeBatch reads the one error that has an envelope of its own.
func readInvalidChangeBatch(c *client.Call, failure *protocol.Failure) {
	const code = "InvalidChangeBatch"
	var r xmlwire.Reader
	var root, child, item xmlwire.Tag
	if r.Reset(c.Response.Body); !r.Root(&root) || string(r.Name(&root)) != code {
		return
	}
	var messages []string
	for r.Child(&root, &child) {
		for isList := string(r.Name(&child)) == "Messages"; r.Child(&child, &item); {
			if text := r.Text(&item); isList {
				messages = append(messages, string(text))
			}
		}
	}
	failure.Code, failure.Type, failure.Message = code, "", strings.Join(messages, "; ")
	failure.Shape = c.Service.ErrorNamed(code)
}
