package fake

import "testing"

// LimitRequests lowers the bound on a request's size for one test.
func LimitRequests(t *testing.T, limit int64) {
	usual := maxRequestBytes
	maxRequestBytes = limit
	t.Cleanup(func() { maxRequestBytes = usual })
}
