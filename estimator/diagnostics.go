package estimator

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/model"
)

// Diagnostics compare the residuals y − gls·d with what the fitted model expects of them.
// Those of tracks have no Variogram and no Misfit.
type Diagnostics struct {
	Variogram Variogram
	QQ        QQ
	// Misfit is a standard normal score for each subject: positive if its path is rougher than the model
	// allows, negative if smoother. It is NaN for a subject with two observations.
	Misfit []float64
	// Outliers indexes the subjects whose misfit is beyond chance, the worst first.
	Outliers []int
	// Predictive is nil for tracks, and for a fit that cannot be simulated.
	Predictive *Predictive

	// ownSigma is set if each subject has its own σ. Misfit is then the score of its logarithm among the others.
	ownSigma bool
}

// falseAlarm is the chance of each diagnostic warning on data that follow the model.
const falseAlarm = 0.001

// diagnose returns nil if no subject has a residual to spare.
func diagnose(ctx context.Context, data *mixed.Panel, fit *mixed.Fit) (*Diagnostics, error) {
	squares, freedom := fit.Squares()
	if floats.Max(freedom) == 0 {
		return nil, nil
	}
	d := new(Diagnostics)
	if own := slices.IndexFunc(fit.Quantities, func(q mixed.Quantity) bool { return q.Name == model.Sigma }); own >= 0 {
		d.scoreScales(fit.Quantities[own])
	} else {
		d.scoreSubjects(squares, freedom)
	}
	slices.SortStableFunc(d.Outliers, func(i, j int) int {
		return cmp.Compare(math.Abs(d.Misfit[j]), math.Abs(d.Misfit[i]))
	})

	c := newResidualChecks(data, fit)
	for _, cohort := range fit.Cohorts() {
		if err := cmp.Or(c.addCohort(&cohort), parallel.Yield(ctx)); err != nil {
			return nil, err
		}
	}
	d.Variogram = c.variogram.finish(fit.Hurst)
	d.QQ = newQQ(c.whitened)
	return d, nil
}

// scoreSubjects rests on a subject's whitened squares being χ² with ν to spare. Then ∛(χ²/ν) is nearly normal,
// with mean 1 − 2/(9ν) and variance 2/(9ν) (Wilson and Hilferty 1931).
func (d *Diagnostics) scoreSubjects(allSquares, freedom []float64) {
	d.Misfit = make([]float64, len(allSquares))
	eachTail := falseAlarm / 2 / float64(len(allSquares)) // Bonferroni
	for i, squares := range allSquares {
		chi := distuv.ChiSquared{K: freedom[i]}
		variance := 2 / (9 * chi.K)
		d.Misfit[i] = (math.Cbrt(squares/chi.K) - 1 + variance) / math.Sqrt(variance)
		worthTesting := math.Abs(d.Misfit[i]) > 3
		if worthTesting && min(chi.CDF(squares), chi.Survival(squares)) < eachTail {
			d.Outliers = append(d.Outliers, i)
		}
	}
}

// scoreScales takes log τ for normal.
func (d *Diagnostics) scoreScales(q mixed.Quantity) {
	d.ownSigma, d.Misfit = true, make([]float64, len(q.Values))
	beyondChance := -distuv.UnitNormal.Quantile(falseAlarm / 2 / float64(len(q.Values)))
	for i, logScale := range q.Values {
		d.Misfit[i] = (logScale - q.Law.Means[i]) / math.Hypot(q.Law.WithinSD, q.SE[i])
		if math.Abs(d.Misfit[i]) > beyondChance {
			d.Outliers = append(d.Outliers, i)
		}
	}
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
	residuals, err := c.fit.Residuals(cohort, chosen)
	if err != nil {
		return err
	}
	expected := newExpectedVariogram(residuals.Covariance, residuals.Design)
	var forQQ []subjectResiduals
	for k := range chosen {
		var own subjectResiduals
		own.values, own.se = residuals.Of(k)
		if c.variogram.subjects%c.qqStride == 0 {
			forQQ = append(forQQ, own)
		}
		c.variogram.add(own, expected)
	}
	c.whitened, err = appendWhitened(c.whitened, residuals.Covariance, residuals.Design, forQQ)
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
		w := fault.Warn("poor_fit", "Over a lag of %.3g the paths vary %.2g times as much as the model expects, "+
			"so the standard errors and the deconvolution may be off.",
			d.Variogram.Lags[j], d.Variogram.Observed[j]/d.Variogram.Expected[j])
		warnings = append(warnings, fault.Advised(w, "Look at the variogram: "+
			"a gap at short lags points to measurement noise, and at long lags to a missing drift or a wrong b."))
	}
	if len(d.Outliers) > 0 {
		advice := `If they are many, the subjects do not share one sigma: add "sigma" to random.`
		if d.ownSigma {
			advice = "They lie far out even in the law of the subjects' own sigma."
		}
		w := fault.Warn("outlying_subjects", "%d of %d subjects are much noisier or quieter than the model allows, "+
			"above all %s. Look at their paths for jumps and errors.",
			len(d.Outliers), len(paths), someIDs(paths, d.Outliers))
		warnings = append(warnings, fault.Advised(w, advice))
	}
	return warnings
}

// someIDs names the first few of some subjects.
func someIDs(paths []model.Path, subjects []int) string {
	var ids []string
	for _, i := range subjects[:min(3, len(subjects))] {
		ids = append(ids, quote.Text(paths[i].ID))
	}
	return strings.Join(ids, ", ")
}
