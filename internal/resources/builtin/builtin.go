// Package builtin holds the compiled definitions of the resources that come with paws.
package builtin

import "github.com/paws-go/paws/internal/resources/definition"

// Names returns the package names of the services that have a definition, sorted.
func Names() []string {
	names := make([]string, len(all))
	for i, entry := range &all {
		names[i] = entry.name
	}
	return names
}

// Lookup returns the definition of the service with the given package name, or nil.
func Lookup(name string) *definition.Service {
	for _, entry := range &all {
		if entry.name == name {
			return entry.service
		}
	}
	return nil
}
