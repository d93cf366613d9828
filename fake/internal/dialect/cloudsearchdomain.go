package dialect

import (
	"io"
	"net/http"
	"strings"

	"github.com/paws-go/paws/internal/protocol"
)

// cloudSearchDomainHooks turns a search that was posted as a form back into the model's GET.
func cloudSearchDomainHooks() Hooks {
	return Hooks{Claims: isPostedSearch, Received: func(x *Exchange) error {
		const maxForm = 1 << 20
		r := &x.Request
		if !isPostedSearch(r) {
			return nil
		}
		var err error
		if r.Stream != nil {
			r.Body, err = io.ReadAll(io.LimitReader(r.Stream, maxForm+1))
		}
		if err != nil || len(r.Body) > maxForm {
			return Kind{"SearchException", http.StatusBadRequest}.With("the search is cut short, or longer than 1 MiB")
		}
		r.Method, r.Query, r.Body, r.Stream = http.MethodGet, string(r.Body), nil, nil
		return nil
	}}
}

func isPostedSearch(r *protocol.Message) bool {
	return r.Method == http.MethodPost && strings.HasSuffix(r.Path, "/search")
}
