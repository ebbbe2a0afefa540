// Package cell reads one cell of a table as text, a number, a time or an id.
//
// It has two kinds of function. Classify, AnyNumber, AnyDate and SeriesOf accept any spelling, and serve to
// judge a sample. DecimalEvidence and ChooseDateStyle then settle the file's Conventions, and a Parser holds
// every cell to those.
package cell

// Kind is what a cell could be.
type Kind uint8

// The kinds. KindText is whatever is none of the others.
const (
	KindMissing Kind = iota
	KindNumber
	KindDate
	KindText
)

// Numeric reports whether the kind is a number or a date.
func (k Kind) Numeric() bool { return k == KindNumber || k == KindDate }

// Classify tells what a cell could be, in any convention.
func Classify(cell string) Kind {
	if IsMissing(cell) {
		return KindMissing
	}
	if _, ok := AnyNumber(cell); ok {
		return KindNumber
	}
	if _, ok := AnyDate(cell); ok {
		return KindDate
	}
	return KindText
}

// IsDigit reports whether b is one of 0 to 9.
func IsDigit(b byte) bool { return b-'0' <= 9 }

// Digits are the characters that IsDigit accepts.
const Digits = "0123456789"
