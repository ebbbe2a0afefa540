package format

// This file parses the header of a NumPy array, which is a Python literal.

import (
	"errors"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/ingest/cell"
)

// deepestLiteral is far more than nested records need.
const deepestLiteral = 16

// pythonValue is a string, a bare word or number, or a list, a tuple or a dictionary.
type pythonValue struct {
	text   string
	isList bool
	// items has a dictionary's keys and values in turn.
	items []pythonValue
}

// member is the zero value if a dictionary lacks the key.
func (v pythonValue) member(key string) pythonValue {
	for i := 0; i+1 < len(v.items); i += 2 {
		if v.items[i].text == key {
			return v.items[i+1]
		}
	}
	return pythonValue{}
}

var errLiteral = errors.New("its header is not understood")

// parsePython takes Latin-1, as versions 1 and 2 have, and UTF-8, as version 3 has.
func parsePython(header []byte) (pythonValue, error) {
	value, _, err := cutPythonValue(cell.Text(header), 0)
	return value, err
}

const pythonSeparators = " \t\r\n,:"

func cutPythonValue(text string, depth int) (value pythonValue, rest string, err error) {
	text = strings.TrimLeft(text, pythonSeparators)
	if strings.HasPrefix(text, "u'") { // Python 2
		text = text[1:]
	}
	if text == "" || depth > deepestLiteral {
		return value, "", errLiteral
	}
	if text[0] == '\'' || text[0] == '"' {
		return cutPythonString(text[1:], text[0])
	}
	bracket := strings.IndexByte("([{", text[0])
	if bracket < 0 {
		end := strings.IndexAny(text, pythonSeparators+")]}")
		if end <= 0 {
			return value, "", errLiteral
		}
		return pythonValue{text: text[:end]}, text[end:], nil
	}
	value.isList = true
	for rest = text[1:]; ; {
		rest = strings.TrimLeft(rest, pythonSeparators)
		if rest != "" && rest[0] == ")]}"[bracket] {
			return value, rest[1:], nil
		}
		var item pythonValue
		item, rest, err = cutPythonValue(rest, depth+1)
		if err != nil {
			return value, "", err
		}
		value.items = append(value.items, item)
	}
}

// cutPythonString starts after the opening quote. Python's escapes are those of Go.
func cutPythonString(text string, quote byte) (value pythonValue, rest string, err error) {
	var content []rune
	for text != "" && text[0] != quote {
		var r rune
		r, _, text, err = strconv.UnquoteChar(text, quote)
		if err != nil {
			return value, "", errLiteral
		}
		content = append(content, r)
	}
	if text == "" {
		return value, "", errLiteral
	}
	return pythonValue{text: string(content)}, text[1:], nil
}
