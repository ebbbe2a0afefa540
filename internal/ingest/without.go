package ingest

// This file leaves subjects out of data that has been read.

import (
	"slices"

	"github.com/fracdens/fracdens/internal/wire"
)

// Without returns the data less the subjects with an index that drop is true of, which its report lists under the
// reason. d is not changed, and shares its observations with the result, which may have no subjects.
func (d *Data) Without(reason string, drop func(i int) bool) *Data {
	rest := *d
	rest.Report.LeftOut = slices.Clone(d.Report.LeftOut)
	for i, item := range rest.Report.LeftOut {
		rest.Report.LeftOut[i].IDs = slices.Clip(item.IDs) // So that appending copies them.
	}
	kept := make([]int, 0, len(d.Paths))
	dropped := wire.LeftOut{What: tooShort.what, Reason: reason}
	for i, path := range d.Paths {
		if !drop(i) {
			kept = append(kept, i)
			continue
		}
		dropped.Count++
		dropped.IDs = append(dropped.IDs, path.ID)
		rest.Report.Points -= len(path.Times)
	}
	if dropped.Count == 0 {
		return &rest
	}
	rest.addLeftOut(dropped)
	rest.Report.Subjects = len(kept)
	rest.Paths = entriesAt(d.Paths, kept)
	rest.Groups = entriesAt(d.Groups, kept)
	rest.Covariates = entriesAt(d.Covariates, kept)
	rest.Others = entriesAt(d.Others, kept)
	rest.Errors = entriesAt(d.Errors, kept)
	rest.Clusters = entriesAt(d.Clusters, kept)
	rest.Columns = slices.Clone(d.Columns)
	for j, column := range d.Columns {
		rest.Columns[j].Values = entriesAt(column.Values, kept)
	}
	return &rest
}

// entriesAt is nil if the list is.
func entriesAt[T any](list []T, indexes []int) []T {
	if list == nil {
		return nil
	}
	picked := make([]T, len(indexes))
	for k, i := range indexes {
		picked[k] = list[i]
	}
	return picked
}
