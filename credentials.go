package paws

import (
	"context"
	"fmt"
	"log/slog"
	"time"
)

// Credentials are the keys that sign a request. Printing or logging them never
// shows the secret key or the session token.
type Credentials struct {
	AccessKeyID     string
	SecretAccessKey string
	SessionToken    string

	// AccountID is the account that the keys belong to, if it is known.
	AccountID string
	// Expires is when the keys stop working. The zero time means never.
	Expires time.Time
	// Source says where the keys came from, such as "environment".
	Source string
	// Anonymous sends requests unsigned; the keys are then ignored.
	Anonymous bool
}

// A CredentialsProvider supplies credentials. It must be safe for concurrent use.
type CredentialsProvider interface {
	// Retrieve returns credentials that have not expired.
	Retrieve(ctx context.Context) (Credentials, error)
}

// Format prints the access key id and the source only, whatever the verb.
func (c Credentials) Format(f fmt.State, _ rune) {
	_, _ = fmt.Fprintf(f, "Credentials{AccessKeyID: %q, Source: %q}", c.AccessKeyID, c.Source)
}

// LogValue gives log/slog the access key id and the source only.
func (c Credentials) LogValue() slog.Value {
	return slog.GroupValue(slog.String("access_key_id", c.AccessKeyID), slog.String("source", c.Source))
}
