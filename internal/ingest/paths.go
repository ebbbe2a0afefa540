package ingest

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/wire"
)

// Finish puts each subject's observations in order, and returns the subjects that have two or more.
func (r *Reader) Finish(ctx context.Context) (*Data, error) {
	if err := parallel.Do(ctx, r.finish); err != nil {
		return nil, err
	}
	return &r.data, nil
}

func (r *Reader) finish(ctx context.Context) error {
	if err := r.joinFiles(); err != nil {
		return err
	}
	earliest := math.Inf(1)
	for i, s := range r.subjects {
		if i == 0 || !sameSlice(s.Times, r.subjects[i-1].Times) { // Sorting gives a subject times of its own.
			if err := cmp.Or(r.order(s), parallel.Yield(ctx)); err != nil {
				return err
			}
		}
		if len(s.Times) > 0 {
			earliest = min(earliest, s.Times[0])
		}
	}
	report, unit := &r.data.Report, 1.0
	if len(r.files) > 0 && r.files[0].dates != nil {
		report.TimeUnit, unit = r.timeUnit(), secondsIn[r.timeUnit()]
		if r.options.Origin == "" && !r.files[0].dates.clockOnly && !math.IsInf(earliest, 0) {
			whole, part := math.Modf(earliest)
			report.TimeOrigin = time.Unix(r.base.Unix()+int64(whole), int64(r.base.Nanosecond())+int64(part*1e9)).UTC().Round(time.Microsecond).Format(time.RFC3339Nano)
		}
	} else {
		earliest = 0
	}
	var before, shifted []float64
	for _, s := range r.subjects {
		if len(s.Times) < 2 {
			r.leaveOut(wire.LeftOut{What: "subjects", Reason: "fewer than two observations", Count: 1, IDs: []string{s.ID}})
			continue
		}
		if !sameSlice(s.Times, before) && !slices.Equal(s.Times, before) {
			before, shifted = s.Times, s.Times
			if r.options.Origin != "" {
				earliest = s.Times[0]
			}
			if earliest != 0 || unit != 1 {
				shifted = make([]float64, len(s.Times))
				for k, t := range s.Times {
					shifted[k] = (t - earliest) / unit
				}
			}
		}
		s.Times = shifted
		r.data.Paths, report.Points = append(r.data.Paths, s.Path), report.Points+len(s.Times)
	}
	report.Subjects = len(r.data.Paths)
	r.warnOfSimilarIDs()
	r.collector = collector{}
	return r.summarizeLosses()
}

func sameSlice(a, b []float64) bool { return len(a) == len(b) && len(a) > 0 && &a[0] == &b[0] }

// order sorts a subject by time, and settles repeated times.
func (r *Reader) order(s *subject) error {
	if len(s.Times) < 2 || series(s.Times).rising() {
		return nil
	}
	type observation struct{ time, value float64 }
	all := make([]observation, len(s.Times))
	for k := range all {
		all[k] = observation{s.Times[k], s.Values[k]}
	}
	slices.SortStableFunc(all, func(a, b observation) int { return cmp.Compare(a.time, b.time) })
	s.Times, s.Values = make([]float64, 0, len(all)), s.Values[:0]
	var repeats []float64
	for k, o := range all {
		if repeats = append(repeats, o.value); k+1 < len(all) && all[k+1].time == o.time {
			continue
		}
		switch rule := r.options.Duplicates; {
		case len(repeats) == 1, rule == "last":
		case rule == "first":
			o.value = repeats[0]
		case rule == "mean":
			o.value = stat.Mean(repeats, nil)
		default:
			return r.repeated(s, o.time)
		}
		r.leaveOut(wire.LeftOut{What: "values", Reason: "repeated time", Count: len(repeats) - 1})
		s.Times, s.Values, repeats = append(s.Times, o.time), append(s.Values, o.value), repeats[:0]
	}
	return nil
}

func (r *Reader) repeated(s *subject, t float64) error {
	p, when := r.files[s.file], fmt.Sprint(t)
	if p.dates != nil {
		when = time.Unix(r.base.Unix()+int64(t), 0).UTC().Format(time.DateTime)
	}
	e := ambiguous("duplicates", []string{"mean", "first", "last"}, "subject %s has repeated times, the first at %s", fault.Quote(s.ID), when)
	e.Detail += "; or, if the rows measure different things, keep one kind with the option where"
	if p.shape == layoutLong && p.subject == nil {
		e.Detail += "; no column names the subjects, so the whole file was taken for one"
	}
	if s.timesAt != "" {
		e.Field = s.timesAt
	}
	if e.File = p.from.name; r.firstRepeat.subject == s {
		e.Line = r.firstRepeat.line
	}
	return e
}

// joinFiles settles ids that stand in several files. They are one subject continued if their times never
// overlap. Otherwise each file has numbered its own subjects, and the file's name keeps them apart.
func (r *Reader) joinFiles() error {
	if len(r.files) < 2 {
		return nil
	}
	if slices.ContainsFunc(r.files, func(p *plan) bool { return (p.dates == nil) != (r.files[0].dates == nil) }) {
		return unreadable(0, 0, "some files have dates and others plain times; write them all one way")
	}
	byID := map[string][]*subject{}
	shared, overlap := "", false
	for _, s := range r.subjects {
		for _, other := range byID[s.ID][max(0, len(byID[s.ID])-8):] {
			shared, overlap = s.ID, overlap || r.files[s.file].subject == nil && r.files[s.file].shape != layoutColumns || len(s.Times) > 0 && len(other.Times) > 0 &&
				slices.Min(s.Times) <= slices.Max(other.Times) && slices.Min(other.Times) <= slices.Max(s.Times)
			if p := r.files[s.file]; p.shape == layoutColumns && len(p.values) > 1 && r.options.Layout == "" {
				return ambiguous("value", p.names(p.values), "each file seems to be one subject, and several of its columns could hold the value")
			}
		}
		byID[s.ID] = append(byID[s.ID], s)
	}
	switch {
	case overlap:
		r.warn("ids_prefixed", "Ids such as %s stand in several files at the same times, so they were taken for different subjects and named after their files.", fault.Quote(shared))
		taken := map[string]bool{}
		for _, s := range r.subjects {
			name := r.files[s.file].from.name
			if s.ID == stem(name) {
				s.ID = name
			} else {
				s.ID = name + "/" + s.ID
			}
			if taken[s.ID] {
				s.ID += fmt.Sprintf(" (file %d)", s.file+1)
			}
			taken[s.ID] = true
		}
	case shared != "":
		r.warn("subjects_joined", "Ids such as %s stand in several files at different times, so each was taken for one subject.", fault.Quote(shared))
		r.subjects = slices.DeleteFunc(r.subjects, func(s *subject) bool {
			first := byID[s.ID][0]
			if first != s {
				first.Times, first.Values = append(slices.Clip(first.Times), s.Times...), append(first.Values, s.Values...)
			}
			return first != s
		})
	}
	return nil
}

func (r *Reader) warnOfSimilarIDs() {
	seen := map[string]string{}
	for _, s := range r.subjects[:min(len(r.subjects), 100_000)] {
		folded := strings.ToLower(strings.TrimSuffix(s.ID, "."))
		if other, ok := seen[folded]; ok && other != s.ID {
			r.warn("similar_ids", "%s and %s were taken for different subjects. If they are one, spell them alike.", fault.Quote(other), fault.Quote(s.ID))
			return
		}
		seen[folded] = s.ID
	}
}

// summarizeLosses warns of what was left out that a user would not expect, and refuses if that is all.
func (r *Reader) summarizeLosses() error {
	var all, surprising []string
	for _, l := range r.data.Report.LeftOut {
		phrase := fmt.Sprintf("%d %s (%s)", l.Count, l.What, l.Reason)
		if all = append(all, phrase); l.What == "subjects" {
			r.warn("subjects_left_out", "%d subject(s) with fewer than two observations were left out, such as %s. The input report lists them.", l.Count, fault.Quote(l.IDs[0]))
		} else if slices.Contains([]string{"no subject", "no time", "total", commentedOut, "no row with a number"}, l.Reason) {
			surprising = append(surprising, phrase)
		}
	}
	if surprising != nil {
		r.warn("rows_left_out", "Left out: %s.", strings.Join(surprising, ", "))
	}
	if len(r.data.Paths) > 0 {
		return nil
	}
	e := unreadable(0, 0, "there is no subject with two or more observations; send a table with a subject, a time and a value in each row, or see docs/files.md for other layouts")
	if all != nil {
		e.Detail += ". Left out: " + strings.Join(all, ", ")
	}
	return e
}
