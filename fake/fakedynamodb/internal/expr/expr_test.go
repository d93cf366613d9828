package expr

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/paws-go/paws/dynamo/attr"
)

func item(text string) attr.Value {
	var members map[string]attr.Value
	if err := json.Unmarshal([]byte(text), &members); err != nil {
		panic(err)
	}
	return attr.M(members)
}

var sample = item(`{"s":{"S":"héllo"},"n":{"N":"5"},"ss":{"SS":["a","b"]},"t":{"BOOL":true},
	"l":{"L":[{"N":"0"},{"N":"1"},{"S":"a"}]},"m":{"M":{"x":{"N":"1"},"y z":{"L":[{"S":"a"}]}}}}`)

func scope() *Scope {
	return NewScope(map[string]string{"#y": "y z"}, item(`{":1":{"N":"1.0"},":5":{"N":"5"},":10":{"N":"1e1"},":a":{"S":"a"},
		":h":{"S":"hé"},":ba":{"SS":["b","a"]},":c":{"SS":["c","a"]},":l":{"L":[{"S":"a"}]},":N":{"S":"N"},":tiny":{"N":"1e-40"}}`).M())
}

var conditions = map[string]bool{
	"n = :5": true, "n < :10": true, "n < :a": false, ":5 <= n": true, "(n) > (:5)": false, "n <> :a": true,
	"gone = lost": false, "gone <> lost": true, "ss = :ba": true, "m.#y = :l": true, "l[1] = m.x": true, "ss[0] = :a": false,
	"n between :1 and :5 AND s > :a": true, "n IN (:1, :5)": true, "size(s) = :5": true, "size(n) < :10": false,
	"begins_with(s, :h)": true, "contains(ss, :a) and contains(l, :1)": true, "contains(s, :a)": false,
	"attribute_type(n, :N)": true, "attribute_exists(m.#y[0])": true, "attribute_not_exists(l[3])": true,
	"n = :5 or n = :1 and n = :10": true, "(n = :5 or n = :1) and n = :10": false, "not n = :1 and not (n = :5)": false,
}

func TestConditions(t *testing.T) {
	for text, want := range conditions {
		s := scope()
		if c := s.Condition("C", &text); s.err != nil || c.Match(sample) != want {
			t.Errorf("%s: want %v; error %v", text, want, s.err)
		}
	}
}

var updates = map[string]string{
	"SET n = n + :1, q = n":                          `{"n":{"N":"6"},"q":{"N":"5"}}`,
	"set q = if_not_exists(q, :10) - :1":             `{"q":{"N":"9"}}`,
	"SET q = list_append(:l, m.#y)":                  `{"q":{"L":[{"S":"a"},{"S":"a"}]}}`,
	"REMOVE l[0], l[1], l[3] SET l[9]=:5, l[7]=:10":  `{"l":{"L":[{"S":"a"},{"N":"10"},{"N":"5"}]}}`,
	"ADD ss :c, n :1, q :5":                          `{"ss":{"SS":["a","b","c"]},"n":{"N":"6"},"q":{"N":"5"}}`,
	"DELETE ss :c, gone :c REMOVE m.#y SET m.x = :a": `{"ss":{"SS":["b"]},"m":{"M":{"x":{"S":"a"}}}}`,
}

func TestUpdates(t *testing.T) {
	for text, changes := range updates {
		want := sample.M()
		for name, v := range item(changes).Members() {
			want[name] = v
		}
		s := scope()
		u := s.Update(&text)
		if s.err != nil {
			t.Fatalf("%s: %v", text, s.err)
		}
		if got, err := u.Apply(sample); err != nil || !Equal(got, attr.M(want)) {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
}

func TestProjection(t *testing.T) {
	got := scope().Projection(new("l[2], l[0], m.#y[0], m.gone, n.x, t")).Apply(sample)
	if want := item(`{"l":{"L":[{"N":"0"},{"S":"a"}]},"m":{"M":{"y z":{"L":[{"S":"a"}]}}},"t":{"BOOL":true}}`); !Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"n = ":                    `Syntax error; token: "<EOF>", near: "="`,
		"n == :1":                 `Syntax error; token: "=", near: "== :1"`,
		"n and n = :1":            `Syntax error; token: "and", near: "n and n"`,
		"((n = :1))":              "redundant parentheses",
		"name = :nope":            "reserved keyword: name",
		"#nope = :1":              "attribute name: #nope",
		"size(s)":                 "not allowed to be used this way",
		"Size(s) = :1":            "Invalid function name; function: Size",
		"n = n":                   "must be distinct",
		"n between :5 and :1":     "lower bound operand: AttributeValue: {N:5}",
		"begins_with(s, :1)":      "operand type: N",
		strings.Repeat("(", 4000): "nested too deeply",
		strings.Repeat("a", 4097): "expression size: 4097",
		"SET n = :1 SET s = :a":   `The "SET" section can only be used once`,
		"SET m.x = :1 REMOVE m":   "overlap with each other; must remove or rewrite one of these paths; path one: [m, x], path two: [m]",
		"SET m.x = :1, m[0] = :1": "conflict with each other",
		"SET n = n + :1 + :1":     `Syntax error; token: "+"`,
		"SET n = :1 ADD s :a":     "operator: ADD, operand type: STRING",
		"SET gone.x = :1":         errUpdatePath.Error(),
		"SET n = gone":            errNoAttribute.Error(),
		"SET n = s + :1":          errOperandType.Error(),
		"SET n = n + :tiny":       "more than 38 significant digits",
	} {
		s := scope()
		if !strings.HasPrefix(text, "SET") {
			s.Condition("C", &text)
		} else if u := s.Update(&text); u != nil {
			_, s.err = u.Apply(sample)
		}
		if s.err == nil || !strings.Contains(s.err.Error(), want) {
			t.Errorf("%.30s: got %v, want %s", text, s.err, want)
		}
	}
}

func TestReservedWordsAreSorted(t *testing.T) {
	if !slices.IsSorted(reservedWords()) {
		t.Error("the search needs them sorted")
	}
}

func FuzzExpressions(f *testing.F) {
	for text := range conditions {
		f.Add(text)
	}
	for text := range updates {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if c := scope().Condition("C", &text); c != nil {
			_, _ = c.KeyComparisons()
			if negated := scope().Condition("C", new("NOT ("+text+")")); negated != nil && negated.Match(sample) == c.Match(sample) {
				t.Fatal("NOT changed nothing")
			}
		}
		if p := scope().Projection(&text); p != nil && ItemSize(p.Apply(sample)) > ItemSize(sample) {
			t.Fatal("the projection grew")
		}
		if u := scope().Update(&text); u != nil {
			if got, err := u.Apply(sample); err == nil && got.Kind() != attr.KindM {
				t.Fatalf("the update left %v", got)
			}
		}
	})
}
