package wire

// In JSON the user's columns stand beside ours in the subjects' table, so that it makes a data frame as it is.

import (
	"bytes"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// Column is a column of the file that is constant within each subject. It has a text for each, or "" if none.
type Column struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
}

// jsonNumber is from RFC 8259, section 6. The exponent is kept short, so that every reader has room for it.
var jsonNumber = regexp.MustCompile(`^-?(0|[1-9]\d{0,16})(\.\d+)?([eE][-+]?\d{1,2})?$`)

// HoldsNumbers reports whether all its values are written as such. A code such as 007 is not.
func (c Column) HoldsNumbers() bool {
	return !slices.ContainsFunc(c.Values, func(value string) bool { return value != "" && !jsonNumber.MatchString(value) })
}

// Beside returns the columns with "column_" before each name that is taken. Case is ignored, as spreadsheets and SQL
// ignore it.
func Beside(ours []string, columns []Column) []Column {
	taken, wanted := map[string]bool{}, map[string]bool{}
	for _, name := range ours {
		taken[strings.ToLower(name)] = true
	}
	for _, column := range columns {
		wanted[strings.ToLower(column.Name)] = true
	}
	renamed := slices.Clone(columns)
	for i, column := range columns {
		name := column.Name
		for taken[strings.ToLower(name)] || name != column.Name && wanted[strings.ToLower(name)] {
			name = "column_" + name
		}
		taken[strings.ToLower(name)], renamed[i].Name = true, name
	}
	return renamed
}

// SetColumns renames those that would clash with a field.
func (s *Subjects) SetColumns(columns []Column) {
	var ours []string
	for field := range reflect.TypeFor[Subjects]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		ours = append(ours, name)
	}
	s.Columns = Beside(ours, columns)
}

// ownFields has no methods, and so is written as any struct.
type ownFields Subjects

type flatSubjects struct {
	Own     *ownFields `json:",embed"`
	Columns Raw        `json:",embed"`
}

// MarshalJSONTo writes a missing value as null.
func (s Subjects) MarshalJSONTo(enc *jsontext.Encoder) error {
	var columns bytes.Buffer
	out := jsontext.NewEncoder(&columns, jsontext.AllowInvalidUTF8(true))
	var err error
	write := func(token jsontext.Token) {
		if err == nil {
			err = out.WriteToken(token)
		}
	}
	write(jsontext.BeginObject)
	for _, column := range s.Columns {
		write(jsontext.String(column.Name))
		write(jsontext.BeginArray)
		numbers := column.HoldsNumbers()
		for _, value := range column.Values {
			switch {
			case value == "":
				write(jsontext.Null)
			case !numbers:
				write(jsontext.String(value))
			case err == nil:
				err = out.WriteValue(Raw(value))
			}
		}
		write(jsontext.EndArray)
	}
	write(jsontext.EndObject)
	if err != nil {
		return err
	}
	return json.MarshalEncode(enc, flatSubjects{(*ownFields)(&s), columns.Bytes()})
}

// UnmarshalJSONFrom keeps the columns in their order, and their numbers as they were written.
func (s *Subjects) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	flat := flatSubjects{Own: (*ownFields)(s)}
	if err := json.UnmarshalDecode(dec, &flat, json.RejectUnknownMembers(false)); err != nil || flat.Columns == nil {
		return err
	}
	in := jsontext.NewDecoder(bytes.NewReader(flat.Columns))
	if _, err := in.ReadToken(); err != nil {
		return err
	}
	for in.PeekKind() == '"' {
		var column Column
		var values Texts
		if err := json.UnmarshalDecode(in, &column.Name); err != nil {
			return err
		}
		if err := json.UnmarshalDecode(in, &values); err != nil {
			return err
		}
		for _, value := range values {
			column.Values = append(column.Values, string(value))
		}
		s.Columns = append(s.Columns, column)
	}
	return nil
}
