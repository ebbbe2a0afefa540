// Package naming names a request's options as the reader gives them: as flags in a shell, or as parameters in a URL.
//
// Errors, warnings and mends are written once, in the terms of the JSON request. This package restates them, so that
// what they advise can be pasted.
package naming

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Style is how the reader gives options.
type Style int

// The styles.
const (
	Parameters Style = iota
	Flags
)

// Name writes an option's.
func (s Style) Name(option string) string {
	if s == Flags {
		return "--" + option
	}
	return option
}

// Set writes an option with its value, ready to be pasted.
func (s Style) Set(option, value string) string {
	switch {
	case s == Parameters:
		return option + "=" + keepReadable.Replace(url.QueryEscape(value))
	case option == "auto" && value == "true":
		return s.Name(option)
	}
	return s.Name(option) + " " + ForShell(value)
}

// Join puts together options that Set has written.
func (s Style) Join(settings ...string) string {
	if s == Flags {
		return strings.Join(settings, " ")
	}
	return strings.Join(settings, "&")
}

// keepReadable undoes the escapes that a query's values do not need (RFC 3986, section 3.4).
var keepReadable = strings.NewReplacer(
	"+", "%20", "%2C", ",", "%2A", "*", "%2F", "/", "%3A", ":", "%28", "(", "%29", ")", "%21", "!", "%3D", "=")

// isPlain allows no = at the start, which zsh would expand.
var isPlain = regexp.MustCompile(`^[\w.,+:/-][\w.,+:/=-]*$`).MatchString

// ForShell writes a text as one word of a POSIX shell. What a terminal could not show is escaped, as in $'\033'.
func ForShell(text string) string {
	isHidden := func(r rune) bool { return !unicode.IsGraphic(r) || r == utf8.RuneError }
	switch {
	case isPlain(text):
		return text
	case !strings.ContainsFunc(text, isHidden):
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	word := []byte("$'")
	for _, b := range []byte(text) {
		if b < ' ' || b > '~' || b == '\'' || b == '\\' {
			word = fmt.Appendf(word, `\%03o`, b)
		} else {
			word = append(word, b)
		}
	}
	return string(word) + "'"
}
