package fault

import (
	"fmt"
	"slices"

	"github.com/go-json-experiment/json/jsontext"
)

// Warning is a caveat on an answer that was given all the same. It is comparable.
type Warning struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	// Severity and Mend depend on the request, so they are empty until the service writes its answer.
	Severity Severity `json:"severity,omitzero"`
	Mend     Patch    `json:"mend,omitzero"`

	finding Finding
}

// Warn returns a warning.
func Warn(code, format string, args ...any) Warning {
	return Warning{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Severity says how far a warning puts the answer in doubt.
type Severity string

// The severities.
const (
	Serious Severity = "serious" // Do not trust the numbers until it is mended.
	Caution Severity = "caution" // Some numbers are affected.
	Note    Severity = "note"    // For information.
)

// Patch is the text of a JSON merge patch (RFC 7386) of a request. In JSON it is that object, not a string.
type Patch string

// MarshalJSON writes the object.
func (p Patch) MarshalJSON() ([]byte, error) { return []byte(p), nil }

// UnmarshalJSON keeps the object's text, without its spaces.
func (p *Patch) UnmarshalJSON(raw []byte) error {
	object := jsontext.Value(slices.Clone(raw))
	if object.Kind() == 'n' {
		return nil
	}
	err := object.Compact()
	*p = Patch(object)
	return err
}

// Rank is a code's place in the order in which to mend. An unknown code comes first, with those of reading.
func Rank(code string) int {
	return slices.IndexFunc(warningKinds, func(k warningKind) bool { return k.code == code })
}

// SeverityOf returns a code's usual severity.
func SeverityOf(code string) Severity {
	if i := Rank(code); i >= 0 {
		return warningKinds[i].severity
	}
	return Caution
}
