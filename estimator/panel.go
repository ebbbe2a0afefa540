package estimator

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/fbm"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// panel is the paths, grouped so that each covariance matrix is factored once.
type panel struct {
	paths   []model.Path
	model   model.Model
	cohorts []cohort
	// increments counts the steps of all paths, and gridSteps those of all cohorts.
	increments, gridSteps int
	// typicalStep is a geometric mean.
	typicalStep float64
	// slopes are rough effects. Taking them off first spares the sums of squares from cancelling.
	slopes []float64
	// jitter is the root mean square of the increments less those slopes, and magnitude the largest |X|.
	jitter, magnitude float64
}

// cohort is the subjects whose times are the same, but for stopping early.
type cohort struct {
	times, midpoints, design []float64
	// If the times are even, shortest is every step.
	even     bool
	shortest float64
	// members are indices of paths, the longest first.
	members []int
}

func (c *cohort) steps() int { return len(c.times) - 1 }

func (c *cohort) step(k int) float64 {
	if c.even {
		return c.shortest
	}
	return c.times[k+1] - c.times[k]
}

func newPanel(ctx context.Context, paths []model.Path, m model.Model) (*panel, error) {
	p := &panel{paths: paths, model: m, slopes: make([]float64, len(paths))}
	p.group()
	logSteps := make([]float64, len(p.cohorts))
	squares, magnitudes := make([]float64, len(paths)), make([]float64, len(paths))
	err := parallel.For(ctx, len(p.cohorts), func(ctx context.Context, index int) error {
		c := &p.cohorts[index]
		slices.SortFunc(c.members, func(i, j int) int { return cmp.Or(len(paths[j].Times)-len(paths[i].Times), i-j) })
		c.midpoints = midpoints(c.times)
		b, _, err := model.Model{B: m.B}.At(c.midpoints)
		if err != nil {
			return err
		}
		c.design, c.shortest = b, (c.times[len(b)]-c.times[0])/float64(len(b))
		for k := range b {
			step := c.step(k)
			c.design[k] *= step
			logSteps[index], c.shortest = logSteps[index]+math.Log(step), min(c.shortest, step)
		}
		return parallel.Ranges(ctx, len(c.members), pathsPerTask(len(b)), func(_ context.Context, from, to int) error {
			for _, i := range c.members[from:to] {
				p.slopes[i], squares[i], magnitudes[i] = roughFit(paths[i].Values, c.design)
			}
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	for _, path := range paths {
		p.increments += len(path.Times) - 1
	}
	for _, c := range p.cohorts {
		p.gridSteps += c.steps()
	}
	p.typicalStep, p.jitter = math.Exp(sum(logSteps)/float64(p.gridSteps)), math.Sqrt(sum(squares)/float64(p.increments))
	p.magnitude = slices.Max(magnitudes)
	return p, nil
}

// sum adds in order. floats.Sum groups its terms by their address, which would let a digit vary between runs.
func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

// roughFit regresses the increments of x on the design.
func roughFit(x, design []float64) (slope, squares, magnitude float64) {
	var dy, dd float64
	design = design[:len(x)-1]
	for k, d := range design {
		dy, dd = dy+d*(x[k+1]-x[k]), dd+d*d
	}
	slope = dy / dd
	for k, d := range design {
		rest := x[k+1] - x[k] - slope*d
		squares += rest * rest
	}
	return slope, squares, max(math.Abs(x[0]), math.Abs(x[len(x)/2]), math.Abs(x[len(x)-1]))
}

func (p *panel) group() {
	order := make([]int, len(p.paths))
	for i := range order {
		order[i] = i
	}
	// In falling dictionary order, a list of times comes just after those that extend it.
	slices.SortFunc(order, func(i, j int) int {
		a, b := p.paths[i].Times, p.paths[j].Times
		if &a[0] == &b[0] {
			return len(b) - len(a)
		}
		return slices.Compare(b, a)
	})
	m := p.model.WithDefaults()
	_, steadyB := m.B.Constant()
	_, steadySigma := m.Sigma.Constant()
	byStep := map[uint64]int{}
	var longest []float64
	current := 0
	for _, i := range order {
		if times := p.paths[i].Times; len(times) > len(longest) || !sameTimes(times, longest[:len(times)]) {
			longest, current = times, len(p.cohorts)
			c := cohort{times: times, even: fbm.Even(times)}
			if !c.even && fbm.EvenButRounded(times) {
				c.times, c.even = fbm.EvenTimes(times[0], times[c.steps()], c.steps()), true
			}
			if c.even && steadyB && steadySigma { // Then only the step matters, not the start.
				key := math.Float64bits((c.times[c.steps()]-c.times[0])/float64(c.steps())*math.Pi) >> 20
				if known, ok := byStep[key]; ok {
					current = known
				}
				byStep[key] = current
			}
			if current == len(p.cohorts) {
				p.cohorts = append(p.cohorts, c)
			} else if c.steps() > p.cohorts[current].steps() {
				p.cohorts[current].times = c.times
			}
		}
		p.cohorts[current].members = append(p.cohorts[current].members, i)
	}
}

// cost is that of one evaluation of the likelihood, in units of one increment's share.
func (p *panel) cost() int { return p.increments + 20*p.gridSteps }

// thin returns a part of the panel that costs about budget, or the panel itself if it costs less than
// twice that. It drops subjects first. Then it keeps the start of each path or, if sparse, every k-th point.
func (p *panel) thin(ctx context.Context, budget int, sparse bool) (*panel, error) {
	excess := p.cost() / budget
	if excess < 2 {
		return p, nil
	}
	stride := max(1, min(excess, len(p.paths)/32))
	cut := max(1, excess/stride)
	var paths []model.Path
	for i := stride / 2; i < len(p.paths); i += stride {
		path := p.paths[i]
		if cut := min(cut, len(path.Times)/200); cut > 1 && sparse {
			path.Times, path.Values = everyKth(path.Times, cut), everyKth(path.Values, cut)
		} else if cut > 1 {
			path.Times, path.Values = path.Times[:len(path.Times)/cut], path.Values[:len(path.Values)/cut]
		}
		paths = append(paths, path)
	}
	part, err := newPanel(ctx, paths, p.model)
	if err == nil && !finite(part.jitter) { // b is zero on all that is left of some path.
		return p, nil
	}
	return part, err
}

func everyKth(values []float64, k int) (kept []float64) {
	for i := 0; i < len(values); i += k {
		kept = append(kept, values[i])
	}
	return kept
}
