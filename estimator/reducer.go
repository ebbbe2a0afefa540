package estimator

import (
	"context"
	"errors"
	"math"
	"sync"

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

// Weighing names the sums of the drift that Reduce needs. A simulator's WeighedBlocks may save it their work.
func (r *Reducer) Weighing() model.Weighing {
	w := model.Weighing{A: r.drift, Weights: [][]float64{r.paper.onDrift}}
	if r.hasGLS() {
		w.Weights = append(w.Weights, r.gls.onDrift)
	}
	return w
}

// Reduce stores the effects of the block's subjects in e. Any DriftSums in it must be those of r's Weighing.
func (r *Reducer) Reduce(e *Effects, b *model.Block) error { return r.ReduceFrom(0, e, b) }

// ReduceFrom is Reduce for an e that holds only the subjects from the index first on.
func (r *Reducer) ReduceFrom(first int, e *Effects, b *model.Block) error {
	paperDrift, glsDrift := r.weighDrift(b)
	plain, corrected := r.paper.apply(b.Values, &paperDrift)
	gls := corrected
	if r.hasGLS() {
		_, gls = r.gls.apply(b.Values, &glsDrift)
	}
	for lane := range b.Count {
		i := b.First + lane - first
		if !(math.Abs(plain[lane])+math.Abs(corrected[lane])+math.Abs(gls[lane]) < largestEffect) {
			return reject.Invalid("Model.A", "the effect of subject %d is undefined or too large to compute with; "+
				"a must be finite along every path", first+i+1)
		}
		e.Plain[i], e.Corrected[i] = plain[lane], corrected[lane]
		if r.hasGLS() {
			e.GLS[i], e.SE[i] = gls[lane], r.se
		}
	}
	return nil
}

// weighDrift returns onDrift·a(X) for each lane, with the paper's weights and with those of GLS, if there are any.
func (r *Reducer) weighDrift(b *model.Block) (paper, gls lanes.Row) {
	if sums := b.DriftSums; len(sums) > 0 {
		return sums[0], sums[len(sums)-1]
	}
	values := b.Values
	if intercept, slope, ok := r.drift.Affine(); ok {
		return r.paper.weighLine(intercept, slope, values), r.gls.weighLine(intercept, slope, values)
	}
	room := driftRooms.Get().(*driftRoom)
	defer driftRooms.Put(room)
	for from := 0; from < len(values); from += len(room) {
		drift := room[:min(len(room), len(values)-from)]
		r.drift.Eval(lanes.Flat(drift), lanes.Flat(values[from:][:len(drift)]))
		lanes.AddDot(&paper, drift, r.paper.onDrift[from:][:len(drift)])
		if r.hasGLS() {
			lanes.AddDot(&gls, drift, r.gls.onDrift[from:][:len(drift)])
		}
	}
	return paper, gls
}

// driftRoom holds a(X) at a few times, so that it stays in the cache.
type driftRoom [64]lanes.Row

var driftRooms = sync.Pool{New: func() any { return new(driftRoom) }}

// weighLine returns onDrift·(intercept + slope·X) for each lane.
func (w *pathWeights) weighLine(intercept, slope float64, values []lanes.Row) (sum lanes.Row) {
	lanes.Dot(&sum, values, w.onDrift)
	for lane := range sum {
		sum[lane] = intercept*w.driftTotal + slope*sum[lane]
	}
	return sum
}

// apply returns w·ΔX and w·y for each lane, given onDrift·a(X).
func (w *pathWeights) apply(values []lanes.Row, ofDrift *lanes.Row) (ofIncrements, ofResiduals lanes.Row) {
	lanes.Dot(&ofIncrements, values, w.onValues)
	for lane := range ofResiduals {
		ofResiduals[lane] = ofIncrements[lane] - ofDrift[lane]
	}
	return ofIncrements, ofResiduals
}
