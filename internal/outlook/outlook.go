// Package outlook reads a forecast subject by subject, for the tables, the plots and the terminal alike.
package outlook

import (
	"cmp"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/wire"
)

// Outlook is the forecast of one subject, seen or new.
type Outlook struct {
	// IsNew marks a subject not yet seen, which has no ID. Its Group is empty if it is of any group.
	IsNew     bool
	ID, Group string
	// Values[k] holds the quantiles at the forecast's time k, and may be nil.
	Values []wire.MaybeNumbers
	// Chance is that of having reached the threshold by each time. Time holds the quantiles of when, and Remaining
	// those counted from the last observation. All are nil without a threshold, and Remaining for a new subject.
	Chance, Time, Remaining wire.Numbers
}

// OfSubject returns that of the result's subject i.
func OfSubject(r *wire.Estimate, i int) Outlook {
	o := Outlook{ID: r.Subjects.ID[i], Values: r.Forecast.Subjects[i]}
	if r.Subjects.Group != nil {
		o.Group = r.Subjects.Group[i]
	}
	if p := r.Forecast.Passage; p != nil {
		o.Chance, o.Time, o.Remaining = p.Subjects[i], p.Time.Subjects[i], p.Remaining[i]
	}
	return o
}

// OfNew returns that of a new subject of any group, and then one for each group.
func OfNew(f *wire.Forecast) []Outlook {
	all := []Outlook{{IsNew: true, Values: f.New}}
	if p := f.Passage; p != nil {
		all[0].Chance, all[0].Time = p.New, p.Time.New
	}
	for _, g := range f.Groups {
		all = append(all, Outlook{IsNew: true, Group: g.Name, Values: g.New, Chance: g.Passage, Time: g.PassageTime})
	}
	return all
}

// HasReached reports whether the subject was at the threshold by its last observation.
func (o Outlook) HasReached() bool {
	return len(o.Remaining) > 0 && !slices.ContainsFunc(o.Remaining, func(left float64) bool { return left != 0 })
}

// Soonest returns up to most of the subjects that may yet reach the threshold within the forecast, and the number of
// those that have. They are in the order of their middle time. Those whose time lies past the forecast follow, the
// likeliest first.
func Soonest(r *wire.Estimate, most int) (pending []Outlook, reached int) {
	compare, last := BySoonest(r.Forecast), LastTime(r.Forecast)
	for i := range r.Forecast.Subjects {
		o := OfSubject(r, i)
		if o.HasReached() {
			reached++
			continue
		}
		at := len(pending)
		for at > 0 && compare(o, pending[at-1]) < 0 {
			at--
		}
		if at < most && o.Chance[last] > 0 {
			pending = slices.Insert(pending[:min(len(pending), most-1)], at, o)
		}
	}
	return pending, reached
}

// BySoonest returns the order of Soonest.
func BySoonest(f *wire.Forecast) func(a, b Outlook) int {
	middle, last := SpanOf(f.Quantiles).Middle, LastTime(f)
	when := func(o Outlook) float64 {
		if math.IsNaN(o.Time[middle]) {
			return math.Inf(1)
		}
		return o.Time[middle]
	}
	return func(a, b Outlook) int {
		return cmp.Or(cmp.Compare(when(a), when(b)), cmp.Compare(b.Chance[last], a.Chance[last]))
	}
}

// LastTime returns the index of the latest of the forecast's times.
func LastTime(f *wire.Forecast) int { return slices.Index(f.Times, slices.Max(f.Times)) }
