package ingest

import (
	"bytes"
	"strings"
)

// whitespace, as a delimiter, is any run of spaces and tabs.
const whitespace = ' '

var delimiterNames = map[string]byte{"": 0, "tab": '\t', `\t`: '\t', "whitespace": whitespace, "space": whitespace, "comma": ',', "semicolon": ';'}

func delimiterNamed(name string) (byte, bool) {
	if len(name) == 1 {
		return name[0], name[0] < 0x80 && !strings.Contains("\"\r\n.+-0123456789", name)
	}
	delimiter, ok := delimiterNames[name]
	return delimiter, ok
}

func delimiterName(delimiter byte) string {
	switch delimiter {
	case '\t':
		return "tab"
	case whitespace:
		return "whitespace"
	}
	return string(rune(delimiter))
}

func endsLine(b byte) bool { return b == '\n' || b == '\r' }

func isBlank(b byte) bool { return b == ' ' || b == '\t' }

// splitter cuts text, which must end in a line end, into records. encoding/csv would do, but for lone
// carriage returns, runs of whitespace, and spaces around quotes.
type splitter struct {
	data      []byte
	pos       int
	delimiter byte
	// line is the number of lines before pos.
	line      int
	mostCells int
	cells     [][]byte
}

func (s *splitter) done() bool { return s.pos >= len(s.data) }

// skipLine moves past the line end that comes first from pos.
func (s *splitter) skipLine() {
	for !endsLine(s.data[s.pos]) {
		s.pos++
	}
	if s.pos++; s.data[s.pos-1] == '\r' && s.pos < len(s.data) && s.data[s.pos] == '\n' {
		s.pos++
	}
	s.line++
}

// commentMark is the length of what makes the line at pos a comment, or 0.
func (s *splitter) commentMark() int {
	rest := bytes.TrimLeft(s.data[s.pos:], " ")
	indent := len(s.data) - s.pos - len(rest)
	for _, mark := range []string{"#", "//", "% ", "```"} {
		if bytes.HasPrefix(rest, []byte(mark)) && !bytes.HasPrefix(rest, []byte("#N/A")) {
			return indent + len(mark)
		}
	}
	return 0
}

// next splits the record at pos. The cells are valid until it is called again.
func (s *splitter) next() ([][]byte, error) {
	s.cells = s.cells[:0]
	for {
		for isBlank(s.data[s.pos]) && (s.delimiter != '\t' || s.data[s.pos] == ' ') {
			s.pos++
		}
		start := s.pos
		if s.data[start] == '"' {
			if err := s.quoted(); err != nil {
				return nil, err
			}
		} else {
			for !s.endsCell(s.data[s.pos]) {
				s.pos++
			}
			if s.pos > start || s.delimiter != whitespace {
				s.cells = append(s.cells, bytes.TrimRight(s.data[start:s.pos], " \t"))
			}
		}
		if endsLine(s.data[s.pos]) {
			s.skipLine()
			return s.cells, nil
		}
		if s.pos++; len(s.cells) > s.mostCells {
			return nil, Limits{Steps: s.mostCells - spareCells}.tooManySteps()
		}
	}
}

// spareCells is the room that a row has for labels, beyond the limit on steps.
const spareCells = 1024

func (s *splitter) endsCell(b byte) bool {
	return b == s.delimiter || b <= '\r' && (endsLine(b) || b == '\t' && s.delimiter == whitespace)
}

func (s *splitter) quoted() error {
	start, line := s.pos+1, s.line+1
	for s.pos++; ; s.pos += 2 {
		length := bytes.IndexByte(s.data[s.pos:], '"')
		if length < 0 {
			return unreadable(line, len(s.cells)+1, "a quote is never closed; close it, or remove it")
		}
		if s.pos += length; s.data[s.pos+1] != '"' {
			break
		}
	}
	cell := s.data[start:s.pos]
	if bytes.ContainsAny(cell, "\"\r\n") {
		s.line += bytes.Count(cell, []byte("\n")) + bytes.Count(cell, []byte("\r")) - bytes.Count(cell, []byte("\r\n"))
		cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
	}
	for s.pos++; !s.endsCell(s.data[s.pos]); s.pos++ {
		if !isBlank(s.data[s.pos]) {
			return unreadable(line, len(s.cells)+1, "text follows a closing quote; double the quotes that belong inside the cell")
		}
	}
	s.cells = append(s.cells, cell)
	return nil
}

// sniffDelimiter picks the one that frees the most numbers and dates in the head's last lines.
func sniffDelimiter(head []byte, decimal string) byte {
	if rest, ok := bytes.CutPrefix(bytes.TrimPrefix(head, []byte(`"`)), []byte("sep=")); ok && len(rest) > 1 {
		if delimiter, ok := delimiterNamed(string(rest[:1])); ok {
			return delimiter
		}
	}
	var lines [][]byte
	for rest := bytes.TrimSpace(head); len(rest) > 0 && len(lines) < 40; {
		start := bytes.LastIndexAny(rest, "\r\n") + 1
		if line := rest[start:min(len(rest), start+512)]; bytes.ContainsAny(line, "0123456789") {
			lines = append(lines, append(bytes.Clone(line), '\n'))
		}
		rest = bytes.TrimRight(rest[:start], "\r\n")
	}
	score := func(delimiter byte) (numbers, commasInText int) {
		for _, line := range lines {
			s := splitter{data: line, delimiter: delimiter, mostCells: len(line)}
			_, _ = s.next() // A line cut short still has its first cells.
			for _, cell := range s.cells {
				if len(s.cells) > 1 && classify(text(cell)).numeric() {
					numbers += len(cell)
				} else if line[0] != '#' {
					commasInText += bytes.Count(cell, []byte(","))
				}
			}
		}
		return numbers, commasInText
	}
	best, most := byte(','), 0
	for _, delimiter := range []byte("\t;|,") {
		if delimiter == ',' && decimal == "," && !bytes.Contains(head, []byte(`"`)) {
			if most == 0 {
				best = ';'
			}
		} else if numbers, _ := score(delimiter); numbers > most {
			best, most = delimiter, numbers
		}
	}
	if numbers, commas := score(whitespace); numbers > most && (most == 0 || best == ',' && commas <= len(lines)/4 || numbers > 2*most) {
		return whitespace
	}
	return best
}
