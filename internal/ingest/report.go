package ingest

// This file tells the user how the upload was read: the report, what was left out, and the warnings.

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/format"
	"github.com/fracdens/fracdens/internal/ingest/layout"
	"github.com/fracdens/fracdens/internal/ingest/refuse"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	// mostListed is how many ids a report names for one reason.
	mostListed = 1000
	// mostCompared is how many subjects are searched for similar ids.
	mostCompared = 100_000
)

// loss is a kind of thing that does not reach the paths, and why, in the report's words.
type loss struct{ what, reason string }

var (
	notData       = loss{"files", "not data, by its name"}
	noNumbers     = loss{"files", "no row with a number"}
	unusedColumn  = loss{"columns", "a label, a total or not numbers"}
	tooShort      = loss{"subjects", "fewer than two observations"}
	missingValue  = loss{"values", "missing"}
	repeatedTime  = loss{"values", "repeated time"}
	titleRow      = loss{"rows", "title or further header"}
	headerRow     = loss{"rows", "repeats the header"}
	emptyRow      = loss{"rows", "empty"}
	commentRow    = loss{"rows", "comment"}
	commentedData = loss{"rows", "commented out; put an id that begins with # in quotes"}
	noteRow       = loss{"rows", "note"}
	totalRow      = loss{"rows", "total"}
	noSubject     = loss{"rows", "no subject"}
	noTime        = loss{"rows", "no time"}
	noValue       = loss{"rows", "no value"}

	accessoryRow = loss{"rows", layout.Accessory}
	outsideRow   = loss{"rows", "outside the tables"}
	outsideData  = loss{"rows", "numbers outside the tables"}
	unchosenRow  = loss{"rows", "in a table that the option value does not name"}

	noCoordinate    = loss{"rows", "a coordinate is missing"}
	noError         = loss{"rows", "the error is missing or negative"}
	emptyCoordinate = loss{"columns", "a coordinate with no values"}
	fixedCoordinate = loss{"columns", "a coordinate that never changes within a track"}
)

// surprising lists the losses that a user would not expect, and is warned of.
var surprising = []loss{
	noSubject, noTime, totalRow, commentedData, noNumbers, noCoordinate, noError, accessoryRow, outsideData,
}

func lossOf(item wire.LeftOut) loss { return loss{item.What, item.Reason} }

// leaveOut counts things that did not reach the paths, and names them if they have ids.
func (r *Reader) leaveOut(kind loss, count int, ids ...string) {
	r.addLeftOut(wire.LeftOut{What: kind.what, Reason: kind.reason, Count: count, IDs: ids})
}

func (r *Reader) addLeftOut(item wire.LeftOut) { r.data.addLeftOut(item) }

func (d *Data) addLeftOut(item wire.LeftOut) {
	if item.Count == 0 {
		return
	}
	report := &d.Report
	i := slices.IndexFunc(report.LeftOut, func(other wire.LeftOut) bool { return lossOf(other) == lossOf(item) })
	if i < 0 {
		i = len(report.LeftOut)
		first := wire.LeftOut{What: item.What, Reason: item.Reason, FirstLine: item.FirstLine}
		report.LeftOut = append(report.LeftOut, first)
	}
	entry := &report.LeftOut[i]
	entry.Count += item.Count
	room := mostListed - len(entry.IDs)
	entry.IDs = append(entry.IDs, item.IDs[:min(len(item.IDs), room)]...)
}

// warn keeps the first warning of each code.
func (r *Reader) warn(code, message string, args ...any) {
	if !slices.ContainsFunc(r.data.Warnings, func(w fault.Warning) bool { return w.Code == code }) {
		r.data.Warnings = append(r.data.Warnings, fault.Warn(code, message, args...))
	}
}

func (r *Reader) addWarnings(warnings []fault.Warning) {
	for _, w := range warnings {
		r.warn(w.Code, "%s", w.Message)
	}
}

// reportLayout counts a file. The first one stands for all in the report.
func (r *Reader) reportLayout(p *plan, found *layout.Finding) {
	r.leaveOut(titleRow, found.Skipped)
	r.data.Report.Files++
	r.addWarnings(found.Warnings)
	if r.data.Report.Files > 1 {
		return
	}
	r.describe(p)
	if slices.Contains(p.Guessed, layout.GuessedLayout) {
		r.warn("layout_guessed", "Rows and columns are both numbered, so each row was taken for a subject "+
			"and the header for the times. If that is wrong, set layout and step.")
	} else if slices.Contains(p.Guessed, layout.GuessedTime) {
		r.warn("layout_guessed", "Column %s was taken for the time, by its numbers and not by its name. "+
			"If that is wrong, set layout and time, or step.", fault.Quote(p.Header.Name(p.Time)))
	}
	if p.Shape != layout.Long { // A long table is expected to have other columns.
		unused, withNumbers := found.Unused()
		r.leaveOut(unusedColumn, len(unused), p.Header.Names(unused)...)
		if withNumbers != layout.None {
			r.warn("columns_left_out", "Column %s holds numbers, but was not read as observations. "+
				"The input report lists all such columns.", fault.Quote(p.Header.Name(withNumbers)))
		}
	}
	if p.FillDown {
		r.warn("ids_filled_down", "Each subject is named once, so the rows below a name were taken as that subject's.")
	}
}

func (r *Reader) describe(p *plan) {
	report := &r.data.Report
	report.Format = p.origin.Format
	report.Encoding = p.origin.Encoding
	report.Sheet = p.origin.Sheet
	if p.origin.Format == format.Text {
		report.Delimiter = format.DelimiterName(p.Delimiter)
		report.Decimal = string(rune(p.Mark()))
	}
	report.Layout = p.Shape
	for j := range min(p.Width, layout.NamedColumns) {
		report.Columns = append(report.Columns, p.Header.Name(j))
	}
	report.Subject = p.SubjectName(p.Header)
	report.Time = p.TimeName()
	if p.Shape == layout.Long || p.Measures != nil {
		report.Value = r.coordinateName(0)
	}
	report.Step = r.options.Step
	report.Guessed = p.Guessed
}

// warnOfEncoding is for names that are not UTF-8.
func (r *Reader) warnOfEncoding(names, example string) {
	r.data.Report.Encoding = "windows-1252"
	r.warn("encoding_guessed", "The file is not UTF-8, so its %s were read as Windows-1252, such as %s. "+
		"The numbers are not affected. If the %s look wrong, save it as UTF-8.", names, fault.Quote(example), names)
}

// ids yields those of the first subjects.
func (r *Reader) ids(yield func(string) bool) {
	for _, s := range r.subjects[:min(len(r.subjects), mostCompared)] {
		if !yield(s.ID) {
			return
		}
	}
}

// warnOfSimilar looks for names typed by hand that differ only in letter case or a full stop.
func (r *Reader) warnOfSimilar(things string, names iter.Seq[string]) {
	seen := map[string]string{}
	for name := range names {
		folded := strings.ToLower(strings.TrimSuffix(name, "."))
		if other, ok := seen[folded]; ok && other != name {
			r.warn("similar_ids", "%s and %s were taken for different %s. If they are one, spell them alike.",
				fault.Quote(other), fault.Quote(name), things)
			return
		}
		seen[folded] = name
	}
}

// summarizeLosses warns of what was left out that a user would not expect, and refuses if nothing is left.
// unmatched is as from unmatchedCondition.
func (r *Reader) summarizeLosses(unmatched string) error {
	var all, unexpected []string
	for _, item := range r.data.Report.LeftOut {
		phrase := fmt.Sprintf("%d %s (%s)", item.Count, item.What, item.Reason)
		all = append(all, phrase)
		if slices.Contains(surprising, lossOf(item)) {
			if lossOf(item) == noNumbers && len(item.IDs) > 0 {
				phrase = fmt.Sprintf("%d %s (%s, as in %s)", item.Count, item.What, item.Reason, fault.Quote(item.IDs[0]))
			}
			unexpected = append(unexpected, phrase)
		}
		if column, isCensored := strings.CutSuffix(item.Reason, layout.Censored); isCensored {
			r.warn("censored_values", "%d value(s) that column %s marks as censored were left out, which biases a "+
				"path that ends beyond the limit. To take them as measured, set ignore=%s.",
				item.Count, fault.Quote(column), column)
		}
		if lossOf(item) == tooShort {
			r.warn("subjects_left_out", "%d subject(s) with fewer than two observations were left out, such as %s. "+
				"The input report lists them.", item.Count, fault.Quote(item.IDs[0]))
		}
	}
	if unexpected != nil {
		r.warn("rows_left_out", "Left out: %s.", strings.Join(unexpected, ", "))
	}
	if len(r.data.Paths) > 0 {
		if unmatched != "" {
			r.warn("where_unmatched", "Check the option where: %s.", unmatched)
		}
		return nil
	}
	e := refuse.Unreadable("there is no subject with two or more observations; " +
		"send a table with a subject, a time and a value in each row, or see docs/files.md for other layouts")
	if unmatched != "" {
		e = refuse.Unreadable("there is no subject with two or more observations, since %s; "+
			"mend the option where", unmatched)
	}
	if all != nil {
		e.Detail += ". Left out: " + strings.Join(all, ", ")
	}
	return e
}
