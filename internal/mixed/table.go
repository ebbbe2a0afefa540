package mixed

// Where subjects have their own τ and share a measurement error ν, a subject's statistics depend on r = ν/τ. They are
// smooth in u = asinh(r/unit), so they are computed on an even lattice of u, and interpolated by cubics.

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/whiten"
)

const (
	// latticeUnit is the unit of r, as a share of the noise of one step.
	latticeUnit = 0.3
	// latticeStep leaves an error of about 10⁻⁴ of each statistic.
	latticeStep = 0.3
	// Beyond lastNode, at over a hundred steps' noise, the statistics are those of measurement error alone.
	lastNode = 24
)

// table holds the subjects' statistics, at each node of the lattice if they depend on τ.
type table struct {
	nodes []statistics
	// unit is that of r, or 0 if there is no lattice.
	unit float64
	// pooled is set once a population has needed it.
	pooled *pooled
}

func (t *table) varies() bool { return t.unit > 0 }
func (t *table) size() int    { return t.nodes[0].size }
func (t *table) stride() int  { return t.nodes[0].stride }

// inflation is about the factor by which measurement error raises the variance of a step. The lattice holds the
// statistics with that taken out, which leaves them nearly flat at both its ends.
func inflation(ratioInUnits float64) float64 {
	return 1 + 2*latticeUnit*latticeUnit*ratioInUnits*ratioInUnits
}

// newLattice reaches as far as a ratio r. stepSD is the noise of one step at τ = 1.
func newLattice(
	ctx context.Context, data *Panel, accuracy whiten.Accuracy, s *system, stepSD, largestRatio float64,
) (*table, error) {
	if !(stepSD > 0) || !numeric.Finite(stepSD) || math.IsNaN(largestRatio) {
		return nil, reject.Invalid("Model.Sigma", "sigma must be finite and above 0 on all the data")
	}
	t := &table{unit: latticeUnit * stepSD}
	reach := min(math.Asinh(largestRatio/t.unit)/latticeStep, lastNode-2)
	for node := 0.0; node <= reach+2; node++ {
		ratio, atNode := math.Sinh(node*latticeStep), *s
		atNode.Noise = ratio * t.unit
		all, err := data.statistics(ctx, accuracy, &atNode)
		if err != nil {
			return nil, err
		}
		for i, path := range data.Paths {
			all[0].of(i).rescale(all[0].size, float64(len(path.Values)-1), inflation(ratio))
		}
		t.nodes = append(t.nodes, all[0])
	}
	return t, nil
}

// rescale divides C by a factor.
func (r record) rescale(size int, steps, factor float64) {
	floats.Scale(factor, r.gram(size))
	*r.logVolume() -= steps * math.Log(factor)
}

// at returns a subject's statistics for its log τ, in room if they must be interpolated.
func (t *table) at(room record, subject int, steps, noise, logScale float64) record {
	if !t.varies() {
		return t.nodes[0].of(subject)
	}
	ratio := noise * math.Exp(-logScale) / t.unit
	place := math.Asinh(ratio) / latticeStep
	if last := float64(len(t.nodes) - 2); !(place < last) {
		place = last
	}
	k := min(int(place), len(t.nodes)-3)
	u := place - float64(k)
	lagrange := [4]float64{
		-u * (u - 1) * (u - 2) / 6, (u + 1) * (u - 1) * (u - 2) / 2, -(u + 1) * u * (u - 2) / 2, (u + 1) * u * (u - 1) / 6,
	}
	clear(room)
	for i, weight := range lagrange {
		node := max(k+i-1, 1-k-i) // The statistics are even in r.
		for j, entry := range t.nodes[node].of(subject) {
			room[j] += weight * entry
		}
	}
	room.rescale(t.size(), steps, 1/inflation(ratio))
	return room
}
