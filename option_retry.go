package paws

import "github.com/paws-go/paws/internal/settings"

// RetryMode is a strategy for retrying failed attempts.
type RetryMode string

const (
	// RetryStandard backs off exponentially with jitter, within a retry quota. It is the default.
	RetryStandard RetryMode = "standard"
	// RetryAdaptive also slows the whole client down while the service throttles it.
	RetryAdaptive RetryMode = "adaptive"
)

// WithRetryMode sets the retry strategy.
func WithRetryMode(mode RetryMode) Option {
	return func(_ *Config, s *settings.Settings) { s.RetryMode = string(mode) }
}

// WithMaxAttempts limits the attempts of a call, the first included: 1 turns
// retries off, and 0 restores the service's default.
func WithMaxAttempts(n int) Option {
	return func(_ *Config, s *settings.Settings) { s.MaxAttempts = n }
}
