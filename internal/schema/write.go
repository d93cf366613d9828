package schema

import (
	"encoding/binary"
	"slices"
	"strings"
)

// Definition is a whole service in memory, as the model loader builds it.
type Definition struct {
	Metadata
	Operations []*Operation
	Waiters    []Waiter
	// Errors are all the exceptions, including those that no operation lists.
	Errors []*Shape
}

// Operation returns the operation with the given name, or nil.
func (d *Definition) Operation(name string) *Operation {
	for _, op := range d.Operations {
		if op.Name == name {
			return op
		}
	}
	return nil
}

// Shapes returns every shape that the definition reaches, in a stable order.
func (d *Definition) Shapes() []*Shape {
	var roots []*Shape
	for _, op := range d.Operations {
		roots = append(append(roots, op.Input, op.Output), op.Errors...)
	}
	return Reachable(append(roots, d.Errors...)...)
}

// Reachable returns the roots and all shapes below them, each once.
func Reachable(roots ...*Shape) []*Shape {
	var found []*Shape
	seen := map[*Shape]bool{}
	add := func(s *Shape) {
		if !seen[s] {
			seen[s] = true
			found = append(found, s)
		}
	}
	for _, root := range roots {
		add(root)
	}
	for i := 0; i < len(found); i++ {
		for _, m := range found[i].Members {
			add(m.Shape)
		}
		for _, m := range [...]*Member{found[i].Key, found[i].Elem} {
			if m != nil {
				add(m.Shape)
			}
		}
	}
	return found
}

// Encode returns the compact form, which [Open] reads. Equal definitions give equal bytes.
func (d *Definition) Encode() string {
	ops := slices.SortedFunc(slices.Values(d.Operations), func(a, b *Operation) int { return strings.Compare(a.Name, b.Name) })
	shapes := d.Shapes()
	w := &writer{texts: map[string]uint64{"": 0}, shapes: map[*Shape]uint64{}}
	w.head = make([]byte, headerSize+4*(len(ops)+len(shapes)+len(d.Errors)))
	for i, s := range shapes {
		w.shapes[s] = uint64(i)
	}

	var starts []int
	mark := func() { starts = append(starts, len(w.records)) }
	mark()
	codeMetadata(w, &d.Metadata)
	mark()
	list(w, &d.Waiters, codeWaiter)
	for _, op := range ops {
		mark()
		codeOperation(w, op)
	}
	for _, s := range shapes {
		mark()
		codeShape(w, s)
	}
	for _, s := range d.Errors {
		mark()
		texts(w, &s.Name, &s.ErrorCode)
		w.shape(&s)
	}

	words := []int{formatVersion, len(w.head) + len(w.records), len(ops), len(shapes), len(d.Errors)}
	for _, start := range starts {
		words = append(words, len(w.head)+start)
	}
	copy(w.head, magic)
	for i, word := range words {
		binary.LittleEndian.PutUint32(w.head[len(magic)+4*i:], uint32(word))
	}
	return string(w.head) + string(w.records)
}

type writer struct {
	head    []byte // the header, the tables and the string pool
	records []byte
	texts   map[string]uint64
	shapes  map[*Shape]uint64
}

func (w *writer) number(n *uint64) { w.records = binary.AppendUvarint(w.records, *n) }

func (w *writer) shape(s **Shape) { w.number(new(w.shapes[*s])) }

func (w *writer) text(s *string) {
	offset, ok := w.texts[*s]
	if !ok {
		offset = uint64(len(w.head))
		w.texts[*s] = offset
		w.head = append(binary.AppendUvarint(w.head, uint64(len(*s))), *s...)
	}
	w.number(&offset)
}
