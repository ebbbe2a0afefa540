package service

// Which paths an answer keeps for drawing: some from all over the list, those that were asked for, and those that
// a warning names.

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

const (
	previewPaths, previewPoints = 12, 150
	highlightField              = "/highlight"
)

// checkHighlight refuses an id that no subject has, before any work is done.
func (t *estimateTask) checkHighlight() error {
	if len(t.request.Highlight) > wire.MaxHighlighted {
		return fault.Invalid(highlightField, "highlight names %d subjects; a plot can tell up to %d apart",
			len(t.request.Highlight), wire.MaxHighlighted)
	}
	for _, text := range t.request.Highlight {
		id := string(text)
		if t.data == nil {
			if n, _ := strconv.Atoi(id); n < 1 || n > t.simulation.subjects || strconv.Itoa(n) != id {
				return fault.Invalid(highlightField, "no subject has the id %s; set highlight to a number from 1 to %d",
					fault.Quote(id), t.simulation.subjects)
			}
		} else if indexOfPath(t.data.Paths, id) < 0 {
			return fault.Invalid(highlightField, "no subject that was kept has the id %s; set highlight to one of "+
				"the subjects' table, such as %s, and repeat it for several",
				fault.Quote(id), fault.Quote(t.data.Paths[0].ID))
		}
	}
	return nil
}

func indexOfPath(paths []model.Path, id string) int {
	return slices.IndexFunc(paths, func(p model.Path) bool { return p.ID == id })
}

// addPreview comes after the warnings and the diagnostics.
func (t *estimateTask) addPreview(r *wire.Estimate, o *observed) error {
	r.Preview = wire.Previews(o.paths, previewPaths, previewPoints)
	previewEachGroup(r, o)
	var marks []wire.Mark
	for _, id := range t.request.Highlight {
		marks = append(marks, wire.Mark{ID: string(id)})
	}
	for _, w := range r.Warnings {
		for _, id := range subjectsNamedBy(w, r) {
			marks = append(marks, wire.Mark{ID: id, Warning: w.Code})
		}
	}
	for _, mark := range marks {
		i := indexOfPath(o.paths, mark.ID)
		if i < 0 && mark.Warning == "" {
			return fault.Invalid(highlightField, "a simulation this large keeps only its first %d paths; "+
				"set highlight to one of those, or simulate fewer points", len(o.paths))
		}
		if i < 0 || slices.Contains(r.Marked, mark) {
			continue
		}
		r.Marked = append(r.Marked, mark)
		keepInPlane(r, o, i)
		own := wire.PreviewWithExtremes(o.paths[i], previewPoints)
		if at := r.PreviewOf(mark.ID); at >= 0 {
			r.Preview[at] = own
		} else {
			r.Preview = append(r.Preview, own)
		}
	}
	return nil
}

// previewEachGroup adds a path of each of the first groups that has none. Even steps can pass over a small group, and
// meet only one of groups that alternate.
func previewEachGroup(r *wire.Estimate, o *observed) {
	if o.groups == nil {
		return
	}
	seen := map[string]bool{}
	for _, path := range r.Preview {
		seen[o.groups[indexOfPath(o.paths, path.ID)]] = true
	}
	for _, g := range r.Groups[:min(len(r.Groups), previewPaths)] {
		if i := slices.Index(o.groups, g.Name); !seen[g.Name] && i >= 0 && i < len(o.paths) {
			r.Preview = append(r.Preview, wire.Previews(o.paths[i:i+1], 1, previewPoints)...)
		}
	}
}

// keepInPlane adds a track to those that are drawn in the plane.
func keepInPlane(r *wire.Estimate, o *observed, subject int) {
	if r.Tracks == nil || r.Tracks.Plane == nil {
		return
	}
	if !slices.ContainsFunc(r.Tracks.Plane, func(t wire.PlaneTrack) bool { return t.Subject == subject }) {
		own := inThePlane(o.subjects[subject : subject+1])[0]
		own.Subject = subject
		r.Tracks.Plane = append(r.Tracks.Plane, own)
	}
}

// unmarkHeldBack keeps the plots from pointing to a warning that the answer does not give.
func unmarkHeldBack(r *wire.Estimate) {
	r.Marked = slices.DeleteFunc(r.Marked, func(m wire.Mark) bool {
		namesIt := func(w fault.Warning) bool { return w.Code == m.Warning }
		return m.Warning != "" && !slices.ContainsFunc(r.Warnings, namesIt)
	})
	if len(r.Marked) == 0 {
		r.Marked = nil
	}
}

// quotedID matches what fault.Quote writes.
const quotedID = `("(?:[^"\\]|\\.)*")`

// namingPhrases are how the warnings of reading point to a subject. Their other quotes are columns and cells.
var namingPhrases = regexp.MustCompile(`(?:[Ss]ubject|track|The id|The row) ` + quotedID +
	`|^` + quotedID + ` and ` + quotedID + ` were taken for different subjects`)

func subjectsNamedBy(w fault.Warning, r *wire.Estimate) (ids []string) {
	if w.Code == "outlying_subjects" {
		return r.Diagnostics.Outliers[:min(len(r.Diagnostics.Outliers), wire.MaxMarkedOutliers)]
	}
	for _, match := range namingPhrases.FindAllStringSubmatch(w.Message, -1) {
		for _, quoted := range match[1:] {
			if id, err := strconv.Unquote(quoted); err == nil {
				ids = append(ids, id)
			}
		}
	}
	return ids
}
