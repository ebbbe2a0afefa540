package estimator

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// Diagnostics compare the residuals y − gls·d with what the fitted model expects of them.
type Diagnostics struct {
	Variogram Variogram
	QQ        QQ
	// Misfit is a standard normal score for each subject: positive if its path is rougher than the model
	// allows, negative if smoother. It is NaN for a subject with two observations.
	Misfit []float64
	// Outliers indexes the subjects whose misfit is beyond chance, the worst first.
	Outliers []int
}

// QQ summarises the whitened residuals, which are standard normal under the model.
type QQ struct {
	Expected, Observed       []float64
	Skewness, ExcessKurtosis float64
}

// falseAlarm is the chance of each diagnostic warning on data that follow the model.
const falseAlarm = 0.001

func diagnose(ctx context.Context, data *panel, f *Fit, e *Effects) (*Diagnostics, error) {
	if data.increments == len(data.paths) {
		return nil, nil
	}
	d := &Diagnostics{Misfit: make([]float64, len(data.paths))}
	cut := falseAlarm / 2 / float64(len(data.paths))
	for i, s := range f.summaries {
		chi := distuv.ChiSquared{K: float64(len(data.paths[i].Values) - 2)}
		squares := s.squares / (f.scale * f.scale)
		d.Misfit[i] = (math.Cbrt(squares/chi.K) - 1 + 2/(9*chi.K)) / math.Sqrt(2/(9*chi.K)) // Wilson and Hilferty
		if math.Abs(d.Misfit[i]) > 3 && min(chi.CDF(squares), chi.Survival(squares)) < cut {
			d.Outliers = append(d.Outliers, i)
		}
	}
	slices.SortStableFunc(d.Outliers, func(i, j int) int { return cmp.Compare(math.Abs(d.Misfit[j]), math.Abs(d.Misfit[i])) })

	// Evenly spread subjects stand for a large panel.
	const variogramSteps, qqSteps = 100_000, 10_000
	stride := max(1, min(data.increments/variogramSteps, len(data.paths)/100))
	var lags variogramSums
	var white []float64
	var r residuals
	seen, qqStride := 0, max(1, data.increments/stride/qqSteps)
	for index := range data.cohorts {
		var v *covariance
		var design []float64
		var chosen []chosenResiduals
		for _, i := range data.cohorts[index].members {
			x := data.paths[i].Values
			if seen++; seen%stride != 0 || len(x) < 3 {
				continue
			}
			if v == nil {
				var err error
				if v, err = newCovariance(&data.cohorts[index], f.Model); err != nil {
					return nil, err
				}
				design = cumulate(v.scaledDesign())
			}
			y := make([]float64, len(x)-1)
			r.compute(y, 1, v, f.Model.A, x, 0, e.GLS[i])
			if lags.subjects%qqStride == 0 {
				chosen = append(chosen, chosenResiduals{y[:min(len(y), segment)], e.SE[i]})
			}
			lags.add(v, cumulate(y), design, e.SE[i])
		}
		var err error
		if white, err = appendWhitened(white, v, chosen); err == nil {
			err = parallel.Yield(ctx)
		}
		if err != nil {
			return nil, err
		}
	}
	d.Variogram, d.QQ = lags.finish(f.Model.Hurst), newQQ(white)
	return d, nil
}

type chosenResiduals struct {
	y  []float64
	se float64
}

// appendWhitened rescales each whitened residual for the share of its variance that went into the effect.
func appendWhitened(white []float64, v *covariance, chosen []chosenResiduals) ([]float64, error) {
	if len(chosen) == 0 {
		return white, nil
	}
	w := newWhitener(v, accuracyFor(segment))
	defer w.release()
	if err := w.advance(); err != nil {
		return nil, err
	}
	design := v.scaledDesign()[:w.end]
	w.ApplyOne(design, make([]float64, w.Order))
	for _, c := range chosen {
		w.ApplyOne(c.y, make([]float64, w.Order))
		for k, e := range c.y {
			if rest := 1 - design[k]*design[k]*c.se*c.se; rest > 0.05 {
				white = append(white, e/math.Sqrt(rest))
			}
		}
	}
	return white, nil
}

func newQQ(white []float64) QQ {
	qq := QQ{Skewness: math.NaN(), ExcessKurtosis: math.NaN()}
	if len(white) < 4 {
		return qq
	}
	slices.Sort(white)
	reach := min(3.2, distuv.UnitNormal.Quantile(1-1/float64(len(white))))
	qq.Expected = floats.Span(make([]float64, 33), -reach, reach)
	for _, z := range qq.Expected {
		qq.Observed = append(qq.Observed, quantile(white, distuv.UnitNormal.CDF(z)))
	}
	qq.Skewness, qq.ExcessKurtosis = stat.Skew(white, nil), stat.ExKurtosis(white, nil)
	return qq
}

func (d *Diagnostics) warnings(paths []model.Path) (warnings []Warning) {
	if d == nil {
		return nil
	}
	if j := d.Variogram.worst; j >= 0 {
		warnings = append(warnings, fault.Warn("poor_fit", "Over a lag of %.3g the paths vary %.2g times as much as the model expects, so the standard errors "+
			"and the deconvolution may be off. Look at the variogram: a gap at short lags points to measurement noise, and at long lags to a missing drift or a wrong b.",
			d.Variogram.Lags[j], d.Variogram.Observed[j]/d.Variogram.Expected[j]))
	}
	if len(d.Outliers) > 0 {
		var ids []string
		for _, i := range d.Outliers[:min(3, len(d.Outliers))] {
			ids = append(ids, fault.Quote(paths[i].ID))
		}
		warnings = append(warnings, fault.Warn("outlying_subjects", "%d of %d subjects are much noisier or quieter than the model allows, above all %s. "+
			"Look at their paths for jumps and errors. If they are many, the subjects do not share one sigma: analyse like with like.",
			len(d.Outliers), len(paths), strings.Join(ids, ", ")))
	}
	return warnings
}
