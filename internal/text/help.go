package text

// This file lays out a command's help.

import (
	"io"
	"strings"
)

// Help is that of the program, or of one command.
type Help struct {
	Purpose, Usage string
	// Examples have a command line as their Name.
	Examples []Entry
	Lists    []List
	// Closing may be empty.
	Closing string
}

// List has commands, flags or settings that belong together.
type List struct {
	Heading string
	Entries []Entry
}

// Entry is a name, and what it is for.
type Entry struct{ Name, Text string }

// WriteHelp aligns all the lists alike.
func (s Style) WriteHelp(w io.Writer, h Help) error {
	p := s.newPage(w)
	prose := func(text string) {
		p.gap()
		for _, line := range wrap(text, p.Width, p.Width) {
			p.line(line)
		}
	}
	prose(h.Purpose)
	prose("Usage: " + h.Usage)
	prose("Examples:")
	for _, e := range h.Examples {
		for _, line := range wrap(e.Text, p.Width-len(indent+"# "), p.Width-len(indent+"# ")) {
			p.line(indent + "# " + line)
		}
		p.example(e.Name)
	}

	widest := 0
	for _, list := range h.Lists {
		for _, e := range list.Entries {
			widest = max(widest, len(e.Name))
		}
	}
	for _, list := range h.Lists {
		prose(list.Heading + ":")
		var rows table
		for _, e := range list.Entries {
			rows.add(indent+e.Name+strings.Repeat(" ", widest-len(e.Name)), e.Text)
		}
		p.rowsWithProse(rows)
	}
	if h.Closing != "" {
		prose(h.Closing)
	}
	return p.out.Flush()
}

// example breaks a command line as a shell allows.
func (p *page) example(command string) {
	const continued = ` \`
	room := p.Width - len(indent+indent+continued)
	lines := wrap(command, room+len(indent), room)
	p.line(indent + strings.Join(lines, continued+"\n"+indent+indent))
}
