// Package prose turns the HTML of the models' documentation into plain text.
package prose

import (
	"strings"
	"unicode"

	"golang.org/x/net/html"
)

// Lines returns text as wrapped paragraphs with an empty line between them. List
// items start with "  - ", as in Go doc comments, and a link's address follows its text.
func Lines(text string, width int) []string {
	w := writer{width: width}
	tokens := html.NewTokenizer(strings.NewReader(text))
	for kind := tokens.Next(); kind != html.ErrorToken; kind = tokens.Next() {
		token := tokens.Token()
		if kind == html.TextToken {
			w.paragraph.WriteString(token.Data)
		} else {
			w.tag(token, kind != html.EndTagToken)
		}
	}
	w.flush()
	return w.lines
}

type writer struct {
	width     int
	lines     []string
	paragraph strings.Builder
	// label goes in front of the next paragraph, and link after the current anchor.
	label, link    string
	listDepth      int
	bullet, inList bool
}

func (w *writer) tag(token html.Token, opens bool) {
	switch token.Data {
	case "a":
		if !opens && w.link != "" && !strings.Contains(w.paragraph.String(), w.link) {
			w.paragraph.WriteString(" (" + w.link + ")")
		}
		w.link = ""
		for _, attribute := range token.Attr {
			if attribute.Key == "href" && strings.HasPrefix(strings.TrimSpace(attribute.Val), "http") {
				w.link = strings.TrimSpace(attribute.Val)
			}
		}
	case "ul", "ol", "dl":
		if w.flush(); opens {
			w.listDepth++
		} else {
			w.listDepth = max(w.listDepth-1, 0)
		}
	case "li", "dt":
		w.flush()
		w.bullet = opens
	case "note", "important":
		if w.flush(); opens {
			w.label = strings.ToUpper(token.Data[:1]) + token.Data[1:] + ": "
		}
	case "p", "br", "dd", "div", "pre", "tr", "fullname", "h1", "h2", "h3", "h4":
		w.flush()
	case "td", "th":
		w.paragraph.WriteByte(' ')
	}
}

func (w *writer) flush() {
	words := strings.FieldsFunc(w.paragraph.String(), func(r rune) bool { return !unicode.IsGraphic(r) || unicode.IsSpace(r) })
	if w.paragraph.Reset(); len(words) == 0 {
		return
	}
	line, indent := "", ""
	if w.listDepth > 0 {
		if line, indent = "    ", "    "; w.bullet || !w.inList {
			line = "  - "
		}
	}
	if len(w.lines) > 0 && (w.listDepth == 0 || !w.inList) {
		w.lines = append(w.lines, "")
	}
	line += w.label + words[0]
	for _, word := range words[1:] {
		if len(line)+1+len(word) > w.width {
			w.lines, line = append(w.lines, line), indent+word
		} else {
			line += " " + word
		}
	}
	w.lines = append(w.lines, line)
	w.label, w.bullet, w.inList = "", false, w.listDepth > 0
}
