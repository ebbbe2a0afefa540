package layout

// This file holds the option missing, and the other ways in which a cell is tidied before it is judged.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/wire"
)

// MissingValues holds the user's spellings of a missing value.
type MissingValues struct {
	words []string
	// Numbers stand for missing values and covariates, however they are written. A time or an id may be any number.
	Numbers []float64
}

func missingOf(spellings wire.Texts) (m MissingValues) {
	for _, spelling := range spellings {
		text := cell.Text([]byte(spelling))
		if number, ok := cell.AnyNumber(text); ok {
			m.Numbers = append(m.Numbers, number)
		} else if text != "" {
			m.words = append(m.words, text)
		}
	}
	return m
}

// HasWord reports whether a cell is one of the spellings that are no numbers.
func (m *MissingValues) HasWord(text string) bool {
	return slices.ContainsFunc(m.words, func(word string) bool { return strings.EqualFold(word, text) })
}

// Has reports whether a cell is any of the spellings.
func (m *MissingValues) Has(text string) bool {
	if m.Numbers != nil {
		if number, ok := cell.AnyNumber(text); ok {
			return slices.Contains(m.Numbers, number)
		}
	}
	return m.HasWord(text)
}

// IsEmpty reports whether the option is not given.
func (m *MissingValues) IsEmpty() bool { return m.words == nil && m.Numbers == nil }

// tidy makes a sample's cells what reading will take them for.
func tidy(records []*record, missing MissingValues, hasFlags bool) {
	if missing.words == nil && !hasFlags {
		return
	}
	for _, r := range records {
		for j, text := range r.Cells {
			if hasFlags {
				text = WithoutFlags(text)
			}
			if missing.HasWord(text) {
				text = "NA"
			}
			r.Cells[j] = text
		}
		r.kinds = nil
	}
}
