// Package limits states the bounds on what paws reads. All are above anything AWS sends.
package limits

const (
	// Depth is how deeply values may nest. DynamoDB, the deepest, allows 32 levels,
	// which take 64 on the wire.
	Depth = 512
	// ReplyBytes bounds a response body that is decoded in memory. Streamed bodies have no bound.
	ReplyBytes = 256 << 20
	// ErrorBytes bounds what is read of an error response.
	ErrorBytes = 4 << 20
)
