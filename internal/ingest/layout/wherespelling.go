package layout

// This file refuses a condition on numbers whose value is really a list, a range or a further condition. No row would
// have that value, so != would keep them all.

import (
	"regexp"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/cell"
	"github.com/fracdens/fracdens/internal/wire"
)

var (
	// innerCondition matches a name and an operator, and conjunction what may stand before them.
	innerCondition = regexp.MustCompile(`\pL[\pL\d_.]*\s*(!=|[<>=])`)
	conjunction    = regexp.MustCompile(`(?i)\s+and\s+|\s*(&&?|[,;])\s*`)
	listSeparator  = regexp.MustCompile(`(?i)\s+(?:and|or)\s+|[\s,;&/]+`)
	numberRange    = regexp.MustCompile(`^(-?\d+(?:\.\d+)?)\s*(?:-|–|:|\.\.|to)\s*(-?\d+(?:\.\d+)?)$`)
)

// checkSpelling is for a value of = or !=.
func (c *comparer) checkSpelling(operator, value string) error {
	if c.kind != cell.KindNumber || c.has(value) {
		return nil
	}
	var mend string
	bounds := numberRange.FindStringSubmatch(value)
	switch list := c.listIn(value); {
	case innerCondition.MatchString(value):
		mend = "give one where for each condition, and list a column's values with |"
		if parts := conjunction.Split(value, -1); len(parts) > 1 && every(parts[1:], innerCondition.MatchString) {
			mend = "give one where for each condition: where=" + c.name + operator + strings.Join(parts, " and where=")
		}
	case bounds != nil:
		mend = "list the values with |, or keep a range with where=" + c.name + ">=" + bounds[1] +
			" and where=" + c.name + "<=" + bounds[2]
	case list != nil:
		mend = "list the values as where=" + c.name + operator + strings.Join(list, wire.Alternatives)
	default:
		return nil
	}
	return fault.Invalid(whereField, "column %s holds numbers, and none is %s; %s",
		fault.Quote(c.name), fault.Quote(value), mend)
}

// has reports whether a cell of the sample is the value.
func (c *comparer) has(value string) bool {
	return slices.ContainsFunc(c.cells, func(text string) bool { return cell.Same(text, value) })
}

// listIn returns the numbers of "1,2" or "c(1, 2)". It is nil if the value may be one number of the column.
func (c *comparer) listIn(value string) []string {
	list := listSeparator.Split(strings.Trim(strings.TrimPrefix(value, "c("), "()[]{} "), -1)
	if len(list) < 2 || !every(list, func(text string) bool { return cell.Classify(text) == cell.KindNumber }) {
		return nil
	}
	if cell.Classify(value) != cell.KindNumber {
		return list
	}
	hasCommas := slices.ContainsFunc(c.cells, func(text string) bool { return strings.Contains(text, ",") })
	if !hasCommas && (every(list, c.has) || c.delimiter == ',' && c.has(list[0])) {
		return list
	}
	return nil
}
