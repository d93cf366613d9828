// Package ready lists the fakes that come with paws, for pawstest and paws local.
package ready

import (
	"errors"

	"github.com/paws-go/paws/fake"
)

// Register gives cloud a fresh fake of every service that has one.
func Register(cloud *fake.Cloud) error {
	return errors.Join(
		// One line a service, as in: cloud.Register(sqs.Service, fakesqs.New()),
		nil,
	)
}
