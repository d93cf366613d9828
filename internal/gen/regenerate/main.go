// Command regenerate rewrites all generated code in the checkout. Run it from the top:
//
//	go run ./internal/gen/regenerate [-models DIR] [-check] [STEP...]
//
// With steps named, it runs only those.
package main

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/paws-go/paws/internal/gen"
)

func main() {
	models := flag.String("models", "../shared/models", "the models `folder`, in botocore's layout")
	check := flag.Bool("check", false, "write nothing, and fail if a generated file is out of date")
	flag.Parse()
	if err := run(*models, *check, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "regenerate:", err)
		os.Exit(1)
	}
}

func run(models string, check bool, only []string) error {
	for _, name := range only {
		if !slices.ContainsFunc(steps, func(s step) bool { return s.name == name }) {
			return fmt.Errorf("there is no step %q", name)
		}
	}
	files := map[string][]byte{}
	for _, step := range steps {
		if len(only) > 0 && !slices.Contains(only, step.name) {
			continue
		}
		made, err := step.files(models)
		if err != nil {
			return fmt.Errorf("%s: %w", step.name, err)
		}
		maps.Copy(files, made)
	}
	if !check {
		written, err := gen.Write(".", files)
		fmt.Printf("%d of %d generated files changed\n", len(written), len(files))
		return err
	}
	stale, err := gen.Stale(".", files)
	if err == nil && len(stale) > 0 {
		err = fmt.Errorf("out of date; run go run ./internal/gen/regenerate:\n  %s", strings.Join(stale, "\n  "))
	}
	return err
}
