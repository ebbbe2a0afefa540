// Package forecast continues subjects' paths under fitted models.
//
// Each path draws what the subjects share, then the subject's own coefficients, then future noise given the subject's
// past residuals, and steps the equation. Sixteen paths are drawn together. Several models are averaged by giving each
// its share of the paths.
package forecast

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// Outlook is what a fit believes of each subject, at each of some draws of what they share.
type Outlook interface {
	Draws() int
	Prior(draw, subject int) mixed.Belief
	Posterior(draw, subject int) mixed.Belief
}

// Model is one of those that are averaged.
type Model struct {
	Outlook
	// Log is set if it was fitted to the logarithms of the values.
	Log bool
}

// Blend is how the models are averaged.
type Blend struct {
	Weights []float64
	// Widening multiplies all that is random in a path. It is 1 for the models as they are.
	Widening float64
}

// Alone is the blend of one model, as it is.
func Alone() Blend { return Blend{Weights: []float64{1}, Widening: 1} }

// Failure is an error in the paths of one of the models, which the others may be without.
type Failure struct {
	Model int
	Err   error
}

func (f Failure) Error() string { return f.Err.Error() }

func (f Failure) Unwrap() error { return f.Err }

// Problem is what to forecast.
type Problem struct {
	// Subjects have one coordinate, in the units of the answer.
	Subjects []model.Subject
	// Groups lists each one's subjects.
	Groups [][]int
	Models []Model
	// Known is the blend for the subjects, and New for a new one. A model may suit one and not the other: Brownian
	// motion continues a growth curve well, and starts one badly.
	Known, New Blend

	// Times rise, and so do the Quantiles' shares.
	Times, Quantiles []float64
	// Threshold is NaN if there is none.
	Threshold float64
	Seed      uint64
}

// MostTimes keeps a path within one segment of the filter.
const MostTimes = 1000

// Outcome is the forecast for one subject.
type Outcome struct {
	// Quantiles has those at each time, and is nil at one that is not ahead. One that is beyond computing is NaN.
	Quantiles [][]float64
	// Passage has the chance of having reached the threshold by each time. Time has the quantiles of when, which are NaN
	// past the last time.
	Passage, Time []float64
}

// Answer has an outcome for each subject, and for a new one: from all, and from each group.
type Answer struct {
	Subjects []Outcome
	New      Outcome
	Groups   []Outcome
}

// target is whose future is drawn: one subject's, or a new one's who starts as any of the templates did.
type target struct {
	subject   int
	templates []int
	// start is the time from which it goes on.
	start  float64
	blocks int
	seed   uint64
}

// Forecast calls progress with the share that is done.
func Forecast(ctx context.Context, p Problem, progress func(share float64)) (*Answer, error) {
	f := newForecaster(p)
	everyone := make([]int, len(p.Subjects))
	var targets []target
	for i, s := range p.Subjects {
		everyone[i], targets = i, append(targets, target{subject: i, start: s.Times[len(s.Times)-1]})
	}
	blocks := f.blocksFor(targets, 3e7, 24, 256)
	for i := range targets {
		targets[i].blocks = blocks
	}
	for _, members := range append([][]int{everyone}, p.Groups...) {
		t := f.newTarget(members)
		t.blocks = f.blocksFor(slices.Repeat([]target{t}, 1+len(p.Groups)), 1e7, 64, 1024)
		targets = append(targets, t)
	}
	const bytesPerWalker, bytesPerNumber = 40 << 20, 10
	numbers := int64(len(targets)) * int64((len(p.Times)+1)*(len(p.Quantiles)+4))
	if err := memory.Reserve(ctx, bytesPerNumber*numbers+bytesPerWalker*int64(min(4, parallel.Workers(ctx)))); err != nil {
		return nil, err
	}

	outcomes := make([]Outcome, len(targets))
	var mu sync.Mutex
	done := 0
	err := f.each(ctx, len(targets), func(ctx context.Context, s *sampler, k int) (err error) {
		targets[k].seed = lanes.Derive(p.Seed, uint64(k))
		outcomes[k], err = s.outcome(ctx, targets[k])
		mu.Lock()
		defer mu.Unlock()
		done++
		progress(float64(done) / float64(len(targets)))
		return err
	})
	n := len(p.Subjects)
	return &Answer{outcomes[:n], outcomes[n], outcomes[n+1:]}, err
}

// forecaster is a problem, with what follows from all its subjects.
type forecaster struct {
	Problem
	// typicalStep is the median of the subjects' mean steps.
	typicalStep float64
	// direction is 1 if the threshold lies above where most paths start, and else −1.
	direction float64
}

func newForecaster(p Problem) *forecaster {
	f := &forecaster{Problem: p, direction: 1}
	f.typicalStep = medianOver(p.Subjects, func(s model.Subject) float64 {
		return (s.Times[len(s.Times)-1] - s.Times[0]) / float64(len(s.Times)-1)
	})
	if p.Threshold < medianOver(p.Subjects, func(s model.Subject) float64 { return s.Values[0] }) {
		f.direction = -1
	}
	return f
}

func medianOver[T any](items []T, of func(T) float64) float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = of(item)
	}
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

// each gives every call a sampler that no other is using.
func (f *forecaster) each(ctx context.Context, n int, do func(context.Context, *sampler, int) error) error {
	samplers := sync.Pool{New: func() any { return newSampler(f) }}
	return parallel.For(ctx, n, func(ctx context.Context, k int) error {
		s := samplers.Get().(*sampler)
		defer samplers.Put(s)
		return do(ctx, s, k)
	})
}

// newTarget starts when the members usually do, as those of them do who start nearest to then.
func (f *forecaster) newTarget(members []int) target {
	first := func(i int) float64 { return f.Subjects[i].Times[0] }
	t := target{subject: -1, start: medianOver(members, first)}
	reach := medianOver(members, func(i int) float64 { return math.Abs(first(i) - t.start) })
	for _, i := range members {
		if math.Abs(first(i)-t.start) <= max(reach, f.typicalStep/2) {
			t.templates = append(t.templates, i)
		}
	}
	return t
}

// blocksFor spends about so many steps of one path on the targets together.
func (f *forecaster) blocksFor(targets []target, budget float64, fewest, most int) int {
	const perTime, mostKept = 6, 1 << 16
	steps := 0.0
	for _, t := range targets {
		steps += float64(perTime * len(f.Times))
		if ahead := f.Times[len(f.Times)-1] - t.start; ahead > 0 {
			steps += ahead / f.longestStep(ahead, true)
		}
		if t.subject >= 0 {
			steps += float64(min(len(f.Subjects[t.subject].Times), rememberedSteps)) / 2
		}
	}
	return int(numeric.Clamp(budget/steps/lanes.Width, float64(fewest), float64(min(most, mostKept/len(f.Times)))))
}

// longestStep is the data's own where the equation bends, which is how it was fitted. A threshold asks for shorter.
func (f *forecaster) longestStep(ahead float64, bends bool) float64 {
	const mostSteps, stepsToThreshold = 512, 128
	longest := ahead
	if bends {
		longest = max(f.typicalStep, ahead/mostSteps)
	}
	if !math.IsNaN(f.Threshold) {
		longest = min(longest, ahead/stepsToThreshold)
	}
	return longest
}
