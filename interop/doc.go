// Package interop tests paws against servers and clients that were not written for it.
package interop
