package dialect

import "net/http"

func s3Hooks() Hooks {
	return Hooks{
		BareErrors: true, TakesUnclaimed: true,
		SigningNames:     []string{"s3express", "s3-outposts", "s3-object-lambda"},
		Malformed:        Kind{"MalformedXML", http.StatusBadRequest},
		TooLarge:         Kind{"MaxMessageLengthExceeded", http.StatusBadRequest},
		UnknownOperation: Kind{"MethodNotAllowed", http.StatusMethodNotAllowed},
		Throttled:        Kind{"SlowDown", http.StatusServiceUnavailable},
	}
}
