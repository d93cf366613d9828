package s3cmd

import (
	"path"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestMatch(t *testing.T) {
	for _, c := range []struct {
		pattern, name string
		want          bool
	}{
		{"*", "a/b", true}, {"*.txt", "a/b.txt", true}, {"*.txt", "a.txt.gz", false}, {"a", "b/a", false}, {"a/*", "a/b/c", true},
		{"?", "é", true}, {"[a-c]x", "bx", true}, {"[!a-c]x", "bx", false}, {"[]]", "]", true}, {"[!]]", "a", true},
		{"[a", "[a", true}, {"[a-]", "-", true}, {`\*`, `\a`, true}, {"", "a", false}, {"a**", "a", true},
		{strings.Repeat("*a", 30) + "b", strings.Repeat("a", 100), false},
	} {
		if got := match([]rune(c.pattern), []rune(c.name)); got != c.want {
			t.Errorf("match(%q, %q) = %v", c.pattern, c.name, got)
		}
	}
}

func FuzzMatch(f *testing.F) {
	f.Add("*.t?t", "a.txt")
	f.Add("[!a-", "[")
	f.Fuzz(func(t *testing.T, pattern, name string) {
		got := match([]rune(pattern), []rune(name))
		// Without sets, escapes and slashes, package path has the same rules. It steps by bytes, so ASCII only.
		if all := pattern + name; !strings.ContainsAny(all, `[\/`) && !strings.ContainsFunc(all, func(r rune) bool { return r >= utf8.RuneSelf }) {
			if want, _ := path.Match(pattern, name); got != want {
				t.Errorf("match(%q, %q) = %v", pattern, name, got)
			}
		}
		if size := parseSize(pattern); size < 0 {
			t.Errorf("parseSize(%q) = %d", pattern, size)
		}
	})
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]int64{"100": 100, "8MB": 8 << 20, "1gib": 1 << 30, "2KB/s": 2048, "8Kb/s": 1024, "1.5MB": 0, "-1": 0, "MB": 0, "9999999999TB": 0} {
		if got := parseSize(text); got != want {
			t.Errorf("parseSize(%q) = %d, want %d", text, got, want)
		}
	}
	for n, want := range map[int64]string{0: "0 Bytes", 1: "1 Byte", 1023: "1023 Bytes", 1536: "1.5 KiB", 1<<20 - 1: "1.0 MiB", 1 << 62: "4.0 EiB"} {
		if got := humanSize(n); got != want {
			t.Errorf("humanSize(%d) = %q, want %q", n, got, want)
		}
	}
}

func TestGuessContentType(t *testing.T) {
	for name, want := range map[string]string{
		"a/B.HTML": "text/html", "a.json.gz": "application/json", "a.tar.gz": "application/x-tar", "a.gz": "", ".css": "", "a.b/c": "",
	} {
		if got := guessContentType(name); got != want {
			t.Errorf("guessContentType(%q) = %q, want %q", name, got, want)
		}
	}
}
