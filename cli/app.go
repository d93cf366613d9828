package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/cli/internal/cmdline"
	"github.com/paws-go/paws/internal/terminal"
)

// An App is a command line: every service's operations, and Commands.
type App struct {
	// Commands are the custom commands. Of two in the same place the later wins,
	// and each wins over an operation of its name.
	Commands []Command
	// Options are passed to config.Load after those of the global flags.
	Options []paws.Option
	// The standard streams. Those that are nil are the process's own.
	Stdin          io.Reader
	Stdout, Stderr io.Writer
}

// Main runs the process's command line with the given custom commands, and
// exits. Ctrl-C ends the command's context, and a second one ends the process.
func Main(commands ...Command) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	// A closed pipe becomes an error, which lets the command clean up.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	os.Exit((&App{Commands: commands}).Run(ctx, os.Args[1:]))
}

// Run runs one command line, given without the program's name, and returns its exit code.
func (a *App) Run(ctx context.Context, args []string) int {
	in := &Invocation{app: a, Stdin: a.Stdin, Stdout: a.Stdout, Stderr: a.Stderr}
	if in.Stdin == nil {
		in.Stdin = os.Stdin
	}
	if in.Stdout == nil {
		in.Stdout = os.Stdout
	}
	if in.Stderr == nil {
		in.Stderr = os.Stderr
	}
	err := in.run(ctx, slices.Clone(args))
	if err == nil {
		return 0
	}
	code := ExitFailure
	if exit, ok := errors.AsType[*exitError](err); ok {
		if code = exit.code; exit.cause == nil {
			return code
		}
	} else if ctx.Err() != nil {
		return ExitInterrupted
	} else if failure, ok := errors.AsType[*paws.Error](err); ok && failure.Code != "" {
		code = ExitService
	}
	fmt.Fprintln(in.Stderr, "paws:", terminal.Escape(err.Error()))
	return code
}

func (in *Invocation) run(ctx context.Context, args []string) error {
	globals := globalFlags()
	var command *Command
	var rest []string
	for len(args) > 0 && args[0] != "--" {
		if cmdline.IsFlag(args[0]) {
			_, after, _ := globals.Take(args)
			rest, args = append(rest, args[:len(args)-len(after)]...), after
			continue
		}
		parent, found := strings.Join(in.path, " "), command == nil
		for i, c := range in.app.Commands {
			if c.Parent == parent && c.Name == args[0] {
				if command, found = &in.app.Commands[i], true; c.Run == nil {
					command = nil
				}
			}
		}
		if !found {
			break
		}
		in.path, args = append(in.path, args[0]), args[1:]
	}
	if command == nil {
		return Usagef("unknown command %q", strings.Join(in.path, " "))
	}
	table := append(command.table(), globals...)
	var err error
	if in.line, err = table.Parse(append(rest, args...)); err != nil {
		return Usagef("%w", err)
	}
	if err := errors.Join(table.Place(&in.line), table.Missing(&in.line), in.line.CheckChoices()); err != nil {
		return Usagef("%w", err)
	}
	in.args = command.Args
	in.readGlobals()
	if err := in.loadArgs(); err != nil {
		return err
	}
	return command.Run(ctx, in)
}

func (in *Invocation) print(value any) error {
	encoder := json.NewEncoder(in.Stdout)
	encoder.SetIndent("", "    ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
