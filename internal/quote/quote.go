// Package quote makes a user's text fit for a message.
package quote

import (
	"fmt"
	"unicode/utf8"
)

const mostRunes = 80

// Text returns the text in quotes: short, and with no control characters.
func Text(text string) string {
	if utf8.RuneCountInString(text) > mostRunes {
		return fmt.Sprintf("%.*q…", mostRunes, text)
	}
	return fmt.Sprintf("%q", text)
}
