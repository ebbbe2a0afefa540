package mixed

// Standard errors by the delta method. With the coordinates' covariance written as LLᵀ, the variance of
// anything that depends on them is the sum of its squared derivatives along the columns of L.

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/optimize"
)

// addParameters sets f.Parameters, and the shifts of f.Quantities.
func (f *Fit) addParameters(ctx context.Context, maximum optimize.Result) error {
	doubts, err := f.findDoubts(maximum)
	if err != nil {
		return err
	}
	variances, err := f.propagate(ctx, maximum)
	if err != nil {
		return err
	}
	if f.search.profilesScale() { // Given the rest, the scale's square is χ².
		relativeError := 1 / math.Sqrt(2*float64(f.data.Increments-len(f.data.Paths)))
		f.Quantities[0].Shifts = append(f.Quantities[0].Shifts, Shift{LogSE: relativeError})
		variances[NameSigma] += numeric.Square(relativeError * f.values[NameSigma])
		variances[NameNoise] += numeric.Square(relativeError * f.values[NameNoise])
	}
	for _, name := range slices.Concat([]string{NameHurst, NameSigma, NameNoise}, f.search.equation.FreeNames()) {
		value, estimated := f.values[name]
		listed := slices.ContainsFunc(f.Parameters, func(p Parameter) bool { return p.Name == name })
		if !estimated || listed {
			continue
		}
		p := Parameter{Name: name, Value: value, SE: math.Sqrt(variances[name])}
		p.AtBound = slices.Contains(doubts.atBound, name)
		if _, held := f.search.held[name]; held || p.AtBound || slices.Contains(doubts.flat, name) {
			p.SE = math.NaN()
		}
		f.Parameters = append(f.Parameters, p)
	}
	return nil
}

// propagate moves the coordinates a little along each column of L, and watches what follows: the parameters,
// whose variances it returns, the subjects' estimates, whose moves become shifts, and the population.
func (f *Fit) propagate(ctx context.Context, maximum optimize.Result) (variances values, err error) {
	const h = 0.01 // In standard errors
	variances = values{}
	x := maximum.X
	if len(x) == 0 {
		return variances, nil
	}
	leastCurvature := optimize.FlatCurvature
	if f.search.law != nil { // Where a variance is 0 its correlations are flat, and must not be followed far.
		leastCurvature = 1
	}
	points := [][]float64{x}
	factor := maximum.CovarianceFactor(leastCurvature)
	for j := range x {
		points = append(points, floats.AddScaledTo(make([]float64, len(x)), x, h, mat.Col(nil, j, factor)))
	}
	var found []Estimates
	return variances, f.search.on(f.data).evaluate(ctx, points, func(i int, moved evaluation) (err error) {
		if i == 0 {
			f.found = moved
		}
		if !moved.exists() || !f.found.exists() {
			return nil
		}
		estimates, err := moved.estimates(ctx)
		if i == 0 || err != nil {
			found = estimates
			return err
		}
		for name, value := range moved.values {
			variances[name] += numeric.Square((value - f.found.values[name]) / h)
		}
		for j, after := range estimates {
			if shift := shiftBetween(found[j], after).times(1 / h); shift.matters() {
				f.Quantities[j].Shifts = append(f.Quantities[j].Shifts, shift)
			}
		}
		if moved.solution != nil {
			f.moves = append(f.moves, moved.solution.summarize().minus(f.found.solution.summarize(), h))
		}
		return nil
	})
}

// doubts names the parameters that have no standard error.
type doubts struct {
	// flat are those along which the likelihood hardly changes.
	flat, atBound []string
}

// findDoubts also warns of them.
func (f *Fit) findDoubts(maximum optimize.Result) (d doubts, err error) {
	isFlat := func(i int) bool { return maximum.Variance(i) > 1/optimize.FlatCurvature }
	ofNoise := f.search.ofNoise()
	for i, label := range ofNoise {
		switch {
		case isFlat(i) && label == NameHurst:
			return d, Unidentified("the data say nothing about hurst")
		case isFlat(i): // The noise is flat only where it leaves no room for σ.
			d.flat = append(d.flat, NameSigma)
		case label == NameHurst && math.Abs(f.values[label]-0.5) > hurstReach-0.003:
			d.atBound = append(d.atBound, label)
			f.warnOfHurstAtBound()
		case label == NameNoise && numeric.Square(maximum.X[i]) < 0.02*maximum.Variance(i):
			d.atBound = append(d.atBound, label)
			f.warnOfBound(fault.NoiseAtZero, "The measurement noise is estimated at 0, its bound.",
				"You can leave noise out.")
		}
	}
	for j, free := range f.search.names {
		if isFlat(len(ofNoise) + j) {
			d.flat = append(d.flat, free.name)
		}
	}
	if len(d.flat) > 0 {
		f.warn("not_identified", "The data say next to nothing about %s. Give a value for it, or simplify the model.",
			strings.Join(d.flat, " and "))
	}
	return d, nil
}

func (f *Fit) warnOfHurstAtBound() {
	hurst := f.values[NameHurst]
	found := fmt.Sprintf("hurst ended on its bound of %.2f, "+
		"so the standard errors and the deconvolution are not to be trusted. ", hurst)
	if hurst > 0.5 {
		f.warnOfBound(fault.HurstHigh, found+"The paths are smoother than this noise can be.",
			"Their trend is probably missing from a or b.")
		return
	}
	advice := `Set noise to "estimate".`
	if f.hasMeasurementError() {
		advice = "A pull back to a level may be missing from a."
	}
	f.warnOfBound(fault.HurstLow, found+"The paths scatter about their trend without wandering.", advice)
}

func (f *Fit) warnOfBound(cause fault.Cause, found, advice string) {
	w := fault.Found(fault.Warn("parameter_at_bound", "%s", found), fault.Finding{Cause: cause})
	f.Warnings = append(f.Warnings, fault.Advised(w, advice))
}
