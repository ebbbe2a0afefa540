package ingest

import (
	"cmp"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// collector gathers observations into subjects, file by file.
type collector struct {
	subjects []*subject
	files    []*plan
	// byID finds the current file's subjects, by their id as written and as understood.
	byID map[string]*subject
	// latest is the subject of the last row, and before the one before it. In the columns layout, columns
	// holds the file's subjects.
	latest, before *subject
	columns        []*subject
	// unreserved is memory taken that Limits.Reserve has not yet heard of.
	unreserved int64
	base       time.Time
	// firstRepeat places the first time seen to repeat on neighbouring lines.
	firstRepeat struct {
		subject *subject
		line    int
	}
}

type subject struct {
	model.Path
	file int
	// places counts the rows so far, where the file has no times.
	places int
	// timesAt points at the times, if they came in a JSON request.
	timesAt string
}

// begin reports how a file is read.
func (r *Reader) begin(p *plan) {
	r.files, r.byID, r.latest, r.columns = append(r.files, p), map[string]*subject{}, nil, nil
	r.leaveOut(wire.LeftOut{What: "rows", Reason: "title or further header", Count: p.skipped})
	report := &r.data.Report
	if report.Files++; report.Files > 1 {
		return
	}
	report.Format, report.Encoding, report.Sheet, report.Layout = p.from.format, p.from.encoding, p.from.sheet, p.shape
	if p.from.format == "text" {
		report.Delimiter, report.Decimal = delimiterName(p.delimiter), string(rune(cmp.Or(p.point, '.')))
	}
	report.Columns = p.names(p.where(func(j int) bool { return j < 200 }))
	report.Subject, report.Step = strings.Join(p.names(p.subject), "+"), r.options.Step
	if p.time != none {
		report.Time = p.name(p.time)
	}
	if p.shape == layoutLong {
		report.Value = p.name(p.values[0])
	}
	if report.Guessed = p.guessed; slices.Contains(p.guessed, "layout") {
		r.warn("layout_guessed", "Rows and columns are both numbered, so each row was taken for a subject and the header for the times. If that is wrong, set layout and step.")
	} else if slices.Contains(p.guessed, "time") {
		r.warn("layout_guessed", "Column %s was taken for the time, by its numbers and not by its name. If that is wrong, set layout and time, or step.", fault.Quote(report.Time))
	}
	if p.shape != layoutLong {
		used := map[int]bool{p.time: true, p.clock: true}
		for _, j := range slices.Concat(p.values, p.subject) {
			used[j] = true
		}
		unused := p.where(func(j int) bool { return !used[j] && !p.isIndex(j) })
		r.leaveOut(wire.LeftOut{What: "columns", Reason: "a label, a total or not numbers", Count: len(unused), IDs: p.names(unused)})
		if i := slices.IndexFunc(unused, func(j int) bool { return len(p.series(j)) > 0 }); i >= 0 {
			r.warn("columns_left_out", "Column %s holds numbers, but was not read as observations. The input report lists all such columns.", fault.Quote(p.name(unused[i])))
		}
	}
	if p.fillDown {
		r.warn("ids_filled_down", "Each subject is named once, so the rows below a name were taken as that subject's.")
	}
}

func (r *Reader) newSubject(id string) (*subject, error) {
	if len(r.subjects) >= r.limits.Subjects {
		return nil, r.limits.tooManySubjects()
	}
	s := &subject{Path: model.Path{ID: id}, file: len(r.files) - 1}
	r.subjects, r.unreserved = append(r.subjects, s), r.unreserved+256+2*int64(len(id))
	return s, nil
}

// stem is a file's name without its folder and ending.
func stem(name string) string {
	base := path.Base(strings.ReplaceAll(name, `\`, "/"))
	if base = strings.TrimSuffix(base, path.Ext(base)); base == "" {
		return "1"
	}
	return text([]byte(base))
}

func (r *Reader) subjectFor(p *plan, written []byte) (s *subject, err error) {
	if len(written) == 0 && p.shape == layoutRows {
		if p.subject != nil {
			return r.newSubject("(row " + strconv.Itoa(len(r.subjects)+1) + ")")
		}
		r.columns = append(r.columns, nil) // Only counts the file's rows.
		return r.newSubject(strconv.Itoa(len(r.columns)))
	}
	if len(written) == 0 && r.latest != nil {
		return r.latest, nil
	}
	if s = r.byID[string(written)]; s != nil {
		return s, nil
	}
	id := subjectID(text(written))
	if p.subject == nil {
		id = stem(p.from.name)
	}
	if !utf8.Valid(written) {
		r.data.Report.Encoding = "windows-1252"
		r.warn("encoding_guessed", "The file is not UTF-8, so its ids were read as Windows-1252, such as %s. The numbers are not affected. If the ids look wrong, save it as UTF-8.", fault.Quote(id))
	}
	if s = r.byID[id]; s == nil {
		s, err = r.newSubject(id)
	}
	r.byID[id] = s
	if id != string(written) {
		r.byID[string(written)] = s
	}
	return s, err
}

// collect adds a batch, whose lines come after so many.
func (r *Reader) collect(p *plan, b *batch, lines int) error {
	r.data.Report.Rows += b.rows
	for _, item := range b.leftOut {
		item.FirstLine += lines
		r.leaveOut(item)
	}
	if p.shape == layoutColumns {
		return cmp.Or(r.collectColumns(p, b), r.settleMemory())
	}
	for i := range b.runs {
		from, to := b.runs[i], run{len(b.ids), len(b.values)}
		if i+1 < len(b.runs) {
			to = b.runs[i+1]
		}
		s, err := r.subjectFor(p, b.ids[from.idStart:to.idStart])
		if err != nil {
			return err
		}
		if s != r.latest {
			r.before, r.latest = r.latest, s
		}
		times, values := b.times[from.start:to.start], b.values[from.start:to.start]
		if p.shape == layoutLong && p.time == none {
			times, values = r.place(r.latest, times, values, p.scale, true)
		}
		if b.repeatLine > 0 && r.firstRepeat.subject == nil && len(slices.Compact(slices.Clone(times))) < len(times) {
			r.firstRepeat.subject, r.firstRepeat.line = r.latest, lines+b.repeatLine
		}
		if err := r.extend(s, r.before, times, values); err != nil {
			return err
		}
	}
	return r.settleMemory()
}

func (r *Reader) collectColumns(p *plan, b *batch) error {
	for _, j := range p.values[len(r.columns):] {
		id := subjectID(p.name(j))
		if p.header == nil {
			id = strconv.Itoa(len(r.columns) + 1)
		}
		if len(p.values) == 1 && r.options.Layout == "" && p.from.name != "" {
			id = stem(p.from.name)
		}
		if r.byID[id] != nil {
			return unreadable(0, j+1, "two columns are called %s; give each subject a name of its own", fault.Quote(id))
		}
		s, err := r.newSubject(id)
		if err != nil {
			return err
		}
		r.columns, r.byID[id] = append(r.columns, s), s
	}
	times, values := make([]float64, len(b.times)), make([]float64, len(b.times))
	var before *subject
	for j, s := range r.columns {
		copy(times, b.times)
		for k := range values {
			values[k] = b.values[k*len(r.columns)+j]
		}
		keptTimes, kept := r.place(s, times, values, p.scale, p.time == none)
		if err := r.extend(s, before, keptTimes, kept); err != nil {
			return err
		}
		before = s
	}
	return nil
}

// place drops the missing values, after numbering the rows if their place is their time.
func (r *Reader) place(s *subject, times, values []float64, step float64, numbered bool) (_, _ []float64) {
	n := 0
	for k, value := range values {
		if numbered {
			times[k], s.places = float64(s.places)*step, s.places+1
		}
		if !math.IsNaN(value) {
			times[n], values[n], n = times[k], value, n+1
		}
	}
	r.leaveOut(wire.LeftOut{What: "values", Reason: "missing", Count: len(values) - n})
	return times[:n], values[:n]
}

// extend appends observations. While a subject's times are those of the one before, the two share them.
func (r *Reader) extend(s, before *subject, times, values []float64) error {
	have, want := len(s.Values), len(s.Values)+len(values)
	if want > r.limits.Steps+1 {
		return r.limits.tooManySteps()
	}
	if have == 0 && before != nil && len(values) > 1 && len(before.Times) >= want {
		s.Times = before.Times[:0]
	}
	// Another subject may go on in the same array, so only what it has already written can be shared.
	shared := before != nil && before != s && len(before.Times) >= want && want > 0 && cap(s.Times) > 0 && &s.Times[:1][0] == &before.Times[0]
	if shared && slices.Equal(before.Times[have:want], times) {
		s.Times = before.Times[:want:want]
	} else {
		if shared {
			s.Times = slices.Clip(s.Times)
		}
		s.Times = r.grow(s.Times, times)
	}
	s.Values = r.grow(s.Values, values)
	if r.unreserved > 1<<20 {
		return r.settleMemory()
	}
	return nil
}

// grow leaves less room to spare than append would.
func (r *Reader) grow(list, more []float64) []float64 {
	if cap(list) == 0 { // Clone need not clear the memory first.
		r.unreserved += 8 * int64(len(more))
		return slices.Clone(more)
	}
	if want := len(list) + len(more); want > cap(list) {
		size := want + min(len(list), len(list)/4+4)
		r.unreserved += 8 * int64(size-cap(list))
		list = append(make([]float64, 0, size), list...)
	}
	return append(list, more...)
}

func (r *Reader) settleMemory() error {
	bytes := r.unreserved
	r.unreserved = 0
	return r.limits.Reserve(bytes)
}
