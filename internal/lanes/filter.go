package lanes

// Tap is what one state of a Filter does in one step.
type Tap = struct{ Predict, Decay, Gain float64 }

// Filter is a run of steps of a linear prediction with Order states. In step k, with its taps,
//
//	miss = input − Σ Predict·state,   state = Decay·state + Gain·miss,   output = Scales[k]·miss.
type Filter struct {
	Order  int
	Taps   []Tap
	Scales []float64
}

// Apply runs the first len(rows) steps on sixteen series, in place.
func (f *Filter) Apply(rows, state []Row) {
	if len(rows) > 0 {
		_ = state[0]
		active.filter(rows, state[:f.Order], f.Taps[:len(rows)*f.Order], f.Scales[:len(rows)])
	}
}

// Color undoes Apply.
func (f *Filter) Color(rows, state []Row) {
	if len(rows) > 0 {
		_ = state[0]
		active.color(rows, state[:f.Order], f.Taps[:len(rows)*f.Order], f.Scales[:len(rows)])
	}
}

// ApplyOne is Apply for one series.
func (f *Filter) ApplyOne(series, state []float64) {
	state = state[:f.Order]
	for k, miss := range series {
		taps := f.Taps[k*f.Order:][:len(state)]
		for j, s := range state {
			miss -= taps[j].Predict * s
		}
		for j, s := range state {
			state[j] = taps[j].Decay*s + taps[j].Gain*miss
		}
		series[k] = f.Scales[k] * miss
	}
}

// TransposeOne applies the transpose of ApplyOne's map. It runs backwards, so later runs come first.
func (f *Filter) TransposeOne(series, state []float64) {
	state = state[:f.Order]
	for k := len(series) - 1; k >= 0; k-- {
		taps, x := f.Taps[k*f.Order:][:len(state)], f.Scales[k]*series[k]
		for j, s := range state {
			x -= taps[j].Gain * s
		}
		for j, s := range state {
			state[j] = taps[j].Decay*s + taps[j].Predict*x
		}
		series[k] = x
	}
}
