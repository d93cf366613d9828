// Command paws calls any AWS service from the shell. It takes the command lines
// of the AWS CLI; run "paws help" for the rest.
package main

import (
	"github.com/paws-go/paws/cli"
	"github.com/paws-go/paws/cli/builtin"
)

func main() { cli.Main(builtin.Commands()...) }
