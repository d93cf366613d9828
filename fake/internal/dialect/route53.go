package dialect

import "net/http"

// route53Hooks leaves InvalidChangeBatch in the usual envelope: the service uses
// both that and one of its own, and every SDK reads the usual one.
func route53Hooks() Hooks {
	return Hooks{Malformed: Kind{"InvalidInput", http.StatusBadRequest}, Invalid: invalidAs("InvalidInput", "InvalidInput")}
}
