package bind

import (
	"errors"

	"github.com/paws-go/paws/internal/limits"
)

// ErrTooMany is the error of a decoder that has used up its [Allowance].
var ErrTooMany = errors.New("the body holds so many structures that they would exceed the limit on memory")

// Allowance is the memory that the structures decoded from one body may still take.
type Allowance int64

// AllowanceFor returns the allowance of a body of the given size.
func AllowanceFor(size int) Allowance {
	return min(limits.DecodedBase+limits.DecodedFactor*Allowance(size), limits.DecodedBytes)
}

// Spend pays for one structure, and reports whether there was enough.
func (a *Allowance) Spend(p *Plan) bool {
	*a -= p.structSize
	return *a >= 0
}
