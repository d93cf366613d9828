//go:build !unix

package localcmd

import (
	"os"
	"syscall"
)

func passedOn() []os.Signal { return []os.Signal{os.Interrupt, syscall.SIGTERM} }

// witness has nothing to watch here: a console's events reach all its processes.
type witness struct{}

func newWitness() *witness { return new(witness) }

func (*witness) reached(_ *os.Process, received os.Signal) bool { return received == os.Interrupt }

func (*witness) close() {}
