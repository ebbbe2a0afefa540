package estimator

import (
	"context"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/model"
)

// startingValues sets the search's free names by least squares, and returns the points to climb from.
func (f *Fit) startingValues(ctx context.Context, data *panel) ([]map[string]float64, error) {
	s := f.search
	s.held = map[string]float64{}
	if len(parameterNames(s.model)) == 0 {
		return []map[string]float64{nil}, nil
	}
	sample := sampleSteps(data)
	var starts = []map[string]float64{{}}
	if names := s.model.A.Parameters(); len(names) > 0 {
		linear, err := f.adopt(ctx, "a", sample.driftProblem(s.model.A))
		if err != nil {
			return nil, err
		}
		if linear { // Rough noise mimics a drift, so the likelihood may have a second maximum near none.
			starts = append(starts, map[string]float64{})
			for _, name := range names {
				starts[1][name] = 0
			}
		}
	}
	if len(s.model.Sigma.Parameters()) == 0 {
		return starts, nil
	}

	// The size of σ depends on H, so a fit with constant σ comes first.
	steady := *s
	steady.model.Sigma = nil
	pilot, err := data.thin(ctx, pilotBudget, false)
	if err != nil {
		return nil, err
	}
	top, err := steady.climbFrom(ctx, pilot, nil)
	if err != nil {
		return nil, err
	}
	values := steady.values(top.x, 1)
	ofDrift := s.names
	s.names = nil
	if _, err := f.adopt(ctx, "sigma", sample.sigmaProblem(s.model.Sigma, steady.bind(values))); err != nil {
		return nil, err
	}
	delete(values, nameSigma)
	delete(values, nameNoise) // Both were in units of a σ of 1.
	for _, free := range ofDrift {
		if !slices.Contains(s.model.Sigma.Parameters(), free.name) {
			s.names = append(s.names, free)
		} else if _, held := s.held[free.name]; held {
			s.names = slices.Insert(s.names, 0, free)
		}
	}
	maps.DeleteFunc(s.held, func(name string, _ float64) bool {
		return slices.ContainsFunc(s.names, func(free freeName) bool { return free.name == name })
	})
	return []map[string]float64{values}, nil
}

// adopt solves the problem, and adds its names to the search. Those that repeat what others do are held.
func (f *Fit) adopt(ctx context.Context, coefficient string, problem leastSquares) (linear bool, err error) {
	x, linear, err := problem.solve(ctx)
	if err != nil {
		return false, err
	}
	if x == nil {
		return false, fault.Invalid("/model/"+coefficient, "%s is undefined on the data at every value tried for %s; check its domain, or give those values",
			coefficient, strings.Join(problem.names, ", "))
	}
	for j, size := range problem.resolutions(x) {
		name := problem.names[j]
		if finite(size) {
			f.search.names = append(f.search.names, freeName{name, x[j], max(math.Abs(x[j]), size)})
			continue
		}
		f.search.held[name] = x[j]
		f.warn("not_identified", "%s cannot be told apart from the effects or the other parameters of %s, so it was held at %.4g, and they depend on that choice. "+
			"Take it out of the formula.", name, coefficient, x[j])
	}
	return linear, nil
}

// steps is a few thousand increments from across the panel. Those of one subject end at an entry of ends.
type steps struct {
	x, dx, t, dt, design []float64
	ends                 []int
}

func sampleSteps(data *panel) *steps {
	const wanted = 4000
	excess := max(1, data.increments/wanted)
	subjectStride := max(1, min(excess, len(data.paths)/40))
	s, seen := new(steps), 0
	for _, c := range data.cohorts {
		for _, i := range c.members {
			if seen++; seen%subjectStride != 0 {
				continue
			}
			x := data.paths[i].Values
			for k := 0; k+1 < len(x); k += max(1, min(excess/subjectStride, len(x)/20)) {
				s.x, s.dx = append(s.x, x[k]), append(s.dx, x[k+1]-x[k])
				s.t, s.dt = append(s.t, (c.times[k]+c.times[k+1])/2), append(s.dt, c.times[k+1]-c.times[k])
				s.design = append(s.design, c.design[k])
			}
			s.ends = append(s.ends, len(s.x))
		}
	}
	return s
}

// eulerResiduals is (ΔX − a(X)Δ)/Δ^H. The trapezoid's would need the Jacobian to say anything of a.
func (s *steps) eulerResiduals(a *model.Coefficient, scales []float64) []float64 {
	r := make([]float64, len(s.x))
	a.Eval(r, s.x)
	for k := range r {
		r[k] = (s.dx[k] - r[k]*s.dt[k]) * scales[k]
	}
	return r
}

// scaled returns Δ^(−H), and a function that takes each subject's effect out of residuals so scaled.
func (s *steps) scaled(hurst float64) (scales []float64, removeEffects func(r []float64)) {
	scales = make([]float64, len(s.dt))
	for k, dt := range s.dt {
		scales[k] = math.Pow(dt, -hurst)
	}
	design := floats.MulTo(make([]float64, len(scales)), scales, s.design)
	return scales, func(r []float64) {
		from := 0
		for _, to := range s.ends {
			if d := design[from:to]; floats.Dot(d, d) > 0 {
				floats.AddScaled(r[from:to], -floats.Dot(r[from:to], d)/floats.Dot(d, d), d)
			}
			from = to
		}
	}
}

func (s *steps) driftProblem(a *model.Coefficient) leastSquares {
	scales, removeEffects := s.scaled(0.5)
	return leastSquares{
		names: a.Parameters(), groups: len(s.ends), project: removeEffects,
		unit:      floats.Norm(s.x, 2) / math.Sqrt(float64(len(s.x))),
		residuals: func(values map[string]float64) []float64 { return s.eulerResiduals(a.Bind(values), scales) },
	}
}

// sigmaProblem matches log σ to the logarithm of the residuals' size under a fitted model.
func (s *steps) sigmaProblem(sigma *model.Coefficient, fitted model.Model) leastSquares {
	const meanLogAbsNormal = -0.635
	scales, removeEffects := s.scaled(fitted.Hurst)
	sizes := s.eulerResiduals(fitted.A, scales)
	removeEffects(sizes)
	least := 0.01 * floats.Norm(sizes, 1) / float64(len(sizes))
	for k, r := range sizes {
		sizes[k] = math.Log(max(math.Abs(r), least)) - meanLogAbsNormal
	}
	return leastSquares{
		names: sigma.Parameters(), groups: len(s.ends), project: func([]float64) {}, unit: floats.Norm(s.t, math.Inf(1)),
		residuals: func(values map[string]float64) []float64 {
			r := make([]float64, len(s.t))
			sigma.Bind(values).Eval(r, s.t)
			for k := range r {
				r[k] = sizes[k] - math.Log(r[k])
			}
			return r
		},
	}
}
