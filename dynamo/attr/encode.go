package attr

import (
	"encoding/base64"
	"errors"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/paws-go/paws/internal/jsonwire"
	"github.com/paws-go/paws/internal/limits"
)

var (
	errZero  = errors.New("the attribute value is not set")
	errText  = errors.New("the text is not valid UTF-8; send it as binary")
	errDepth = errors.New("the attribute value is nested too deeply")
)

// maxDepth is in values, each of which takes two levels of JSON.
const maxDepth = limits.Depth / 2

// MarshalJSON writes DynamoDB's JSON, and null for the zero Value.
func (v Value) MarshalJSON() ([]byte, error) {
	if v.IsZero() {
		return []byte("null"), nil
	}
	return appendValue(nil, v)
}

func appendValue(dst []byte, v Value) ([]byte, error) {
	w := writer{text: dst}
	w.value(v, 0)
	return w.text, w.err
}

type writer struct {
	text []byte
	err  error
}

func (w *writer) put(s string) { w.text = append(w.text, s...) }

func (w *writer) string(s string) {
	if !utf8.ValidString(s) {
		w.err = errText
	}
	w.text = jsonwire.AppendString(w.text, s)
}

// separate writes a comma unless an object or array has only just begun.
func (w *writer) separate() {
	if last := w.text[len(w.text)-1]; last != '{' && last != '[' {
		w.put(",")
	}
}

func (w *writer) value(v Value, depth int) {
	switch kind := v.Kind(); {
	case depth > maxDepth:
		w.err = errDepth
	case kind == KindInvalid:
		w.put("{}")
	case kind == KindUnknown:
		w.put(v.text)
	default:
		w.put(`{"`)
		w.put(tags[kind])
		w.put(`":`)
		w.tagged(v, depth)
		w.put("}")
	}
}

// tagged writes what follows the tag.
func (w *writer) tagged(v Value, depth int) {
	switch v.Kind() {
	case KindS, KindN:
		w.string(v.text)
	case KindB:
		w.text = append(base64.StdEncoding.AppendEncode(append(w.text, '"'), []byte(v.text)), '"')
	case KindBool, KindNull:
		w.put(v.text)
	case KindM:
		w.put("{")
		for name, value := range v.Members() {
			w.member(name, value, depth+1)
		}
		w.put("}")
	default:
		w.put("[")
		for _, elem := range v.node.elems {
			if w.separate(); v.Kind() == KindL {
				w.value(elem, depth+1)
			} else {
				w.tagged(elem, depth)
			}
		}
		w.put("]")
	}
}

func (w *writer) member(name string, v Value, depth int) {
	w.separate()
	w.string(name)
	w.put(":")
	w.value(v, depth)
}

// fault returns the first thing in v that cannot be sent, and its path.
func fault(v Value, depth int) (string, error) {
	switch {
	case v.IsZero():
		return "", errZero
	case depth > maxDepth:
		return "", errDepth
	case v.Kind() == KindS && !utf8.ValidString(v.text):
		return "", errText
	}
	for name, value := range v.Members() {
		if path, err := fault(value, depth+1); err != nil {
			return ".M[" + strconv.Quote(name) + "]" + path, err
		}
	}
	for i, elem := range v.elements() {
		if path, err := fault(elem, depth+1); err != nil {
			return "." + v.Kind().String() + "[" + strconv.Itoa(i) + "]" + path, err
		}
	}
	return "", nil
}

// wireValue and wireItem carry the codecs' methods, which Value should not export.
type (
	wireValue Value
	wireItem  map[string]Value
)

func init() {
	jsonwire.Register(func(v *Value) jsonwire.Custom { return (*wireValue)(v) })
	jsonwire.Register(func(item *map[string]Value) jsonwire.Custom { return (*wireItem)(item) })
}

func (v *wireValue) ReadJSON(r *jsonwire.Reader) { *v = wireValue(readValue(r)) }

func (v *wireValue) AppendJSON(dst []byte) ([]byte, error) { return appendValue(dst, Value(*v)) }

func (v *wireValue) Check(report func(path, problem string)) {
	if path, err := fault(Value(*v), 0); err != nil {
		report(path, err.Error())
	}
}

func (item *wireItem) ReadJSON(r *jsonwire.Reader) { *item = readItem(r) }

func (item *wireItem) AppendJSON(dst []byte) ([]byte, error) {
	var room [24]string
	names := room[:0]
	for name := range *item {
		names = append(names, name)
	}
	slices.Sort(names)
	w := writer{text: append(dst, '{')}
	for _, name := range names {
		w.member(name, (*item)[name], 0)
	}
	return append(w.text, '}'), w.err
}

func (item *wireItem) Check(report func(path, problem string)) {
	var faulty []string
	for name, v := range *item {
		if _, err := fault(v, 0); err != nil {
			faulty = append(faulty, name)
		}
	}
	slices.Sort(faulty)
	for _, name := range faulty {
		path, err := fault((*item)[name], 0)
		report("["+strconv.Quote(name)+"]"+path, err.Error())
	}
}
