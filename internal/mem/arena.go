package mem

const (
	// chunkSize bounds what one kept string can pin.
	chunkSize = 2048
	slabSize  = 16
)

// Arena batches the many small allocations of one decoded message into small
// chunks. Nothing is ever reused, so what it hands out lives as long as it is
// referenced. The zero value is ready.
type Arena struct {
	// Budget is an upper bound on the text still to come, if known. It keeps the
	// chunk of a small message small.
	Budget int

	text    []byte
	words   []uint64
	strings []string
}

// String returns a copy of b.
func (a *Arena) String(b []byte) string {
	n := len(b)
	if n > len(a.text) {
		if n > chunkSize/4 {
			return string(b)
		}
		size := chunkSize
		if a.Budget > 0 {
			size = min(size, max(a.Budget, n))
		}
		a.text = make([]byte, size)
	}
	if n == 0 {
		return ""
	}
	kept := a.text[:n]
	copy(kept, b)
	a.text = a.text[n:]
	return String(kept)
}

// Word allocates a zero bool, integer or float.
func (a *Arena) Word() Ptr {
	if len(a.words) == 0 {
		a.words = make([]uint64, slabSize)
	}
	p := &a.words[0]
	a.words = a.words[1:]
	return Of(p)
}

// StringHeader allocates an empty string variable.
func (a *Arena) StringHeader() Ptr {
	if len(a.strings) == 0 {
		a.strings = make([]string, slabSize)
	}
	p := &a.strings[0]
	a.strings = a.strings[1:]
	return Of(p)
}
