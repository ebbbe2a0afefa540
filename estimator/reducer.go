package estimator

import (
	"context"
	"errors"
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/internal/whiten"
	"github.com/fracdens/fracdens/model"
)

// Reducer turns blocks of paths into effects as they are simulated, so that no path need be kept. Each effect
// is a weighted sum of the path and its drift, and the weights are the same for all.
// It gives what Analyze would for a model with nothing unknown, and is safe for concurrent use.
type Reducer struct {
	drift      *model.Coefficient
	paper, gls pathWeights
	// se is that of every GLS effect, or 0 if there are none.
	se, hurst float64
}

// NewReducer plans for paths observed at times. It adds GLS effects if the model has Hurst.
func NewReducer(ctx context.Context, m model.Model, times []float64) (*Reducer, error) {
	m = m.WithDefaults()
	e, err := mixed.NewEquation(model.Equation{Model: m})
	if err != nil {
		return nil, err
	}
	if len(e.FreeNames()) > 0 || !e.IsPapers() {
		return nil, reject.Invalid("Model",
			"a model with parameters, or of another form than the paper's, needs whole paths; use Analyze")
	}
	if err := memory.Reserve(ctx, fitBytesPerLongestStep*int64(len(times))); err != nil {
		return nil, err
	}
	template := []model.Path{{Times: times, Values: make([]float64, len(times))}}
	driftless := m // The drift need not be defined at the template's 0.
	driftless.A = nil
	if err := Validate(ctx, template, driftless); err != nil {
		return nil, err
	}
	w := paperWeights{model: m}
	if err := w.prepare(times); err != nil {
		return nil, err
	}
	r := &Reducer{drift: m.A, paper: w.pathWeights}
	if m.Hurst == 0 {
		return r, nil
	}

	data, err := mixed.NewPanel(ctx, template, e)
	if err != nil {
		return nil, err
	}
	weights, se, err := data.GLSWeights(ctx)
	if errors.Is(err, whiten.ErrSingular) {
		return nil, reject.Invalid("Times", "%v; drop the nearest ones", err)
	} else if err != nil {
		return nil, err
	}
	r.gls = newPathWeights(data.Cohorts[0].Times, weights)
	r.se, r.hurst = se, m.Hurst
	return r, checkSE(se)
}

func (r *Reducer) hasGLS() bool { return r.se > 0 }

// NewEffects returns room for the effects of so many subjects.
func (r *Reducer) NewEffects(subjects int) *Effects {
	e := &Effects{Plain: make([]float64, subjects), Corrected: make([]float64, subjects)}
	if r.hasGLS() {
		e.GLS, e.SE = make([]float64, subjects), make([]float64, subjects)
		e.hurst = r.hurst
	}
	return e
}

// Reduce stores the effects of the block's subjects in e.
func (r *Reducer) Reduce(e *Effects, b *model.Block) error {
	plain, corrected := r.apply(&r.paper, b.Values)
	gls := corrected
	if r.hasGLS() {
		_, gls = r.apply(&r.gls, b.Values)
	}
	for lane := range b.Count {
		i := b.First + lane
		if !(math.Abs(plain[lane])+math.Abs(corrected[lane])+math.Abs(gls[lane]) < largestEffect) {
			return reject.Invalid("Model.A", "the effect of subject %d is undefined or too large to compute with; "+
				"a must be finite along every path", i+1)
		}
		e.Plain[i], e.Corrected[i] = plain[lane], corrected[lane]
		if r.hasGLS() {
			e.GLS[i], e.SE[i] = gls[lane], r.se
		}
	}
	return nil
}

// apply returns w·ΔX and w·y for each lane.
func (r *Reducer) apply(w *pathWeights, values []lanes.Row) (ofIncrements, ofResiduals lanes.Row) {
	lanes.Dot(&ofIncrements, values, w.onValues)
	ofDrift := r.weighDrift(w, values)
	for lane := range ofResiduals {
		ofResiduals[lane] = ofIncrements[lane] - ofDrift[lane]
	}
	return ofIncrements, ofResiduals
}

// weighDrift returns onDrift·a(X) for each lane.
func (r *Reducer) weighDrift(w *pathWeights, values []lanes.Row) (sum lanes.Row) {
	var part lanes.Row
	if intercept, slope, ok := r.drift.Affine(); ok {
		lanes.Dot(&part, values, w.onDrift)
		for lane := range sum {
			sum[lane] = intercept*w.driftTotal + slope*part[lane]
		}
		return sum
	}
	const rowsAtATime = 32 // Few enough to stay in the cache
	drift := make([]lanes.Row, rowsAtATime)
	for from := 0; from < len(values); from += len(drift) {
		to := min(len(values), from+len(drift))
		r.drift.Eval(lanes.Flat(drift[:to-from]), lanes.Flat(values[from:to]))
		lanes.Dot(&part, drift, w.onDrift[from:to])
		for lane := range sum {
			sum[lane] += part[lane]
		}
	}
	return sum
}
