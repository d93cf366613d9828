package operation

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/paws-go/paws/cli/internal/cmdline"
	"github.com/paws-go/paws/cli/internal/paramfile"
	"github.com/paws-go/paws/internal/schema"
)

// Paging says how to fetch the pages of a call. Zero values are for flags that were not given.
type Paging struct {
	StartingToken      string
	PageSize, MaxItems int
}

// addPaging adds the paging flags. Where a member has a flag of the same name,
// that flag sets the member whenever automatic paging is off.
func (c *Command) addPaging(p *schema.Paginator) {
	c.Paginator, c.manualPaging = p, slices.Clone(p.InputTokens)
	if p.LimitKey != "" {
		c.manualPaging = append(c.manualPaging, p.LimitKey)
	}
	c.hide(c.manualPaging...)
	for _, flag := range []cmdline.Flag{
		{Name: FlagStartingToken, Type: "string", Help: "The NextToken of an earlier result, to go on from."},
		{Name: FlagPageSize, Type: "integer", Help: "How many items to ask for in each request."},
		{Name: FlagMaxItems, Type: "integer", Help: "The most items to print. If there are more, the result has a NextToken."},
	} {
		if arg := c.arg(flag.Name); arg != nil {
			arg.Hidden, arg.Help = false, flag.Help
		} else if flag.Name != FlagPageSize || p.LimitKey != "" {
			c.addPlain(flag)
		}
	}
}

// manualReason returns what turns automatic paging off, or "".
func (call *Call) manualReason() string {
	if call.NoPaginate {
		return "--no-paginate"
	}
	for _, member := range call.command.manualPaging {
		arg := call.command.ArgOf(member)
		if arg == nil || !call.has(member) {
			continue
		}
		if !call.line.Has(arg.Name) {
			return member + " in the input"
		}
		if arg.Name != FlagMaxItems && arg.Name != "--start-token" {
			return arg.Name
		}
	}
	return ""
}

func (call *Call) readPaging() error {
	c := call.command
	if c.Paginator == nil {
		return nil
	}
	manual, paging := call.manualReason(), new(Paging)
	for _, name := range []string{FlagStartingToken, FlagPageSize, FlagMaxItems} {
		arg := c.arg(name)
		switch {
		case !call.line.Has(name) || arg.Own && (manual != "" || name == FlagPageSize && c.Paginator.LimitKey == ""):
			continue
		case manual != "":
			return fmt.Errorf("%s cannot be given with %s, which turns automatic paging off", name, manual)
		case arg.Own:
			call.Input.Delete(arg.Member.Name)
		}
		if err := paging.set(name, call.line.Value(name)); err != nil {
			return &ArgError{arg, err}
		}
	}
	if manual == "" {
		call.Paging = paging
	}
	return nil
}

func (p *Paging) set(flag, text string) error {
	loaded, err := paramfile.LoadText(text)
	if err != nil {
		return err
	}
	if flag == FlagStartingToken {
		p.StartingToken = loaded
		return nil
	}
	n, err := strconv.Atoi(strings.TrimSpace(loaded))
	switch {
	case err != nil || n < 1:
		return fmt.Errorf("%q is not a positive whole number", text)
	case flag == FlagPageSize:
		p.PageSize = n
	default:
		p.MaxItems = n
	}
	return nil
}

// ResultLists returns the paths of the lists that hold the output's items: those
// that its paginator names, or its only member.
func (c *Command) ResultLists() (lists []string) {
	output := c.Operation.Output
	var paths []string
	if c.Paginator != nil {
		paths = c.Paginator.ResultKeys
	} else if len(output.Members) == 1 {
		paths = []string{output.Members[0].Name}
	}
	for _, path := range paths {
		if m := memberAt(output, path); m != nil && m.Shape.Kind == schema.List {
			lists = append(lists, path)
		}
	}
	return lists
}
