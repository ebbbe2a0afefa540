package track

// Tests for a motion that the tracks share. Both rest only on a track being as likely as its mirror image, so they hold
// whatever its H and σ.

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/model"
)

func (f *fitted) checkDrift(suspect bool) []fault.Warning {
	const consequence = "It looks like superdiffusion, and raises D."
	if f.Drift == Known && suspect && f.driftsSteadily() {
		return []fault.Warning{fault.Warn("shared_drift", "The tracks drift in a common direction, as when the stage "+
			"or the cell moves. %s Subtract it, or fit it: b = 1 gives all tracks one velocity, and phi in random "+
			"gives each its own.", consequence)}
	}
	if share := f.commonShare(); share > 0 {
		return []fault.Warning{fault.Warn("shared_drift", "Tracks that are seen at one time move together, which makes "+
			"up about %.0f%% of their squared steps, as when the stage or the cell moves. %s Subtract each frame's mean "+
			"step from the tracks, or register the movie.", 100*share, consequence)}
	}
	return nil
}

type vector [model.MostCoordinates]float64

// driftsSteadily sums the directions in which the tracks of each cluster end up, or of all where they are few.
func (f *fitted) driftsSteadily() bool {
	const fewestInCluster, level, leastShare = 20, 1e-4, 0.02
	type sums struct {
		tracks, squares float64
		total           vector
	}
	var clusters []sums
	for _, i := range f.members {
		t := &f.tracks[i]
		for len(clusters) <= t.Cluster {
			clusters = append(clusters, sums{})
		}
		var net vector
		size := 0.0
		for c, values := range t.Coordinates {
			net[c] = (values[t.steps()] - values[0]) / f.length
			size = math.Hypot(size, net[c])
		}
		s, weight := &clusters[t.Cluster], math.Sqrt(min(f.duration(t), 100)) // A longer track shows a drift better.
		for c := 0; c < f.dimensions && size > 0; c++ {
			s.total[c] += weight * net[c] / size
		}
		s.tracks, s.squares = s.tracks+1, s.squares+weight*weight
	}
	var rest sums
	var statistic, freedom float64
	add := func(s sums) {
		for c := 0; c < f.dimensions && s.tracks > 0; c++ {
			statistic += float64(f.dimensions) * s.total[c] * s.total[c] / s.squares
			freedom++
		}
	}
	for _, s := range clusters {
		if s.tracks >= fewestInCluster {
			add(s)
			continue
		}
		rest.tracks, rest.squares = rest.tracks+s.tracks, rest.squares+s.squares
		for c, total := range s.total {
			rest.total[c] += total
		}
	}
	add(rest)
	matters := statistic-freedom > leastShare*float64(f.dimensions*len(f.members))
	return matters && distuv.ChiSquared{K: freedom}.Survival(statistic) < level
}

// commonShare returns the mean correlation of steps that are taken in one cluster at one time, if it is beyond what
// mirroring tracks at random gives, and else 0.
func (f *fitted) commonShare() float64 {
	const mirrorings, leastScore, leastShare = 16, 8, 0.02
	if !f.whole {
		return 0
	}
	// A step is scaled by its track's size. moment numbers its cluster and time.
	type step struct {
		vector
		track, moment int
	}
	var steps []step
	var counts []float64
	moments, members := map[[2]int]int{}, f.sample(f.members, checkedSteps)
	for index, i := range members {
		t, s := &f.tracks[i], &f.summaries[i]
		for k := range min(t.steps(), checkedSteps/10) {
			key := [2]int{t.Cluster, int(math.Floor(t.Times[k]/f.frame + 0.25))}
			if _, known := moments[key]; !known {
				moments[key], counts = len(counts), append(counts, 0)
			}
			own := step{track: index, moment: moments[key]}
			for c := range f.dimensions {
				own.vector[c] = f.residual(t, s, c, k) / math.Exp(s.rough) / math.Sqrt(f.span(t, k))
			}
			steps = append(steps, own)
			counts[own.moment]++
		}
	}
	signs, totals := make([]float64, len(members)), make([]vector, len(counts))
	sumOfSquares := func(sign func() float64) (sum float64) {
		for k := range signs {
			signs[k] = sign()
		}
		clear(totals)
		for _, s := range steps {
			for c, value := range s.vector {
				totals[s.moment][c] += signs[s.track] * value
			}
		}
		for _, total := range totals {
			sum += total[0]*total[0] + total[1]*total[1] + total[2]*total[2]
		}
		return sum
	}
	random, mirrored := rand.New(rand.NewPCG(1, 1)), make([]float64, mirrorings)
	for k := range mirrored {
		mirrored[k] = sumOfSquares(func() float64 { return float64(2*random.IntN(2) - 1) })
	}
	mean, sd := stat.MeanStdDev(mirrored, nil)
	pairs := 0.0
	for _, count := range counts {
		pairs += count * (count - 1) * float64(f.dimensions)
	}
	excess := sumOfSquares(func() float64 { return 1 }) - mean
	if pairs == 0 || excess < leastScore*sd || excess < leastShare*pairs {
		return 0
	}
	return numeric.Clamp(excess/pairs, 0, 1)
}
