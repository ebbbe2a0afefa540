package ingest

// This file keeps a subject's observations in little memory. Subjects mostly have the same times, and then share
// one array of them.

import (
	"slices"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/model"
)

const (
	floatBytes = 8
	// subjectBytes is the memory of a subject and its entries in the maps, without its id and observations.
	subjectBytes = 352
	// mostUnreserved is how much memory is taken before the budget is asked, which needs a lock.
	mostUnreserved = 1 << 20
)

type subject struct {
	// Path's Values hold whole points. See pointShape.
	model.Path
	// file is the index in collector.files of where it stands.
	file int
	// rows counts its rows so far, where the file has no times.
	rows int
	// ticket is its last in the backlog, which may since have been handed out, or noTicket.
	ticket int
	// rising is times of its that were found in order while they were in the cache. It may have others by now.
	rising []float64
	// borrowsValues is set while they lie in an array with other subjects', which stays if they move.
	borrowsValues bool
	// timesAt is a JSON Pointer to its times, if they came as trajectories.
	timesAt string

	// traits holds its value of each, by their slots. It may end early, and an empty text is no value.
	traits []string
	// lastNote is the text of the note that it took last, and line is where it took the first.
	lastNote string
	line     int
	// cells holds its columns as they were written, if it came as a trajectory.
	cells []string
}

func (r *Reader) newSubject(id string) (*subject, error) {
	if len(r.subjects) >= r.limits.Subjects {
		return nil, r.limits.TooManySubjects()
	}
	s := &subject{Path: model.Path{ID: id}, file: len(r.files) - 1}
	r.subjects = append(r.subjects, s)
	r.unreserved += subjectBytes + 2*int64(len(id))
	return s, nil
}

// numberRows gives the subject's next rows the times that their places stand for.
func (s *subject) numberRows(times []float64, step float64) {
	for k := range times {
		times[k] = float64(s.rows+k) * step
	}
	s.rows += len(times)
}

// extend appends observations. While the subject's times are those of its neighbour, which may be nil, the two
// share them.
func (r *Reader) extend(s, neighbour *subject, times, values []float64) error {
	if len(s.Times)+len(times) > r.limits.Steps+1 {
		return r.limits.TooManySteps()
	}
	var lent []float64
	if neighbour != nil && neighbour != s {
		lent = neighbour.Times
	}
	r.unreserved += s.extend(lent, times, values)
	if r.unreserved > mostUnreserved {
		return r.settleMemory()
	}
	return nil
}

// extend shares the times that it is lent if it can, and returns the memory that it has taken.
func (s *subject) extend(lent, times, values []float64) (bytes int64) {
	have := len(s.Times)
	want := have + len(times)
	s.rising = nil // It would keep an array that the times have left.
	// The lender may go on in the same array, so only what it has already written can be shared.
	canShare := len(lent) >= want && want > 0
	if canShare && have == 0 && len(times) > 1 {
		s.Times = lent[:0]
	}
	switch {
	case !canShare || !sameArray(s.Times, lent):
		bytes = grow(&s.Times, times)
	case numeric.SameBits(lent[have:want], times):
		s.Times = lent[:want:want]
	default: // They part here.
		s.Times = slices.Clip(s.Times)
		bytes = floatBytes*int64(have) + grow(&s.Times, times)
	}
	if s.borrowsValues && len(values) > 0 {
		bytes += floatBytes * int64(len(s.Values))
		s.borrowsValues = false
	}
	return bytes + grow(&s.Values, values)
}

// sameArray reports whether two slices begin at the same place in memory.
func sameArray(a, b []float64) bool { return cap(a) > 0 && cap(b) > 0 && &a[:1][0] == &b[:1][0] }

// sameSlice reports whether two slices are one, and not empty.
func sameSlice(a, b []float64) bool { return len(a) == len(b) && len(a) > 0 && &a[0] == &b[0] }

// grow is append, but leaves at most about a quarter to spare. It returns the memory that the list has gained.
func grow(list *[]float64, more []float64) (bytes int64) {
	old := *list
	want := len(old) + len(more)
	switch {
	case want <= cap(old):
		*list = append(old, more...)
		return 0
	case len(old) == 0: // Clone need not clear the memory first.
		*list = slices.Clone(more)
		return floatBytes * int64(want-cap(old))
	}
	size := max(want, len(old)+min(len(old), len(old)/4+4))
	larger := make([]float64, size)
	copy(larger, old) // Straight after make, this spares it from clearing that part.
	*list = append(larger[:len(old)], more...)
	return floatBytes * int64(size-cap(old))
}

// settleMemory reserves what has been taken since it was last called.
func (r *Reader) settleMemory() error {
	bytes := r.unreserved
	r.unreserved = 0
	return r.limits.Reserve(bytes)
}
