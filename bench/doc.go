// Package bench measures paws beside aws-sdk-go-v2. See docs/performance.md.
package bench
