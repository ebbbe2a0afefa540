package ingest

// This file applies the option leave_out, which names subjects by their ids as an answer gives them.

import (
	"slices"

	"github.com/fracdens/fracdens/internal/fault"
)

var namedOut = loss{"subjects", "named in the option leave_out"}

// leaveOutNamed must follow all that changes an id.
func (r *Reader) leaveOutNamed() error {
	if len(r.options.LeaveOut) == 0 || len(r.subjects) == 0 {
		return nil
	}
	wasFound := map[string]bool{}
	for _, id := range r.options.LeaveOut {
		wasFound[string(id)] = false
	}
	example := r.subjects[0].ID
	r.subjects = slices.DeleteFunc(r.subjects, func(s *subject) bool {
		_, isNamed := wasFound[s.ID]
		if isNamed {
			wasFound[s.ID] = true
			r.leaveOut(namedOut, 1, s.ID)
		}
		return isNamed
	})
	if len(r.subjects) == 0 {
		return fault.Invalid("/input/leave_out", "every subject is left out; take some back")
	}
	for _, id := range r.options.LeaveOut {
		if !wasFound[string(id)] {
			r.warn("option_unused", "No subject has the id %s, which the option leave_out names. "+
				"The ids are written like %s.", fault.Quote(string(id)), fault.Quote(example))
		}
	}
	return nil
}
