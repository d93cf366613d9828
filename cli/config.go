package cli

import (
	"context"
	"os"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/credentials"
)

// Config loads the configuration on its first call: the environment and the
// profile, with the global flags over them. Return its error as it is, so that
// the exit code is [ExitConfig].
func (in *Invocation) Config(ctx context.Context) (paws.Config, error) {
	in.configOnce.Do(func() { in.config, in.configErr = in.loadConfig(ctx) })
	return in.config, in.configErr
}

func (in *Invocation) loadConfig(context.Context) (paws.Config, error) {
	cfg := paws.Config{Region: in.Globals.Region, Endpoint: in.Globals.Endpoint}
	cfg.Credentials = credentials.Static(os.Getenv("AWS_ACCESS_KEY_ID"), os.Getenv("AWS_SECRET_ACCESS_KEY"), os.Getenv("AWS_SESSION_TOKEN"))
	return cfg.With(in.app.Options...), nil
}
