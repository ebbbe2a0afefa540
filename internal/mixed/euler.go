package mixed

// Least-squares problems on Euler's residuals, which ignore the noise's memory and serve only to start from:
//
//	rₖ = (ΔXₖ − a(Xₖ)Δₖ)/Δₖ^H.
//
// The trapezoid's residuals would need their Jacobian to say anything of a.

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/optimize"
	"github.com/fracdens/fracdens/model"
)

// stepSample is a few thousand steps from across the panel.
type stepSample struct {
	// For each step: Xₖ, ΔXₖ, mₖ, Δₖ and dₖ.
	starts, increments, midpoints, lengths, design []float64
	// ends holds, for each subject, the index after its last step.
	ends []int
}

func sampleSteps(data *Panel) *stepSample {
	const wantedSteps, fewestSubjects, fewestStepsEach = 4000, 40, 20
	excess := max(1, data.Increments/wantedSteps)
	subjectStride := max(1, min(excess, len(data.Paths)/fewestSubjects))
	s, seen := new(stepSample), 0
	for _, c := range data.Cohorts {
		for _, i := range c.Members {
			seen++
			if seen%subjectStride != 0 {
				continue
			}
			x := data.Paths[i].Values
			stepStride := max(1, min(excess/subjectStride, len(x)/fewestStepsEach))
			for k := 0; k+1 < len(x); k += stepStride {
				s.starts = append(s.starts, x[k])
				s.increments = append(s.increments, x[k+1]-x[k])
				s.midpoints = append(s.midpoints, c.Midpoints[k])
				s.lengths = append(s.lengths, c.Times[k+1]-c.Times[k])
				s.design = append(s.design, c.Design[k])
			}
			s.ends = append(s.ends, len(s.starts))
		}
	}
	return s
}

// residuals takes the scales Δₖ^(−H).
func (s *stepSample) residuals(a *model.Coefficient, scales []float64) []float64 {
	r := make([]float64, len(s.starts))
	a.Eval(r, s.starts)
	for k, drift := range r {
		r[k] = (s.increments[k] - drift*s.lengths[k]) * scales[k]
	}
	return r
}

// scaled returns Δₖ^(−H), and a function that takes each subject's effect out of residuals so scaled.
func (s *stepSample) scaled(hurst float64) (scales []float64, removeEffects func(r []float64)) {
	scales = make([]float64, len(s.lengths))
	for k, length := range s.lengths {
		scales[k] = math.Pow(length, -hurst)
	}
	design := floats.MulTo(make([]float64, len(scales)), scales, s.design)
	return scales, func(r []float64) {
		from := 0
		for _, to := range s.ends {
			own, d := r[from:to], design[from:to]
			if squares := floats.Dot(d, d); squares > 0 {
				floats.AddScaled(own, -floats.Dot(own, d)/squares, d)
			}
			from = to
		}
	}
}

// driftProblem minimises the residuals, as if H were ½.
func (s *stepSample) driftProblem(a *model.Coefficient) optimize.LeastSquares {
	scales, removeEffects := s.scaled(0.5)
	return optimize.LeastSquares{
		Names:     a.Parameters(),
		Residuals: func(v values) []float64 { return s.residuals(a.Bind(v), scales) },
		Project:   removeEffects,
		Unit:      floats.Norm(s.starts, 2) / math.Sqrt(float64(len(s.starts))),
		Subjects:  len(s.ends),
	}
}

// sigmaProblem matches log σ to the logarithm of the residuals' size under a fitted model.
func (s *stepSample) sigmaProblem(sigma *model.Coefficient, fitted model.Model) optimize.LeastSquares {
	const meanLogAbsNormal = -0.635 // E log|Z| = −(γ + log 2)/2
	scales, removeEffects := s.scaled(fitted.Hurst)
	residuals := s.residuals(fitted.A, scales)
	removeEffects(residuals)
	least := 0.01 * floats.Norm(residuals, 1) / float64(len(residuals)) // A residual of 0 has no logarithm.
	logSizes := make([]float64, len(residuals))
	for k, r := range residuals {
		logSizes[k] = math.Log(max(math.Abs(r), least)) - meanLogAbsNormal
	}
	return optimize.LeastSquares{
		Names: sigma.Parameters(),
		Residuals: func(v values) []float64 {
			r := make([]float64, len(s.midpoints))
			sigma.Bind(v).Eval(r, s.midpoints)
			for k, size := range r {
				r[k] = logSizes[k] - math.Log(size)
			}
			return r
		},
		Project:  func([]float64) {},
		Unit:     floats.Norm(s.midpoints, math.Inf(1)),
		Subjects: len(s.ends),
	}
}
