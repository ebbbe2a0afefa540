package ingest

// This file keeps a subject's observations in little memory. Subjects mostly have the same times, and then share
// one array of them.

import (
	"slices"

	"github.com/fracdens/fracdens/model"
)

const (
	floatBytes = 8
	// subjectBytes is the memory of a subject and its entries in the maps, without its id and observations.
	subjectBytes = 320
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
	// lastPart is the number of its last part in the backlog, which may since have been handed out, or noPart.
	lastPart int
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
	have := len(s.Times)
	want := have + len(times)
	if want > r.limits.Steps+1 {
		return r.limits.TooManySteps()
	}
	// The neighbour may go on in the same array, so only what it has already written can be shared.
	canShare := neighbour != nil && neighbour != s && len(neighbour.Times) >= want && want > 0
	if canShare && have == 0 && len(times) > 1 {
		s.Times = neighbour.Times[:0]
	}
	switch {
	case !canShare || !sameArray(s.Times, neighbour.Times):
		s.Times = r.grow(s.Times, times)
	case slices.Equal(neighbour.Times[have:want], times):
		s.Times = neighbour.Times[:want:want]
	default: // They part here.
		s.Times = r.grow(slices.Clip(s.Times), times)
	}
	s.Values = r.grow(s.Values, values)
	if r.unreserved > mostUnreserved {
		return r.settleMemory()
	}
	return nil
}

// sameArray reports whether two slices begin at the same place in memory.
func sameArray(a, b []float64) bool { return cap(a) > 0 && cap(b) > 0 && &a[:1][0] == &b[:1][0] }

// sameSlice reports whether two slices are one, and not empty.
func sameSlice(a, b []float64) bool { return len(a) == len(b) && len(a) > 0 && &a[0] == &b[0] }

// grow is append, but leaves only about a quarter to spare.
func (r *Reader) grow(list, more []float64) []float64 {
	if cap(list) == 0 { // Clone need not clear the memory first.
		r.unreserved += floatBytes * int64(len(more))
		return slices.Clone(more)
	}
	if want := len(list) + len(more); want > cap(list) {
		size := want + min(len(list), len(list)/4+4)
		r.unreserved += floatBytes * int64(size-cap(list))
		list = append(make([]float64, 0, size), list...)
	}
	return append(list, more...)
}

// settleMemory reserves what has been taken since it was last called.
func (r *Reader) settleMemory() error {
	bytes := r.unreserved
	r.unreserved = 0
	return r.limits.Reserve(bytes)
}
