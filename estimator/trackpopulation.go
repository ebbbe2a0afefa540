package estimator

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/smooth"
	"github.com/fracdens/fracdens/internal/track"
	"github.com/fracdens/fracdens/model"
)

// describeTracks fills in the quantities and the joint densities.
func (a *Analysis) describeTracks(ctx context.Context, p *Population, support Support, level float64) error {
	fit := a.Tracks.fit
	// These steps come one after another, as each reads the same tracks.
	posteriors, err := fit.Posteriors(ctx, level)
	if err != nil {
		return err
	}
	if err := a.describeAmong(ctx, p.Quantities, fit.All, support); err != nil {
		return refuseUnstable(err)
	}
	err = parallel.For(ctx, len(p.Groups), func(ctx context.Context, g int) error {
		return a.describeAmong(ctx, p.Groups[g].Quantities, fit.Groups[g], support)
	})
	if err != nil {
		return refuseUnstable(err)
	}
	for j, r := range a.Tracks.reported {
		q := &p.Quantities[j]
		if q.Sample = a.quantities[j].sample; !r.isPhi {
			q.Posterior = r.restate(posteriors[r.quantity])
		} else if q.Posterior, err = q.Density.Posterior(ctx, q.Sample, level); err != nil {
			return err
		}
	}
	if first := a.Tracks.reported[0]; support != (Support{}) && !first.isPhi {
		p.Warnings = append(p.Warnings, fault.Warn("support_ignored",
			"The support is not applied to the deconvolved density of the tracks' %s.", first.name))
	}
	a.addTrackJoints(p, level)
	return nil
}

func (a *Analysis) describeAmong(ctx context.Context, dst []Quantity, among *track.Population, support Support) error {
	pValues, err := among.Variation(ctx)
	if err != nil {
		return err
	}
	for j, r := range a.Tracks.reported {
		if j > 0 {
			support = Support{}
		}
		if dst[j], err = a.trackQuantity(ctx, j, among, support); err != nil {
			return err
		}
		if !r.isPhi {
			dst[j].Spread.PValue = pValues[r.quantity]
		}
	}
	return nil
}

// trackQuantity leaves out the posteriors, and but for φ the p-value.
func (a *Analysis) trackQuantity(ctx context.Context, j int, among *track.Population, support Support) (Quantity, error) {
	r, sample := a.Tracks.reported[j], a.quantities[j].fittedScale().subset(among.Members, nil)
	if r.isPhi {
		// Q takes the errors as known, so the fit must agree that the drifts vary.
		spread, err := sample.Spread()
		if err != nil {
			return Quantity{}, err
		}
		p := max(spread.PValue, a.Tracks.fit.DriftsVary())
		sample.fitted = &fittedSpread{spread.Mean, spread.SD, p, numeric.Sum(sample.Values)}
		return deconvolve(ctx, r.name, sample, support)
	}
	m := among.Marginals[r.quantity]
	q := Quantity{Name: r.name, Density: r.densityOf(m)}
	q.Spread = Spread{
		MeanSE:     r.scale * m.MeanSE,
		VarianceSE: r.scale * r.scale * m.VarianceSE,
		subjects:   len(among.Members),
	}
	q.Spread.Mean, q.Spread.SD = q.Density.Moments()
	variance, weights := q.Spread.SD*q.Spread.SD, 0.0
	for _, se := range sample.SE {
		weights += 1 / (variance + se*se)
	}
	q.Spread.NoiseShare = max(0, 1-variance*weights/float64(len(sample.SE)))
	if r.isLog() {
		q.Density, q.Spread = q.Density.exponential(), q.Spread.exponential()
		q.Spread.Mean, q.Spread.SD = q.Density.Moments()
	}
	if len(among.Members) < track.FewestForShape {
		q.Density.Warnings = []Warning{fault.Warn("few_subjects", "With under %d tracks the shape of the densities "+
			"cannot be learnt, so they are those of a normal law of H and log D.", track.FewestForShape)}
	}
	return q, nil
}

// densityOf returns that on the fitted scale.
func (r reported) densityOf(m *track.Marginal) *Density {
	d := new(Density)
	var dispersion smooth.Curve
	for k, x := range m.Curve.X {
		d.curve.Add(r.scale*x+r.shift, m.Curve.Y[k]/r.scale)
		dispersion.Add(r.scale*x+r.shift, dispersionOf(m.Curve.Y[k], m.Variances[k])/r.scale)
	}
	d.detail = 1 / (pointsPerPeak * floats.Max(d.curve.Y))
	d.band = rootBand(func(x, _ float64) float64 { return dispersion.At(x) })
	return d
}

// dispersionOf returns Var f / f.
func dispersionOf(f, variance float64) float64 {
	if f > 0 {
		return variance / f
	}
	return 0
}

func (r reported) restate(p *track.Posterior) *Posterior {
	factor := r.scale * math.Exp(r.shift)
	scaled := func(values []float64) []float64 {
		if factor == 1 {
			return values
		}
		return floats.ScaleTo(make([]float64, len(values)), factor, values)
	}
	return &Posterior{Mean: scaled(p.Mean), Lower: scaled(p.Lower), Upper: scaled(p.Upper), Modes: p.Modes}
}

// addTrackJoints adds that of σ and H, in the equation's order, and that of D and α.
func (a *Analysis) addTrackJoints(p *Population, level float64) {
	names := a.Names()
	for _, pair := range [][2]string{{model.Sigma, model.Hurst}, {model.Diffusion, model.Alpha}} {
		x, y := slices.Index(names, pair[0]), slices.Index(names, pair[1])
		if x < 0 || y < 0 || !slices.Contains(names, model.Sigma) {
			return
		}
		ofX, ofY := a.Tracks.reported[x], a.Tracks.reported[y]
		found := a.Tracks.fit.All.Joint(ofX.quantity)
		j := Joint{Names: pair, CorrelationSE: math.NaN()}
		if p.Quantities[x].Spread.varies() && p.Quantities[y].Spread.varies() {
			j.Correlation, j.CorrelationSE = found.Correlation, found.CorrelationSE
		}
		j.Y = floats.ScaleTo(make([]float64, len(found.Hursts)), ofY.scale, found.Hursts)
		z := distuv.UnitNormal.Quantile((1 + level) / 2)
		for i, logX := range found.X {
			j.X = append(j.X, math.Exp(logX+ofX.shift))
			var values, lower, upper []float64
			for k, f := range found.Values[i] {
				low, high := smooth.RootInterval(f, dispersionOf(f, found.Variances[i][k]), z)
				jacobian := j.X[i] * ofY.scale
				values, lower, upper = append(values, f/jacobian), append(lower, low/jacobian), append(upper, high/jacobian)
			}
			j.Values, j.Lower, j.Upper = append(j.Values, values), append(j.Lower, lower), append(j.Upper, upper)
		}
		if y < x {
			j.transpose()
		}
		p.Joints = append(p.Joints, j)
	}
}

func (j *Joint) transpose() {
	j.Names, j.X, j.Y = [2]string{j.Names[1], j.Names[0]}, j.Y, j.X
	for _, table := range [][][]float64{j.Values, j.Lower, j.Upper} { // They are square.
		for i := range table {
			for k := range i {
				table[i][k], table[k][i] = table[k][i], table[i][k]
			}
		}
	}
}
