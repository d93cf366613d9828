// Package ready lists the fakes that come with paws, for pawstest and paws local.
package ready

import (
	"errors"

	"github.com/paws-go/paws/fake"
	"github.com/paws-go/paws/fake/fakekinesis"
	"github.com/paws-go/paws/service/kinesis"
)

// Register gives cloud a fresh fake of every service that has one.
func Register(cloud *fake.Cloud) error {
	return errors.Join(
		// One line a service, as in: cloud.Register(sqs.Service, fakesqs.New()),
		cloud.Register(kinesis.Service, fakekinesis.New()),
	)
}
