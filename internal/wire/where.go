package wire

// This file holds the option where, which keeps some of a table's rows.

import (
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/fault"
)

// The operators of a comparison.
const (
	Equal   = "="
	Unequal = "!="
	Below   = "<"
	AtMost  = "<="
	Above   = ">"
	AtLeast = ">="
)

// Alternatives stands between the values of = and !=, as in a|b.
const Alternatives = "|"

// operators maps each spelling to its operator.
var operators = map[string]string{
	Equal: Equal, "==": Equal, Unequal: Unequal, "<>": Unequal, "~=": Unequal, "≠": Unequal,
	Below: Below, AtMost: AtMost, "≤": AtMost, Above: Above, AtLeast: AtLeast, "≥": AtLeast,
}

// Where has a condition for each column that it names. A row must meet them all.
type Where map[string]Condition

// Condition is what a cell must be. It has either OneOf or Comparisons.
type Condition struct {
	// OneOf lists the values that are kept, each just as it is written.
	OneOf Texts
	// Comparisons has the values of each operator.
	Comparisons map[string]Texts
}

// Compares reports whether any condition is more than a list of values.
func (w Where) Compares() bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(w)), func(c Condition) bool { return c.Comparisons != nil })
}

// UnmarshalJSON takes an object, or conditions as they are written in a query: one, or a list.
func (w *Where) UnmarshalJSON(raw []byte) error {
	if kind := Raw(raw).Kind(); kind != '"' && kind != '[' {
		return Decode("", raw, (*map[string]Condition)(w))
	}
	var texts []string
	if Raw(raw).Kind() == '"' {
		raw = slices.Concat([]byte("["), raw, []byte("]"))
	}
	if err := json.Unmarshal(raw, &texts); err != nil {
		return fault.Invalid("", `a list of conditions holds strings, such as "Diet!=1"`)
	}
	*w = Where{}
	for _, text := range texts {
		more, err := parseWhere(text)
		if err != nil {
			return err
		}
		for column, condition := range more {
			(*w)[column] = (*w)[column].with(condition)
		}
	}
	return nil
}

// parseWhere reads one condition, or an object of them.
func parseWhere(text string) (Where, error) {
	if strings.HasPrefix(text, "{") {
		var w map[string]Condition
		err := Decode("", []byte(text), &w)
		return w, err
	}
	column, operator, value, ok := cutCondition(text)
	if !ok {
		return nil, fault.Invalid("", "%s is no condition; write a column, one of = != < <= > >=, and a value, "+
			"such as Diet!=1", fault.Quote(text))
	}
	values := Texts{Text(strings.TrimSpace(value))}
	if operator == Equal && !strings.Contains(value, Alternatives) {
		return Where{column: {OneOf: values}}, nil
	}
	return Where{column: {Comparisons: map[string]Texts{operator: values}}}, nil
}

// cutCondition looks for an equals sign first, since a name or a value may hold < and >, as in conc=<0.1.
func cutCondition(text string) (column, operator, value string, ok bool) {
	if at := strings.Index(text, Equal); at >= 0 {
		for _, start := range []int{at - 1, at} {
			if start >= 0 && start+2 <= len(text) && operators[text[start:start+2]] != "" {
				return text[:start], operators[text[start:start+2]], text[start+2:], true
			}
		}
		return text[:at], Equal, text[at+1:], true
	}
	for _, spelling := range []string{"<>", "≠", "≤", "≥", Below, Above} {
		if column, value, ok := strings.Cut(text, spelling); ok {
			return column, operators[spelling], value, true
		}
	}
	column, value, ok = strings.Cut(text, ":")
	return column, Equal, value, ok
}

// ByOperator returns the comparisons, or OneOf as that of Equal.
func (c Condition) ByOperator() map[string]Texts {
	if c.Comparisons != nil {
		return c.Comparisons
	}
	return map[string]Texts{Equal: c.OneOf}
}

// with joins the values of two conditions on one column.
func (c Condition) with(other Condition) Condition {
	switch {
	case c.Comparisons == nil && c.OneOf == nil:
		return other
	case c.Comparisons == nil && other.Comparisons == nil:
		return Condition{OneOf: append(c.OneOf, other.OneOf...)}
	}
	joined := c.ByOperator()
	for operator, values := range other.ByOperator() {
		joined[operator] = append(joined[operator], values...)
	}
	return Condition{Comparisons: joined}
}

// UnmarshalJSON takes a value, a list of values, or an object with either for each operator.
func (c *Condition) UnmarshalJSON(raw []byte) error {
	if Raw(raw).Kind() != '{' {
		return c.OneOf.UnmarshalJSON(raw)
	}
	var written map[string]Texts
	if err := json.Unmarshal(raw, &written); err != nil || len(written) == 0 {
		return fault.Invalid("", `a comparison has a value or a list for each operator, such as {"!=": 1}`)
	}
	c.Comparisons = map[string]Texts{}
	for _, spelling := range slices.Sorted(maps.Keys(written)) {
		operator := operators[spelling]
		if operator == "" {
			return fault.Invalid("", "%s is no operator; use = != < <= > or >=", fault.Quote(spelling))
		}
		c.Comparisons[operator] = append(c.Comparisons[operator], written[spelling]...)
	}
	return nil
}

// MarshalJSONTo writes a list of values as a stored job of format 1 has it.
func (c Condition) MarshalJSONTo(enc *jsontext.Encoder) error {
	if c.Comparisons == nil {
		return json.MarshalEncode(enc, c.OneOf)
	}
	return json.MarshalEncode(enc, c.Comparisons)
}
