// Package builtin holds the custom commands of the paws binary: those that are
// more than one call of one operation.
package builtin

import (
	"github.com/paws-go/paws/cli"
	"github.com/paws-go/paws/cli/internal/gencmd"
	"github.com/paws-go/paws/cli/internal/logscmd"
)

// Commands returns the built-in custom commands.
func Commands() []cli.Command {
	var all []cli.Command
	// One line for each package of commands under cli/internal, in alphabetical order.
	all = append(all, gencmd.Commands()...)
	all = append(all, logscmd.Commands()...)
	return all
}
