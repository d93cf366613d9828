// Package builtin holds the custom commands of the paws binary: those that are
// more than one call of one operation.
package builtin

import (
	"github.com/paws-go/paws/cli"
	"github.com/paws-go/paws/cli/internal/configurecmd"
	"github.com/paws-go/paws/cli/internal/consolecmd"
	"github.com/paws-go/paws/cli/internal/dynamocmd"
	"github.com/paws-go/paws/cli/internal/ekscmd"
	"github.com/paws-go/paws/cli/internal/gencmd"
	"github.com/paws-go/paws/cli/internal/inventorycmd"
	"github.com/paws-go/paws/cli/internal/localcmd"
	"github.com/paws-go/paws/cli/internal/logscmd"
	"github.com/paws-go/paws/cli/internal/passwordcmd"
	"github.com/paws-go/paws/cli/internal/s3cmd"
	"github.com/paws-go/paws/cli/internal/ssocmd"
	"github.com/paws-go/paws/cli/internal/tailcmd"
)

// Commands returns the built-in custom commands.
func Commands() []cli.Command {
	var all []cli.Command
	// One line for each package of commands under cli/internal, in alphabetical order.
	all = append(all, configurecmd.Commands()...)
	all = append(all, consolecmd.Commands()...)
	all = append(all, dynamocmd.Commands()...)
	all = append(all, ekscmd.Commands()...)
	all = append(all, gencmd.Commands()...)
	all = append(all, inventorycmd.Commands()...)
	all = append(all, localcmd.Commands()...)
	all = append(all, logscmd.Commands()...)
	all = append(all, passwordcmd.Commands()...)
	all = append(all, s3cmd.Commands()...)
	all = append(all, ssocmd.Commands()...)
	all = append(all, tailcmd.Commands()...)
	return all
}
