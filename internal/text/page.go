package text

// This file lays paragraphs out within the width.

import (
	"bufio"
	"fmt"
	"regexp"
	"strings"

	"github.com/rivo/uniseg"
)

// indent comes before a paragraph's later lines, and before a table under its heading.
const indent = "  "

// page is text on its way to the reader.
type page struct {
	Style
	// out keeps the first error for Flush.
	out *bufio.Writer
	// hasText is set once a line has been written, and needsGap while an empty one is owed before the next.
	hasText, needsGap bool
}

// gap parts what follows from what came before, if there is both.
func (p *page) gap() { p.needsGap = p.hasText }

// line writes one as it is, however long.
func (p *page) line(text string) {
	if p.needsGap {
		_ = p.out.WriteByte('\n')
	}
	p.hasText, p.needsGap = true, false
	_, _ = p.out.WriteString(strings.TrimRight(text, " ") + "\n")
}

// paragraph keeps the text's own indent, and indents its later lines further.
func (p *page) paragraph(text string) {
	own := text[:len(text)-len(strings.TrimLeft(text, " "))]
	first, later := own, own+indent
	for _, line := range wrap(printable(text), p.Width-len(first), p.Width-len(later)) {
		p.line(first + line)
		first = later
	}
}

func (p *page) paragraphf(format string, args ...any) { p.paragraph(fmt.Sprintf(format, args...)) }

// command writes what is to be pasted. It is never broken: it gets a line of its own if it does not fit.
func (p *page) command(opening, options string) {
	if whole := opening + " " + options; uniseg.StringWidth(whole) <= p.Width {
		p.line(printable(whole))
		return
	}
	p.paragraph(opening)
	p.line(indent + indent + printable(options))
}

// word keeps a flag with its value, so that both can be copied from one line. It also keeps a p-value whole.
var word = regexp.MustCompile(`\(?--\w+ (?:\$?'[^']*'(?:\\''[^']*')*)?\S*|\(?\bp [=<] \S+|\S+`)

// wrap breaks a text between words. A word that is wider than a line stays whole.
func wrap(text string, firstWidth, laterWidth int) (lines []string) {
	line, room := "", firstWidth
	for _, next := range word.FindAllString(text, -1) {
		switch {
		case line == "":
			line = next
		case uniseg.StringWidth(line)+1+uniseg.StringWidth(next) <= room:
			line += " " + next
		default:
			lines = append(lines, line)
			line, room = next, laterWidth
		}
	}
	return append(lines, line)
}

// see names the options that show a view.
func (p *page) see(view string) string { return p.Names.Set("view", view) }
