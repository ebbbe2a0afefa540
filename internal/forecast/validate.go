package forecast

// Models are judged by forecasting what is known. The ends of some paths are hidden, each model is fitted again, and
// its forecasts are scored. The trial copies the task: if the times asked for lie within what other subjects have
// shown, every other subject is cut short; if they lie beyond, all are.

import (
	"context"
	"math"
	"slices"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// Finalist is a model that can be fitted again.
type Finalist struct {
	// OnStarts fits it to the first so many points of each subject. It returns nil if that fails.
	OnStarts func(ctx context.Context, points []int) (Outlook, error)
	Log      bool
}

// fold is one way of hiding.
type fold struct {
	// points has how many of each subject's are seen.
	points []int
	weight float64
}

// Verdict is how to average the finalists.
type Verdict struct {
	// Weights is nil if no path is long enough for a trial.
	Weights  []float64
	Widening float64
}

// Validate judges the finalists for a forecast to some times. It calls progress with the share that is done.
func Validate(
	ctx context.Context, subjects []model.Subject, finalists []Finalist, times []float64, progress func(float64),
) (Verdict, error) {
	var cases []trialCase
	folds := foldsFor(subjects, times)
	for k, f := range folds {
		own, err := f.try(ctx, subjects, finalists, uint64(k))
		if err != nil {
			return Verdict{}, err
		}
		cases = append(cases, own...)
		progress(float64(k+1) / float64(len(folds)))
	}
	if len(cases) == 0 {
		return Verdict{Widening: 1}, nil
	}
	weights := stack(cases, len(subjects))
	if weights == nil {
		return Verdict{Widening: 1}, nil
	}
	return Verdict{weights, wideningFor(cases, weights)}, nil
}

// fewestSeen is how many points a subject keeps.
const fewestSeen = 3

func foldsFor(subjects []model.Subject, times []float64) (folds []fold) {
	const leastShare = 0.15
	inside, hidden := describeTask(subjects, times)
	cut := func(weight float64, keep func(i int, s model.Subject) int) {
		f := fold{weight: weight}
		for i, s := range subjects {
			f.points = append(f.points, min(len(s.Times), max(fewestSeen, keep(i, s))))
		}
		folds = append(folds, f)
	}
	for half := 0; half < 2 && inside > leastShare; half++ {
		cut(inside, func(i int, s model.Subject) int {
			if i%2 != half {
				return len(s.Times)
			}
			return int((1 - hidden) * float64(len(s.Times)))
		})
	}
	var all []float64
	for _, s := range subjects {
		all = append(all, s.Times...)
	}
	slices.Sort(all)
	for _, share := range []float64{hidden, hidden / 2} {
		if end := numeric.Quantile(all, 1-share); 1-inside > leastShare {
			cut((1-inside)/2, func(_ int, s model.Subject) int {
				seen, _ := slices.BinarySearch(s.Times, math.Nextafter(end, math.Inf(1)))
				return min(seen, len(s.Times)-1)
			})
		}
	}
	return folds
}

// describeTask returns the share of the forecasts that are for times which several subjects have passed, and the share
// of a path that they add.
func describeTask(subjects []model.Subject, times []float64) (inside, hidden float64) {
	const fewestWitnesses, leastHidden, mostHidden = 2, 0.2, 0.4
	var ends []float64
	for _, s := range subjects {
		ends = append(ends, s.Times[len(s.Times)-1])
	}
	slices.Sort(ends)
	witnessed := math.Inf(-1)
	if len(ends) > fewestWitnesses {
		witnessed = ends[len(ends)-fewestWitnesses]
	}
	var forecasts, forecast float64
	for _, s := range subjects {
		end, furthest := s.Times[len(s.Times)-1], times[len(times)-1]
		for _, time := range times {
			if time > end {
				forecasts++
			}
			if time > end && time <= witnessed {
				inside++
			}
		}
		if furthest > end {
			forecast, hidden = forecast+1, hidden+(furthest-end)/(furthest-s.Times[0])
		}
	}
	if forecasts == 0 { // Only a new subject is forecast, within the data's times.
		return 1, mostHidden
	}
	return inside / forecasts, numeric.Clamp(hidden/forecast, leastHidden, mostHidden)
}

// summaryPoints is how many quantiles stand for a forecast.
const summaryPoints = 40

// trialCase is the hidden end of one subject.
type trialCase struct {
	subject int
	weight  float64
	truths  []float64
	// forecasts has, for each finalist and each truth, evenly spread quantiles. It is nil for one that failed.
	forecasts [][][]float64
}

// try forecasts a few of the hidden points, of a few of the subjects.
func (f fold) try(ctx context.Context, subjects []model.Subject, finalists []Finalist, seed uint64) ([]trialCase, error) {
	const mostSubjects, mostTimes, blocks = 60, 6, 12
	seen, hidden := slices.Clone(subjects), []int{}
	for i, s := range subjects {
		if seen[i] = firstPoints(s, f.points[i]); f.points[i] < len(s.Times) {
			hidden = append(hidden, i)
		}
	}
	cases, times := make([]trialCase, min(len(hidden), mostSubjects)), [][]float64{}
	for c := range cases {
		i := hidden[c*len(hidden)/len(cases)]
		s, count := subjects[i], len(subjects[i].Times)-f.points[i]
		cases[c] = trialCase{subject: i, forecasts: make([][][]float64, len(finalists))}
		cases[c].weight = f.weight * float64(len(hidden)) / float64(len(cases))
		times = append(times, nil)
		for k, kept := 1, min(count, mostTimes); k <= kept; k++ {
			point := f.points[i] - 1 + k*count/kept
			times[c], cases[c].truths = append(times[c], s.Times[point]), append(cases[c].truths, s.Values[point])
		}
	}
	if len(cases) == 0 {
		return nil, nil
	}
	shares := numeric.Span(0.5/summaryPoints, 1-0.5/summaryPoints, summaryPoints)
	forecaster := newForecaster(Problem{Subjects: seen, Widening: 1, Threshold: math.NaN()})
	return cases, parallel.For(ctx, len(finalists), func(ctx context.Context, m int) error {
		outlook, err := finalists[m].OnStarts(ctx, f.points)
		if outlook == nil || err != nil {
			return err
		}
		s, models := newSampler(forecaster), []Model{{outlook, finalists[m].Log, 1}}
		for c, own := range cases {
			// All finalists have the same random numbers, so that chance hardly ranks them.
			t := target{subject: own.subject, blocks: blocks, seed: lanes.Derive(seed, uint64(c))}
			t.start = seen[own.subject].Times[f.points[own.subject]-1]
			if s.draw(ctx, t, models, times[c]) != nil {
				return ctx.Err()
			}
			var quantiles [][]float64
			for _, values := range s.values {
				quantiles = append(quantiles, quantilesOf(values, shares))
			}
			if numeric.Finite(numeric.Sum(slices.Concat(quantiles...))) {
				own.forecasts[m] = quantiles
			}
		}
		return nil
	})
}
