package forecast

// Models are judged by forecasting what is known. The ends of some paths are hidden, each model is fitted again, and
// its forecasts are scored. The trial copies the task: if the times asked for lie within what other subjects have
// shown, every other subject is cut short; if they lie beyond, all are. If most subjects have been seen to reach the
// threshold, a new one's passage lies within what they have shown, however far the times go.

import (
	"cmp"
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
	// IsPlain is set for the one to fall back on, as far as no other is clearly better.
	IsPlain bool
}

// fold is one way of hiding.
type fold struct {
	// points has how many of each subject's are seen.
	points []int
	// ofKnown and ofNew are its weights in the trials for the subjects and for a new one. Either may be 0.
	ofKnown, ofNew float64
}

// Verdict is how to average the finalists, for the subjects and for a new one. A blend has no weights if no path is
// long enough for a trial.
type Verdict struct {
	Known, New Blend
}

// Validate judges the finalists for a problem, of which it reads the subjects, the times and the threshold. It calls
// progress with the share that is done.
func Validate(ctx context.Context, p Problem, finalists []Finalist, progress func(float64)) (Verdict, error) {
	var ends, wholes []trialCase
	subjects, folds := p.Subjects, foldsFor(p)
	for k, f := range folds {
		ownEnds, ownWholes := f.cases(subjects, len(finalists))
		if err := f.try(ctx, subjects, finalists, slices.Concat(ownEnds, ownWholes), uint64(k)); err != nil {
			return Verdict{}, err
		}
		ends, wholes = append(ends, ownEnds...), append(wholes, ownWholes...)
		progress(float64(k+1) / float64(len(folds)))
	}
	plain := slices.IndexFunc(finalists, func(f Finalist) bool { return f.IsPlain })
	return Verdict{Known: blendFor(ends, len(subjects), plain), New: blendFor(wholes, len(subjects), -1)}, nil
}

// fewestSeen is how many points a subject keeps.
const fewestSeen = 3

func foldsFor(p Problem) (folds []fold) {
	const leastShare = 0.15
	subjects := p.Subjects
	inside, hidden := describeTask(subjects, p.Times)
	var within, beyond fold
	if inside > leastShare {
		within = fold{ofKnown: inside, ofNew: inside}
	}
	if 1-inside > leastShare {
		beyond = fold{ofKnown: (1 - inside) / 2, ofNew: (1 - inside) / 2}
	}
	if mostHavePassed(p) {
		within.ofNew, beyond.ofNew = 1, 0
	}
	cut := func(f fold, keep func(i int, s model.Subject) int) {
		if f.ofKnown == 0 && f.ofNew == 0 {
			return
		}
		for i, s := range subjects {
			f.points = append(f.points, min(len(s.Times), max(fewestSeen, keep(i, s))))
		}
		folds = append(folds, f)
	}
	halves := halvesOf(subjects)
	for half := range 2 {
		cut(within, func(i int, s model.Subject) int {
			if halves[i] != half {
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
		end := numeric.Quantile(all, 1-share)
		cut(beyond, func(_ int, s model.Subject) int {
			seen, _ := slices.BinarySearch(s.Times, math.Nextafter(end, math.Inf(1)))
			return min(seen, len(s.Times)-1)
		})
	}
	return folds
}

// mostHavePassed reports whether half of the subjects or more were seen to reach the threshold.
func mostHavePassed(p Problem) bool {
	if math.IsNaN(p.Threshold) {
		return false
	}
	f, passed := newForecaster(p), 0
	for _, s := range p.Subjects {
		if !math.IsInf(f.observedPassage(s.Path), 1) {
			passed++
		}
	}
	return 2*passed >= len(p.Subjects)
}

// halvesOf deals the subjects out by their last times, so that either half can bear witness to the other's.
func halvesOf(subjects []model.Subject) []int {
	order, halves := make([]int, len(subjects)), make([]int, len(subjects))
	for i := range order {
		order[i] = i
	}
	last := func(i int) float64 { return subjects[i].Times[len(subjects[i].Times)-1] }
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(last(i), last(j)) })
	for place, i := range order {
		halves[i] = place % 2
	}
	return halves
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

// trialCase is the hidden end of one subject, or its whole path as if it were new.
type trialCase struct {
	subject int
	isNew   bool
	// seen counts the subject's points to which the models were fitted.
	seen          int
	weight        float64
	times, truths []float64
	// forecasts has, for each finalist and each truth, evenly spread quantiles. It is nil for one that failed.
	forecasts [][][]float64
}

// cases picks a few points, of a few of the subjects that the fold cuts short.
func (f fold) cases(subjects []model.Subject, finalists int) (ends, wholes []trialCase) {
	const mostSubjects, mostTimes = 60, 6
	var hidden []int
	for i, s := range subjects {
		if f.points[i] < len(s.Times) {
			hidden = append(hidden, i)
		}
	}
	count := min(len(hidden), mostSubjects)
	after := func(i, seen int, weight float64) trialCase {
		c := trialCase{subject: i, seen: f.points[i], forecasts: make([][][]float64, finalists)}
		c.weight = weight * float64(len(hidden)) / float64(count)
		s, ahead := subjects[i], len(subjects[i].Times)-seen
		for k, kept := 1, min(ahead, mostTimes); k <= kept; k++ {
			point := seen - 1 + k*ahead/kept
			c.times, c.truths = append(c.times, s.Times[point]), append(c.truths, s.Values[point])
		}
		return c
	}
	for k := range count {
		i := hidden[k*len(hidden)/count]
		if f.ofKnown > 0 {
			ends = append(ends, after(i, f.points[i], f.ofKnown))
		}
		if f.ofNew > 0 {
			whole := after(i, 1, f.ofNew)
			whole.isNew = true
			wholes = append(wholes, whole)
		}
	}
	return ends, wholes
}

// try fills in the cases' forecasts.
func (f fold) try(
	ctx context.Context, subjects []model.Subject, finalists []Finalist, cases []trialCase, seed uint64,
) error {
	const blocks = 12
	if len(cases) == 0 {
		return nil
	}
	seen := make([]model.Subject, len(subjects))
	for i, s := range subjects {
		seen[i] = firstPoints(s, f.points[i])
	}
	shares := numeric.Span(0.5/summaryPoints, 1-0.5/summaryPoints, summaryPoints)
	forecaster := newForecaster(Problem{Subjects: seen, Threshold: math.NaN()})
	return parallel.For(ctx, len(finalists), func(ctx context.Context, m int) error {
		outlook, err := finalists[m].OnStarts(ctx, f.points)
		if outlook == nil || err != nil {
			return err
		}
		s, models := newSampler(forecaster), []Model{{outlook, finalists[m].Log}}
		for c, own := range cases {
			// All finalists have the same random numbers, so that chance hardly ranks them.
			t := target{subject: own.subject, blocks: blocks, seed: lanes.Derive(seed, uint64(c))}
			t.start = seen[own.subject].Times[own.seen-1]
			if own.isNew {
				t.subject, t.templates, t.start = -1, []int{own.subject}, seen[own.subject].Times[0]
			}
			if s.draw(ctx, t, models, Alone(), own.times) != nil {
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
