// Package settings holds what a paws.Option can set beyond the fields of paws.Config.
package settings

import "net/http"

// Settings are copied for each call that has options, so an option replaces a
// map or slice instead of changing it. The zero value is the default.
type Settings struct {
	Profile string

	UseFIPS           bool
	UseDualStack      bool
	DisableHostPrefix bool
	// EndpointParameters are strings and bools, by parameter or built-in name.
	EndpointParameters map[string]any
	// ServiceEndpoint gives the configured URL for a serviceId, or "". Config.Endpoint wins over it.
	ServiceEndpoint func(serviceID string) string

	DisableValidation bool
	Header            http.Header
	AppID             string
	Capture           *ResponseInfo

	RetryMode   string
	MaxAttempts int
}

// ResponseInfo mirrors paws.ResponseInfo, which cannot be imported from here.
type ResponseInfo struct {
	Status    int
	RequestID string
	Header    http.Header
	Attempts  int
}
