package format

// This file names the delimiters of text, and finds the one that a file uses.

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"github.com/fracdens/fracdens/internal/ingest/cell"
)

// Whitespace, as a delimiter, is any run of spaces and tabs.
const Whitespace = ' '

var delimiterNames = map[string]byte{
	"": 0, "tab": '\t', `\t`: '\t', "whitespace": Whitespace, "space": Whitespace, "comma": ',', "semicolon": ';',
}

// DelimiterNamed reads the option delimiter. It returns 0 if that is empty.
func DelimiterNamed(name string) (delimiter byte, known bool) {
	if len(name) == 1 {
		const taken = `"` + lineEnds + ".+-" + cell.Digits
		return name[0], name[0] < utf8.RuneSelf && !strings.Contains(taken, name)
	}
	delimiter, known = delimiterNames[name]
	return delimiter, known
}

// DelimiterName is what the report calls a delimiter.
func DelimiterName(delimiter byte) string {
	switch delimiter {
	case '\t':
		return "tab"
	case Whitespace:
		return "whitespace"
	}
	return string(rune(delimiter))
}

// The delimiter is judged from so many lines, and so many bytes of each.
const (
	sniffedLines = 40
	sniffedBytes = 512
)

// sniffDelimiter picks the one that frees the most numbers and dates in the head's last lines. The first lines
// would be titles.
func sniffDelimiter(head []byte, hasDecimalComma bool) byte {
	if delimiter, ok := declaredDelimiter(head); ok {
		return delimiter
	}
	lines := lastLinesWithDigits(head)
	candidates, best := []byte("\t;|,"), byte(',')
	if hasDecimalComma && !bytes.Contains(head, []byte(`"`)) { // Only quotes let a comma be both.
		candidates, best = []byte("\t;|"), ';'
	}
	mostFreed := 0
	for _, delimiter := range candidates {
		if freed, _ := tryDelimiter(lines, delimiter); freed > mostFreed {
			best, mostFreed = delimiter, freed
		}
	}

	// Spaces also stand inside names and dates, so whitespace has to win clearly. It does win narrowly over
	// commas that turn out to be decimal marks.
	freed, commasInText := tryDelimiter(lines, Whitespace)
	commasAreDecimal := best == ',' && commasInText <= len(lines)/4
	if freed > 2*mostFreed || freed > mostFreed && commasAreDecimal {
		return Whitespace
	}
	return best
}

// declaredDelimiter reads the first line that Excel understands, as in sep=;
func declaredDelimiter(head []byte) (byte, bool) {
	rest, isDeclared := bytes.CutPrefix(bytes.TrimPrefix(head, []byte(`"`)), []byte("sep="))
	if !isDeclared || len(rest) < 2 {
		return 0, false
	}
	return DelimiterNamed(string(rest[:1]))
}

func lastLinesWithDigits(head []byte) (lines [][]byte) {
	rest := bytes.TrimSpace(head)
	for len(rest) > 0 && len(lines) < sniffedLines {
		start := bytes.LastIndexAny(rest, lineEnds) + 1
		line := rest[start:min(len(rest), start+sniffedBytes)]
		if bytes.ContainsAny(line, cell.Digits) {
			lines = append(lines, append(bytes.Clone(line), '\n'))
		}
		rest = bytes.TrimRight(rest[:start], lineEnds)
	}
	return lines
}

// tryDelimiter counts the bytes that become numbers or times, and the commas that are left in other cells.
func tryDelimiter(lines [][]byte, delimiter byte) (freed, commasInText int) {
	var s Splitter
	for _, line := range lines {
		s.Reset(line, delimiter, Limits{Steps: len(line)})
		_, _ = s.Next() // A line cut short still has its first cells.
		for _, raw := range s.cells {
			isBeforeComma := delimiter == Whitespace && bytes.HasSuffix(raw, []byte(",")) // As in "1, 2"
			if len(s.cells) > 1 && !isBeforeComma && isNumberOrTime(cell.Text(raw)) {
				freed += len(raw)
			} else if line[0] != '#' {
				commasInText += bytes.Count(raw, []byte(","))
			}
		}
	}
	return freed, commasInText
}

func isNumberOrTime(text string) bool {
	_, isDuration := cell.ParseDuration(text)
	return isDuration || cell.Classify(text).Numeric()
}
