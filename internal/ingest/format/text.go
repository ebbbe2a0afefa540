package format

// This file cuts delimited text into records and cells. encoding/csv would do, but for lone carriage returns,
// runs of whitespace, and spaces around quotes.

import (
	"bytes"

	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

const lineEnds = "\r\n"

// commentMarks begin a comment in a shell, in C and in MATLAB, or fence a table pasted from Markdown.
var commentMarks = []string{"#", "//", "% ", "```"}

// EndsLine reports whether b is a line feed or a carriage return.
func EndsLine(b byte) bool { return b == '\n' || b == '\r' }

// IsBlank reports whether b is a space or a tab.
func IsBlank(b byte) bool { return b == ' ' || b == '\t' }

// Splitter reads the records of a chunk. A caller that reads some itself moves Pos and Line past them.
type Splitter struct {
	// Data ends in a line end.
	Data []byte
	Pos  int
	// Line is the number of lines before Pos.
	Line int

	delimiter byte
	limits    Limits
	cells     [][]byte
}

// Reset starts on a chunk.
func (s *Splitter) Reset(chunk []byte, delimiter byte, limits Limits) {
	*s = Splitter{Data: chunk, delimiter: delimiter, limits: limits, cells: s.cells}
}

// Done reports whether all records have been read.
func (s *Splitter) Done() bool { return s.Pos >= len(s.Data) }

// SkipLine moves past the next line end.
func (s *Splitter) SkipLine() {
	for !EndsLine(s.Data[s.Pos]) {
		s.Pos++
	}
	isReturn := s.Data[s.Pos] == '\r'
	s.Pos++
	if isReturn && s.Pos < len(s.Data) && s.Data[s.Pos] == '\n' {
		s.Pos++
	}
	s.Line++
}

// AtComment reports whether the next line begins like a comment.
func (s *Splitter) AtComment() bool { return s.commentMark() > 0 }

// commentMark is the length of what makes the next line a comment, or 0.
func (s *Splitter) commentMark() int {
	rest := bytes.TrimLeft(s.Data[s.Pos:], " ")
	indent := len(s.Data) - s.Pos - len(rest)
	for _, mark := range commentMarks {
		if hasPrefix(rest, mark) && !hasPrefix(rest, "#N/A") {
			return indent + len(mark)
		}
	}
	return 0
}

// splitComment moves past a comment, and returns the cells that it would have without its mark.
func (s *Splitter) splitComment() [][]byte {
	start := s.Pos + s.commentMark()
	s.SkipLine()
	comment := Splitter{Data: s.Data[start:s.Pos], delimiter: s.delimiter, limits: s.limits}
	cells, _ := comment.Next() // A comment may hold anything.
	return cells
}

// Next splits the next record. The cells are valid until it is called again.
func (s *Splitter) Next() ([][]byte, error) {
	s.cells = s.cells[:0]
	for {
		for s.isPadding(s.Data[s.Pos]) {
			s.Pos++
		}
		start := s.Pos
		if s.Data[start] == '"' {
			if err := s.quotedCell(); err != nil {
				return nil, err
			}
		} else {
			for !s.endsCell(s.Data[s.Pos]) {
				s.Pos++
			}
			if s.Pos > start || s.delimiter != Whitespace { // Between spaces an empty cell is no cell.
				s.cells = append(s.cells, bytes.TrimRight(s.Data[start:s.Pos], " \t"))
			}
		}
		if EndsLine(s.Data[s.Pos]) {
			s.SkipLine()
			return s.cells, nil
		}
		s.Pos++
		if len(s.cells) > s.limits.Steps+labelCells {
			return nil, s.limits.TooManySteps()
		}
	}
}

func (s *Splitter) isPadding(b byte) bool { return b == ' ' || b == '\t' && s.delimiter != '\t' }

func (s *Splitter) endsCell(b byte) bool {
	if b == s.delimiter {
		return true
	}
	if b > '\r' {
		return false
	}
	return EndsLine(b) || b == '\t' && s.delimiter == Whitespace
}

// quotedCell reads a cell from its opening quote. Within it, two quotes stand for one.
func (s *Splitter) quotedCell() error {
	line, column := s.Line+1, len(s.cells)+1
	s.Pos++
	start := s.Pos
	for {
		length := bytes.IndexByte(s.Data[s.Pos:], '"')
		if length < 0 {
			return refuse.UnreadableAt(line, column, "a quote is never closed; close it, or remove it")
		}
		s.Pos += length
		if s.Data[s.Pos+1] != '"' {
			break
		}
		s.Pos += 2
	}
	content := s.Data[start:s.Pos]
	if bytes.ContainsAny(content, `"`+lineEnds) {
		s.Line += countLineEnds(content)
		content = bytes.ReplaceAll(content, []byte(`""`), []byte(`"`))
	}
	for s.Pos++; !s.endsCell(s.Data[s.Pos]); s.Pos++ {
		if !IsBlank(s.Data[s.Pos]) {
			return refuse.UnreadableAt(line, column,
				"text follows a closing quote; double the quotes that belong inside the cell")
		}
	}
	s.cells = append(s.cells, content)
	return nil
}

func countLineEnds(text []byte) int {
	return bytes.Count(text, []byte("\n")) + bytes.Count(text, []byte("\r")) - bytes.Count(text, []byte("\r\n"))
}
