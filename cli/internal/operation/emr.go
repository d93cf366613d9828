package operation

import (
	"errors"
	"strings"

	"github.com/paws-go/paws/cli/internal/cmdline"
	"github.com/paws-go/paws/cli/internal/value"
	"github.com/paws-go/paws/internal/schema"
)

func emr(c *Command) {
	switch c.Operation.Name {
	case "AddTags":
		c.remove(c.ArgOf("Tags"))
		c.addTexts("--tags", "Tags, each as key=value or key.", setEMRTags).Required = true
	case "ListClusters":
		addStates(c, "--active", "STARTING", "BOOTSTRAPPING", "RUNNING", "WAITING", "TERMINATING").excluding("--terminated", "--failed")
		addStates(c, "--terminated", "TERMINATED").excluding("--failed")
		addStates(c, "--failed", "TERMINATED_WITH_ERRORS")
	}
}

func setEMRTags(call *Call, pairs []any) error {
	tags := make([]any, len(pairs))
	for i, pair := range pairs {
		text, ok := pair.(string)
		if !ok {
			return errors.New("write each tag as key=value")
		}
		key, setting, _ := strings.Cut(text, "=")
		tags[i] = value.Object("Key", key, "Value", setting)
	}
	call.Input.Set("Tags", tags)
	return nil
}

func addStates(c *Command, flag string, states ...string) *Arg {
	arg := c.addPlain(cmdline.Flag{
		Name: flag, Arity: cmdline.None, Type: schema.Boolean.String(), Help: "Short for --cluster-states " + strings.Join(states, " ") + ".",
	})
	arg.apply = func(call *Call, _ any) error { call.Input.Set("ClusterStates", states); return nil }
	return arg.excluding("--cluster-states")
}
