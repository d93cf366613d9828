package dialect

import "strings"

// geoMapsHooks drops the version that AWS's endpoints have in their path, and a custom one does not.
func geoMapsHooks() Hooks {
	return Hooks{Received: func(x *Exchange) error {
		if rest, ok := strings.CutPrefix(x.Request.Path, "/v2/"); ok {
			x.Request.Path = "/" + rest
		}
		return nil
	}}
}
