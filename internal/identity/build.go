package identity

import (
	"cmp"
	"context"
	"fmt"

	"github.com/paws-go/paws"
	"github.com/paws-go/paws/internal/credcache"
	"github.com/paws-go/paws/internal/profile"
)

// build turns a plan into a provider. Each step keeps its own credentials.
func (o ChainOptions) build(source *profile.Source, steps []step) (credcache.Provider, error) {
	var provider credcache.Provider
	for _, s := range steps {
		next, err := o.provider(source, s, provider)
		if err != nil {
			return nil, err
		}
		provider = next
	}
	return provider, nil
}

func (o ChainOptions) provider(source *profile.Source, s step, previous paws.CredentialsProvider) (credcache.Provider, error) {
	switch s.source {
	case SourceAssumeRole, SourceWebIdentity, SourceSSO, SourceLogin:
		_ = previous
		return nil, fmt.Errorf("credentials from %s are not supported", s.source)
	case SourceProcess:
		words, err := splitCommand(source.Env, s.command)
		return cached(func(ctx context.Context) (paws.Credentials, error) {
			keys, err := Process(ctx, words[0], words[1:]...)
			keys.AccountID = cmp.Or(keys.AccountID, s.keys.AccountID)
			return keys, err
		}), err
	case SourceContainer:
		via := o.Local()
		return cached(func(ctx context.Context) (paws.Credentials, error) { return Container(ctx, source.Env, via) }), nil
	case SourceIMDS:
		imds, err := NewIMDS(source, o.Local())
		if s.lastResort {
			return credcache.New(lastResort{imds, describeSearch(source)}), err
		}
		return credcache.New(imds), err
	}
	if s.keys.Expires.IsZero() {
		return &fixed{s.keys}, nil
	}
	return credcache.New(&fixed{s.keys}), nil
}

func cached(fetch fetchFunc) credcache.Provider { return credcache.New(fetch) }

type fixed struct{ keys paws.Credentials }

func (f *fixed) Retrieve(context.Context) (paws.Credentials, error) { return f.keys, nil }
func (f *fixed) Invalidate()                                        {}

// lastResort ends the chain: its failure means that there are no credentials anywhere.
type lastResort struct {
	*IMDS
	searched string
}

func (l lastResort) Retrieve(ctx context.Context) (paws.Credentials, error) {
	keys, err := l.IMDS.Retrieve(ctx)
	if err != nil && ctx.Err() == nil {
		// The cause is not wrapped: a client would take a network error for a reason to retry.
		err = fmt.Errorf("%w: %s; %s", ErrNotFound, l.searched, err.Error())
	}
	return keys, err
}

func describeSearch(source *profile.Source) string {
	environment := "the environment has no AWS_ACCESS_KEY_ID or AWS_WEB_IDENTITY_TOKEN_FILE"
	if source.Explicit {
		environment = "keys in the environment are not used, because a profile was named"
	}
	paths := source.Files.Paths
	return fmt.Sprintf("%s; %s (in %s and %s); no container endpoint is set", environment, describeEmpty(source.Name, source.Section),
		cmp.Or(paths.Credentials, "~/.aws/credentials"), cmp.Or(paths.Config, "~/.aws/config"))
}
