// This file suits what a command prints to the terminal.

package main

import (
	"io"
	"os"
	"strconv"

	"golang.org/x/term"

	"github.com/fracdens/fracdens/internal/naming"
	"github.com/fracdens/fracdens/internal/text"
)

// console is where a command reads and writes.
type console struct {
	in       io.Reader
	out, err io.Writer
}

// tell writes a message of the program's own. In a log it stays one line, so that a search finds all of it.
func (c console) tell(message string) {
	const unbounded = 1 << 30
	style := text.Style{Width: unbounded}
	if width := widthOf(c.err); width > 0 {
		style.Width = width
	}
	_ = style.WriteParagraph(c.err, "fracdens: "+message) // There is nowhere left to report a failure.
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// widthOf is that which COLUMNS asks for, or else the terminal's, or else 0.
func widthOf(w io.Writer) int {
	if columns, err := strconv.Atoi(os.Getenv("COLUMNS")); err == nil && columns > 0 {
		return columns
	}
	if file, ok := w.(*os.File); ok {
		if width, _, err := term.GetSize(int(file.Fd())); err == nil {
			return width
		}
	}
	return 0
}

func styleFor(w io.Writer) text.Style { return text.Style{Width: widthOf(w), Names: naming.Flags} }
