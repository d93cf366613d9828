package cli_test

import (
	"context"
	"fmt"

	"github.com/paws-go/paws/cli"
)

func Example() {
	greet := cli.Command{
		Parent: "team", Name: "greet", Summary: "Greet people",
		Args: []cli.Arg{
			{Name: "names", Kind: cli.List, Positional: true, Required: true},
			{Name: "greeting", Default: "hello", Help: "What to say."},
		},
		Run: func(_ context.Context, in *cli.Invocation) error {
			return in.Print(map[string]any{in.String("greeting"): in.Strings("names")})
		},
	}
	// A program's main would call cli.Main(greet) instead.
	app := cli.App{Commands: []cli.Command{greet}}
	code := app.Run(context.Background(), []string{"team", "greet", "Ada", "--greet", "hi", "Grace", "--output", "json"})
	fmt.Println("exit code", code)
	// Output:
	// {
	//     "hi": [
	//         "Ada",
	//         "Grace"
	//     ]
	// }
	// exit code 0
}
