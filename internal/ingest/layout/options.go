package layout

// This file finds the columns that the user's options name.

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
)

// The JSON Pointers of some options.
const (
	subjectField = "/input/subject"
	timeField    = "/input/time"
	stepField    = "/input/step"
	ignoreField  = "/input/ignore"
)

// nameMatches are the ways in which a title can be the one wanted, the strictest first.
var nameMatches = []func(title, wanted string) bool{
	func(title, wanted string) bool { return title == wanted },
	strings.EqualFold,
	matchesLoosely,
}

// matchesLoosely passes over punctuation and units, but not over what may be meant as a sum or a comparison, nor over
// a unit that is not the title's.
func matchesLoosely(title, wanted string) bool {
	if k := reduced(title); k == "" || k != reduced(wanted) {
		return false
	}
	isOperator := func(r rune) bool { return strings.ContainsRune("!<>=+*^~|&", r) && !strings.ContainsRune(title, r) }
	isNegated := strings.HasPrefix(wanted, "-") && !strings.HasPrefix(title, "-")
	differs := func(units map[string]string) bool {
		given, asked := units[strings.ToLower(unitIn(title))], units[strings.ToLower(unitIn(wanted))]
		return given != "" && asked != "" && given != asked
	}
	return !strings.ContainsFunc(wanted, isOperator) && !isNegated && !differs(timeUnits) && !differs(lengthUnits)
}

// columnFor finds the column that an option names, by its name and then by its position.
func (d *detector) columnFor(option, wanted string) (int, error) {
	for _, matches := range nameMatches {
		found := d.columnsWhere(func(j int) bool { return matches(d.title(j), strings.TrimSpace(wanted)) })
		found = d.withoutCopies(found)
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			positions := Header(nil).Names(found)
			return None, refuse.Ambiguous(option, positions, "several columns are called %s", fault.Quote(wanted))
		}
	}
	position, err := strconv.Atoi(wanted)
	if err == nil && position >= 1 && position <= d.width() {
		return position - 1, nil
	}
	all := d.columnsWhere(func(int) bool { return true })
	e := refuse.Ambiguous(option, d.header.Names(all), "there is no column %s", fault.Quote(wanted))
	e.Code = fault.InvalidValue
	return None, e
}

// eachColumn reads cage+rat as two columns, unless one is called that. In a query that is not escaped, the plus
// has become a space.
func eachColumn(wanted string, find func(name string) (int, error)) (columns []int, err error) {
	j, err := find(wanted)
	if err == nil {
		return []int{j}, nil
	}
	names := strings.Split(wanted, "+")
	isSum := len(names) > 1
	if !isSum {
		names = strings.FieldsFunc(wanted, func(r rune) bool { return r == ' ' || r == ',' })
	}
	for _, name := range names {
		j, partErr := find(name)
		_, notPosition := strconv.Atoi(name)
		switch {
		case partErr != nil && isSum:
			return nil, partErr
		case partErr != nil || len(names) < 2 || !isSum && notPosition == nil: // As in "rat 2"
			return nil, err
		case !slices.Contains(columns, j):
			columns = append(columns, j)
		}
	}
	if columns == nil {
		return nil, err
	}
	return columns, nil
}

func (d *detector) columnsFor(option, wanted string) ([]int, error) {
	return eachColumn(wanted, func(name string) (int, error) { return d.columnFor(option, name) })
}

// applySubjectOption takes the word file for a table that is one subject, unless a column is called that.
func (d *detector) applySubjectOption() (err error) {
	wanted := string(d.options.Subject)
	if wanted != "" {
		d.Subject, err = d.columnsFor("subject", wanted)
	}
	if d.options.isOneSubject || err != nil && strings.EqualFold(wanted, FileName) {
		d.Subject, d.isOneSubject = nil, true
		return nil
	}
	return err
}

func (d *detector) applyTimeOption() error {
	if d.options.Time == "" {
		return nil
	}
	columns, err := d.columnsFor("time", string(d.options.Time))
	if err != nil {
		return err
	}
	if slices.ContainsFunc(columns, func(j int) bool { return slices.Contains(d.Subject, j) }) {
		return fault.Invalid(timeField, "time and subject name the same column")
	}
	if len(columns) > 1 {
		return d.joinAskedTime(columns)
	}
	d.Time = columns[0]
	return nil
}

func (d *detector) applyValueOption() error {
	j, err := d.coordinateFor(d.options.valueName())
	if err != nil {
		return err
	}
	d.Values = []int{j}
	return nil
}

// applyIgnoreOption takes all columns that have a name, and the columns of a subject that has several.
func (d *detector) applyIgnoreOption() error {
	d.ignored = map[int]bool{}
	for _, text := range d.options.Ignore {
		err := d.ignore(string(text))
		if names := splitNames(string(text)); err != nil && len(names) > 1 {
			err = nil
			for _, name := range names {
				err = cmp.Or(err, d.ignore(name))
			}
		}
		if err != nil && !d.options.IsBlock {
			return err
		}
	}
	return nil
}

func (d *detector) ignore(name string) error {
	columns := d.columnsWhere(func(j int) bool {
		isInLevel := d.levels != nil && (d.levels.subjects.Title(j) == name || d.levels.measures.Title(j) == name)
		return isInLevel || strings.EqualFold(d.title(j), name)
	})
	if name == "" {
		return nil
	}
	if columns == nil {
		j, err := d.columnFor("ignore", name)
		if err != nil {
			return err
		}
		columns = []int{j}
	}
	for _, j := range columns {
		d.ignored[j] = true
	}
	return nil
}

func (d *detector) isIgnored(j int) bool { return d.ignored[j] }

// checkIgnored refuses to ignore a column that another option names.
func (d *detector) checkIgnored() error {
	used := slices.Concat(d.Subject, d.Values, d.asked(), d.Joined.Columns(), []int{d.Time, d.Error})
	if k := slices.IndexFunc(used, d.isIgnored); k >= 0 {
		return fault.Invalid(ignoreField, "the column %s is both ignored and named by another option; leave one out",
			fault.Quote(d.header.Name(used[k])))
	}
	return nil
}
