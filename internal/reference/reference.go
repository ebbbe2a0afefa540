// Package reference turns openapi.yaml into a page that people can read.
package reference

import (
	_ "embed"
	"html/template"
	"io"
	"path"
	"strings"

	"go.yaml.in/yaml/v3"
)

//go:embed reference.html
var source string

var (
	functions = template.FuncMap{"upper": strings.ToUpper, "base": path.Base, "prose": prose}
	page      = template.Must(template.New("").Funcs(functions).Parse(source))
)

// Write renders the specification as HTML.
func Write(w io.Writer, spec []byte) error {
	var document yaml.Node
	if err := yaml.Unmarshal(spec, &document); err != nil {
		return err
	}
	root := document.Content[0]
	return page.Execute(w, node{yaml: root, root: root})
}

// node is a part of the specification, for the template. One that does not exist is empty.
type node struct {
	Key  string     // in the mapping that holds it, if one does
	yaml *yaml.Node // nil if it does not exist
	root *yaml.Node // the whole specification, where a $ref starts
}

// Entries lists a mapping's values with their keys, or a sequence's, in the order written.
func (n node) Entries() (entries []node) {
	if n.yaml == nil {
		return nil
	}
	for i := 0; i < len(n.yaml.Content); i++ {
		entry := node{root: n.root}
		if n.yaml.Kind == yaml.MappingNode { // Its content is keys and values in turn.
			entry.Key = n.yaml.Content[i].Value
			i++
		}
		entry.yaml = n.yaml.Content[i]
		if entry.yaml.Alias != nil {
			entry.yaml = entry.yaml.Alias
		}
		entries = append(entries, entry)
	}
	return entries
}

// At follows keys.
func (n node) At(keys ...string) node {
	for _, key := range keys {
		next := node{root: n.root}
		for _, entry := range n.Entries() {
			if entry.Key == key {
				next = entry
			}
		}
		n = next
	}
	return n
}

// Text is the scalar under the keys.
func (n node) Text(keys ...string) string {
	found := n.At(keys...)
	if found.yaml == nil {
		return ""
	}
	return found.yaml.Value
}

// Resolved follows a $ref.
func (n node) Resolved() node {
	if target := n.Text("$ref"); target != "" {
		return node{yaml: n.root, root: n.root}.At(strings.Split(target, "/")[1:]...)
	}
	return n
}

// Has reports whether a sequence holds the text.
func (n node) Has(text string) bool {
	for _, entry := range n.Entries() {
		if entry.Text() == text {
			return true
		}
	}
	return false
}

// JSON writes an example on one line.
func (n node) JSON() string {
	var parts []string
	for _, entry := range n.Entries() {
		part := entry.JSON()
		if entry.Key != "" {
			part = `"` + entry.Key + `": ` + part
		}
		parts = append(parts, part)
	}
	switch {
	case n.yaml == nil:
		return ""
	case n.yaml.Kind == yaml.MappingNode:
		return "{" + strings.Join(parts, ", ") + "}"
	case n.yaml.Kind == yaml.SequenceNode:
		return "[" + strings.Join(parts, ", ") + "]"
	case n.yaml.Tag == "!!str" || n.yaml.Tag == "!!timestamp":
		return `"` + n.yaml.Value + `"`
	}
	return n.yaml.Value
}

// phrase is some plain text, and the code that follows it.
type phrase struct{ Text, Code string }

// prose splits a description at its backticks, which stand around code.
func prose(text string) (phrases []phrase) {
	for text != "" {
		var p phrase
		p.Text, text, _ = strings.Cut(text, "`")
		p.Code, text, _ = strings.Cut(text, "`")
		phrases = append(phrases, p)
	}
	return phrases
}
