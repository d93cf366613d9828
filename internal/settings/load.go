package settings

import "context"

// Load holds the settings that only config.Load reads.
type Load struct {
	ConfigFile, CredentialsFile string
	MFACode                     func(ctx context.Context, serial string) (string, error)
	ConfiguredEndpoints         Switch
	NoDiskCache                 bool
}
