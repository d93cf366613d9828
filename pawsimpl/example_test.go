package pawsimpl_test

import (
	"fmt"

	"github.com/paws-go/paws/pawsimpl"
)

// A generated error's Error method is this one call.
func ExampleErrorText() {
	fmt.Println(pawsimpl.ErrorText("QueueDoesNotExist", "no such queue"))
	// Output: QueueDoesNotExist: no such queue
}
