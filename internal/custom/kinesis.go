package custom

import (
	"errors"

	"github.com/paws-go/paws/internal/client"
)

func kinesisHooks() *client.Hooks {
	return &client.Hooks{
		// The token of ListShards stands for these members, and Kinesis refuses it together with them.
		Paging: func(c *client.Call) error {
			if c.Operation.Name != "ListShards" || c.Input.Get("NextToken").Text() == "" {
				return nil
			}
			return errors.Join(c.SetInput("StreamName", nil), c.SetInput("ExclusiveStartShardId", nil), c.SetInput("StreamCreationTimestamp", nil))
		},
	}
}
