package wire

// The paths that an estimate keeps for drawing.

import (
	"slices"

	"github.com/fracdens/fracdens/model"
)

// MaxHighlighted is the most subjects that can be asked for by id. More could not be told apart in a plot.
const MaxHighlighted = 12

// MaxMarkedOutliers is how many of them are marked. The warning names the first three.
const MaxMarkedOutliers = 6

// Preview is a path, thinned for drawing.
type Preview struct {
	ID     string  `json:"id"`
	Times  Numbers `json:"times"`
	Values Numbers `json:"values"`
}

// Mark says why a subject's path is in the preview, and stands out in the plots.
type Mark struct {
	ID string `json:"id"`
	// Warning is the code of the one that names the subject. It is empty for a subject that was asked for.
	Warning string `json:"warning,omitzero"`
}

// PreviewOf returns the place of a subject's path in the preview, or −1.
func (r *Estimate) PreviewOf(id string) int {
	return slices.IndexFunc(r.Preview, func(p Preview) bool { return p.ID == id })
}

// Previews thins up to so many of the paths to so many points each, taken from all over the list.
func Previews(paths []model.Path, most, points int) []Preview {
	previews := make([]Preview, min(most, len(paths)))
	for i := range previews {
		path := paths[i*len(paths)/len(previews)]
		p, last := Preview{ID: path.ID}, len(path.Times)-1
		for k := range min(points, last) + 1 {
			k = k * last / min(points, last)
			p.Times, p.Values = append(p.Times, path.Times[k]), append(p.Values, path.Values[k])
		}
		previews[i] = p
	}
	return previews
}

// PreviewWithExtremes keeps a path's ends, and the lowest and the highest point of each of so many runs. So a single
// wrong value, which may be why the path is looked at, is never thinned away.
func PreviewWithExtremes(path model.Path, runs int) Preview {
	n := len(path.Times)
	runs = min(runs, n)
	kept := []int{0, n - 1}
	for run := range runs {
		from, to := run*n/runs, (run+1)*n/runs
		values := path.Values[from:to]
		lowest, highest := slices.Index(values, slices.Min(values)), slices.Index(values, slices.Max(values))
		kept = append(kept, from+lowest, from+highest)
	}
	slices.Sort(kept)
	p := Preview{ID: path.ID}
	for _, k := range slices.Compact(kept) {
		p.Times, p.Values = append(p.Times, path.Times[k]), append(p.Values, path.Values[k])
	}
	return p
}
