package estimator

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/quote"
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

// falseAlarm is the chance of each diagnostic warning on data that follow the model.
const falseAlarm = 0.001

// diagnose returns nil if no subject has a residual to spare.
func diagnose(ctx context.Context, data *mixed.Panel, fit *mixed.Fit) (*Diagnostics, error) {
	if data.Increments == len(data.Paths) {
		return nil, nil
	}
	d := new(Diagnostics)
	d.scoreSubjects(data.Paths, fit)

	c := newResidualChecks(data, fit)
	for i := range data.Cohorts {
		if err := cmp.Or(c.addCohort(&data.Cohorts[i]), parallel.Yield(ctx)); err != nil {
			return nil, err
		}
	}
	d.Variogram = c.variogram.finish(fit.Model.Hurst)
	d.QQ = newQQ(c.whitened)
	return d, nil
}

// scoreSubjects rests on a subject's whitened squares being χ² with ν = steps − 1. Then ∛(χ²/ν) is nearly normal,
// with mean 1 − 2/(9ν) and variance 2/(9ν) (Wilson and Hilferty 1931).
func (d *Diagnostics) scoreSubjects(paths []model.Path, fit *mixed.Fit) {
	d.Misfit = make([]float64, len(paths))
	eachTail := falseAlarm / 2 / float64(len(paths)) // Bonferroni
	for i, s := range fit.Statistics {
		chi := distuv.ChiSquared{K: float64(len(paths[i].Values) - 2)}
		squares := s.Squares / (fit.Scale * fit.Scale)
		variance := 2 / (9 * chi.K)
		d.Misfit[i] = (math.Cbrt(squares/chi.K) - 1 + variance) / math.Sqrt(variance)
		worthTesting := math.Abs(d.Misfit[i]) > 3
		if worthTesting && min(chi.CDF(squares), chi.Survival(squares)) < eachTail {
			d.Outliers = append(d.Outliers, i)
		}
	}
	slices.SortStableFunc(d.Outliers, func(i, j int) int {
		return cmp.Compare(math.Abs(d.Misfit[j]), math.Abs(d.Misfit[i]))
	})
}

// residualChecks gathers the variogram and the whitened residuals. Evenly spread subjects stand for a large panel.
type residualChecks struct {
	paths []model.Path
	fit   *mixed.Fit
	// One subject in stride enters the variogram, and of those one in qqStride is whitened.
	stride, qqStride int
	seen             int

	variogram variogramSums
	whitened  []float64
}

func newResidualChecks(data *mixed.Panel, fit *mixed.Fit) *residualChecks {
	const variogramSteps, qqSteps, fewestSubjects = 100_000, 10_000, 100
	c := &residualChecks{paths: data.Paths, fit: fit}
	c.stride = max(1, min(data.Increments/variogramSteps, len(data.Paths)/fewestSubjects))
	c.qqStride = max(1, data.Increments/c.stride/qqSteps)
	return c
}

func (c *residualChecks) addCohort(cohort *mixed.Cohort) error {
	var chosen []int
	for _, i := range cohort.Members {
		c.seen++
		if c.seen%c.stride == 0 && len(c.paths[i].Values) > 2 {
			chosen = append(chosen, i)
		}
	}
	if len(chosen) == 0 {
		return nil
	}
	covariance, err := cohort.Covariance(c.fit.Model)
	if err != nil {
		return err
	}
	design := covariance.Scaled(cohort.Design)
	expected := newExpectedVariogram(covariance, design)
	residuals := mixed.Residuals{Cohort: cohort, Covariance: covariance}
	var forQQ []subjectResiduals
	for _, i := range chosen {
		own := subjectResiduals{
			values: residuals.Of(c.paths[i].Values, c.fit.Model.A, c.fit.Statistics[i].GLS),
			se:     c.fit.SE(i),
		}
		if c.variogram.subjects%c.qqStride == 0 {
			forQQ = append(forQQ, own)
		}
		c.variogram.add(own, expected)
	}
	c.whitened, err = appendWhitened(c.whitened, covariance, design, forQQ)
	return err
}

// subjectResiduals are (yₖ − gls·dₖ)/σ(mₖ), with the standard error of gls.
type subjectResiduals struct {
	values []float64
	se     float64
}

func (d *Diagnostics) warnings(paths []model.Path) (warnings []Warning) {
	if d == nil {
		return nil
	}
	if j := d.Variogram.worst; j >= 0 {
		warnings = append(warnings, fault.Warn("poor_fit",
			"Over a lag of %.3g the paths vary %.2g times as much as the model expects, "+
				"so the standard errors and the deconvolution may be off. Look at the variogram: "+
				"a gap at short lags points to measurement noise, and at long lags to a missing drift or a wrong b.",
			d.Variogram.Lags[j], d.Variogram.Observed[j]/d.Variogram.Expected[j]))
	}
	if len(d.Outliers) > 0 {
		var worst []string
		for _, i := range d.Outliers[:min(3, len(d.Outliers))] {
			worst = append(worst, quote.Text(paths[i].ID))
		}
		warnings = append(warnings, fault.Warn("outlying_subjects",
			"%d of %d subjects are much noisier or quieter than the model allows, above all %s. "+
				"Look at their paths for jumps and errors. "+
				"If they are many, the subjects do not share one sigma: analyse like with like.",
			len(d.Outliers), len(paths), strings.Join(worst, ", ")))
	}
	return warnings
}
