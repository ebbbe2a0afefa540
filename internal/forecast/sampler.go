package forecast

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// sampler draws the paths of one target after another, for one goroutine.
type sampler struct {
	*forecaster
	walker
	widening float64
	// values has, for each of the times that are ahead, what each path measures. passages has when each crossed.
	values   [][]float64
	passages []float64
	logs     []float64
	errors   []lanes.Row
}

func newSampler(f *forecaster) *sampler {
	return &sampler{forecaster: f, widening: 1, walker: walker{plans: map[*mixed.Dynamics]*plan{}}}
}

// fewestToResample is how many subjects it takes for their posteriors together to stand for the law of a new one's.
// That follows its shape, where the fit's own law is Gaussian.
const fewestToResample = 60

// draw fills values and passages, for the times given.
func (s *sampler) draw(ctx context.Context, t target, models []Model, blend Blend, times []float64) error {
	s.values, s.passages = numeric.Resize(s.values, len(times)), s.passages[:0]
	for k := range s.values {
		s.values[k] = s.values[k][:0]
	}
	s.random.Seed(t.seed, 0)
	uniform := rand.New(rand.NewPCG(t.seed, 1))
	s.widening = blend.Widening
	before := 0.0
	for k, m := range models {
		blocks := int(math.Round((before+blend.Weights[k])*float64(t.blocks)) - math.Round(before*float64(t.blocks)))
		before += blend.Weights[k]
		if err := s.drawBlocks(ctx, t, m, blocks, times, uniform); err != nil {
			return Failure{Model: k, Err: err}
		}
	}
	return nil
}

func (s *sampler) drawBlocks(
	ctx context.Context,
	t target,
	m Model,
	blocks int,
	times []float64,
	uniform *rand.Rand,
) error {
	if blocks == 0 {
		return nil
	}
	grid := newGrid(t.start, times, s.longestStep(times[len(times)-1]-t.start, bends(m.Prior(0, 0))))
	var past model.Subject
	if t.subject >= 0 {
		past = s.onScaleOf(m, lastPoints(s.Subjects[t.subject], rememberedSteps+1))
	}
	firstDraw, firstTemplate := uniform.IntN(m.Draws()), uniform.IntN(max(1, len(t.templates)))
	for block := range blocks {
		var belief mixed.Belief
		draw := (firstDraw + block*m.Draws()/blocks) % m.Draws()
		if t.subject >= 0 {
			belief = m.Posterior(draw, t.subject)
		} else {
			// The templates take turns, or if they are many, are spread over the list.
			stride := max(1, float64(len(t.templates))/float64(blocks))
			i := t.templates[(firstTemplate+int(float64(block)*stride)+uniform.IntN(int(stride)))%len(t.templates)]
			past = s.onScaleOf(m, firstPoints(s.Subjects[i], 1))
			past.Times = grid.times[:1]
			if belief = m.Prior(draw, i); len(t.templates) >= fewestToResample {
				belief = m.Posterior(draw, i)
			}
		}
		if err := s.walk(&belief, past, grid.times, s.widening); err != nil {
			return err
		}
		s.measure(m, &belief, past, grid)
		if !math.IsNaN(s.Threshold) {
			s.passages = s.appendPassages(s.passages, &belief, grid.times, s.barrierFor(m), uniform)
		}
		if err := parallel.Yield(ctx); err != nil {
			return err
		}
	}
	return nil
}

func bends(b mixed.Belief) bool {
	changes := func(t mixed.Term) bool { return t.UsesTime || t.Slope != nil }
	return b.OfState != nil || b.ChangesWithTime || slices.ContainsFunc(b.Terms, changes)
}

func lastPoints(s model.Subject, count int) model.Subject {
	from := max(0, len(s.Times)-count)
	s.Times, s.Values = s.Times[from:], s.Values[from:]
	if s.Errors != nil {
		s.Errors = s.Errors[from:]
	}
	return s
}

func firstPoints(s model.Subject, count int) model.Subject {
	s.Times, s.Values = s.Times[:count], s.Values[:count]
	if s.Errors != nil {
		s.Errors = s.Errors[:count]
	}
	return s
}

// onScaleOf returns values that hold until the next call.
func (s *sampler) onScaleOf(m Model, subject model.Subject) model.Subject {
	if m.Log {
		s.logs = s.logs[:0]
		for _, value := range subject.Values {
			s.logs = append(s.logs, math.Log(value))
		}
		subject.Values = s.logs
	}
	return subject
}

func (s *sampler) barrierFor(m Model) barrier {
	b := barrier{s.Threshold, s.direction, s.widening}
	if m.Log {
		b.level = math.Log(max(b.level, 0))
	}
	return b
}

// measure adds errors of measurement to the last walk, and undoes the transform.
func (s *sampler) measure(m Model, b *mixed.Belief, past model.Subject, g grid) {
	sd := s.widening * b.Noise
	if past.Errors != nil {
		sd *= math.Sqrt(dot(past.Errors, past.Errors) / float64(len(past.Errors)))
	}
	s.errors = numeric.Resize(s.errors, len(g.asked))
	if clear(s.errors); sd > 0 {
		s.normals(s.errors, sd)
	}
	for k, point := range g.asked {
		for l, x := range &s.path[point] {
			value := x + s.errors[k][l]
			if m.Log {
				value = math.Exp(value)
			}
			s.values[k] = append(s.values[k], value)
		}
	}
}

func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

func (s *sampler) outcome(ctx context.Context, t target) (Outcome, error) {
	o := Outcome{Quantiles: make([][]float64, len(s.Times))}
	first, isStart := slices.BinarySearch(s.Times, t.start)
	if isStart && t.subject >= 0 {
		first++
	}
	blend := s.Known
	if t.subject < 0 {
		blend = s.New
	}
	s.passages = s.passages[:0]
	if first < len(s.Times) {
		if err := s.draw(ctx, t, s.Models, blend, s.Times[first:]); err != nil {
			return o, err
		}
	}
	for k := first; k < len(s.Times); k++ {
		o.Quantiles[k] = quantilesOf(s.values[k-first], s.Quantiles)
	}
	if math.IsNaN(s.Threshold) {
		return o, nil
	}
	if t.subject >= 0 {
		if seen := s.observedPassage(s.Subjects[t.subject].Path); !math.IsInf(seen, 1) {
			s.passages = append(s.passages[:0], seen)
		}
	}
	if len(s.passages) == 0 {
		s.passages = append(s.passages, math.Inf(1))
	}
	o.Time = quantilesOf(s.passages, s.Quantiles)
	for _, time := range s.Times {
		reached, _ := slices.BinarySearch(s.passages, math.Nextafter(time, math.Inf(1)))
		o.Passage = append(o.Passage, float64(reached)/float64(len(s.passages)))
	}
	return o, nil
}

// quantilesOf sorts the values. A quantile among paths that have blown up, or never crossed, is NaN.
func quantilesOf(values, shares []float64) []float64 {
	numeric.Sort(values)
	quantiles := make([]float64, len(shares))
	for k, share := range shares {
		// Each value stands at the middle of its share.
		place := numeric.Clamp(share*float64(len(values))-0.5, 0, float64(len(values)-1))
		if quantiles[k] = numeric.Quantile(
			values,
			place/max(1, float64(len(values)-1)),
		); !(math.Abs(quantiles[k]) < vast/2) {
			quantiles[k] = math.NaN()
		}
	}
	return quantiles
}

// grid is the times that a path steps through, from its start. asked has the index of each that was asked for.
type grid struct {
	times []float64
	asked []int
}

func newGrid(start float64, asked []float64, longest float64) grid {
	const negligible, slack = 1e-7, 1.01
	g := grid{times: []float64{start}}
	for _, time := range asked {
		from := g.times[len(g.times)-1]
		if time-from > negligible*longest+1e-14*math.Abs(time) {
			steps := int(math.Ceil((time - from) / longest / slack))
			g.times = append(g.times, numeric.Span(from, time, steps+1)[1:]...)
		}
		g.asked = append(g.asked, len(g.times)-1)
	}
	return g
}
