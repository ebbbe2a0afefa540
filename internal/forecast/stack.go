package forecast

// The weights of the models minimise the continuous ranked probability score of their average (Gneiting and Raftery
// 2007; Yao and others 2018). For a truth y, and draws X and X′ of the models, that is
//
//	Σ wₘ·E|Xₘ − y| − ½ Σ wₘwₙ·E|Xₘ − X′ₙ|.
//
// Few subjects would fit the weights to their own luck, so the weights are averaged over a Bayesian bootstrap of them.

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/numeric"
)

// score holds those two kinds of term.
type score struct {
	misses    []float64
	distances [][]float64
}

func newScore(models int) score {
	s := score{misses: make([]float64, models)}
	for range models {
		s.distances = append(s.distances, make([]float64, models))
	}
	return s
}

func (s score) add(weight float64, other score) {
	floats.AddScaled(s.misses, weight, other.misses)
	for m, row := range other.distances {
		floats.AddScaled(s.distances[m], weight, row)
	}
}

// alone is the score of one model.
func (s score) alone(m int) float64 { return s.misses[m] - s.distances[m][m]/2 }

// of is the score of an average.
func (s score) of(weights []float64) float64 {
	total := dot(weights, s.misses)
	for m, row := range s.distances {
		total -= weights[m] * dot(row, weights) / 2
	}
	return total
}

// meanDistance takes sorted values.
func meanDistance(a, b []float64) (mean float64) {
	total, below, count := numeric.Sum(b), 0.0, 0
	for _, x := range a {
		for ; count < len(b) && b[count] < x; count++ {
			below += b[count]
		}
		mean += x*float64(2*count-len(b)) + total - 2*below
	}
	return mean / float64(len(a)*len(b))
}

// scoreOf is divided by the root of the median model's, so that large subjects count for more, but not for all.
func (c trialCase) scoreOf(models []int) score {
	s := newScore(len(models))
	for k, truth := range c.truths {
		for m, first := range models {
			s.misses[m] += meanDistance(c.forecasts[first][k], []float64{truth})
			for n, second := range models {
				s.distances[m][n] += meanDistance(c.forecasts[first][k], c.forecasts[second][k])
			}
		}
	}
	places := make([]int, len(models))
	for m := range places {
		places[m] = m
	}
	scaled := newScore(len(models))
	if typical := medianOver(places, s.alone) / float64(len(c.truths)); typical > 0 {
		scaled.add(c.weight/math.Sqrt(typical), s)
	}
	return scaled
}

// blendFor takes the index of the finalist to fall back on, or −1.
func blendFor(cases []trialCase, subjects, plain int) Blend {
	if len(cases) == 0 {
		return Blend{Widening: 1}
	}
	weights := stack(cases, subjects, plain)
	if weights == nil {
		return Blend{Widening: 1}
	}
	return Blend{weights, wideningFor(cases, weights)}
}

// stack gives no weight to a finalist that failed anywhere. It returns nil if all did.
func stack(cases []trialCase, subjects, plain int) []float64 {
	const resamples, leastWeight, priorSubjects = 100, 0.04, 2
	var models []int
	for m := range cases[0].forecasts {
		if !slices.ContainsFunc(cases, func(c trialCase) bool { return c.forecasts[m] == nil }) {
			models = append(models, m)
		}
	}
	if models == nil {
		return nil
	}
	scores, whole, isTried := make([]score, len(cases)), newScore(len(models)), make([]float64, subjects)
	for k, c := range cases {
		scores[k], isTried[c.subject] = c.scoreOf(models), 1
		whole.add(1, scores[k])
	}
	mean, random := make([]float64, len(models)), rand.New(rand.NewPCG(1, 1))
	for range resamples {
		counts, resampled := make([]float64, subjects), newScore(len(models))
		for i := range counts {
			counts[i] = random.ExpFloat64()
		}
		for k, c := range cases {
			resampled.add(counts[c.subject], scores[k])
		}
		floats.AddScaled(mean, 1./resamples, resampled.best())
	}
	// The subjects share some of their luck, which no resampling shows. So near misses keep some weight.
	tried, nearMisses := numeric.Sum(isTried), whole.nearMisses()
	doubt := max(0.15, priorSubjects/(priorSubjects+tried))
	floats.Scale(1-doubt, mean)
	floats.AddScaled(mean, doubt, nearMisses)
	if k := slices.Index(models, plain); k >= 0 {
		seen := medianOver(cases, func(c trialCase) float64 { return float64(c.seen) })
		if least := fallback(whole.alone(k)/whole.of(mean), tried, seen); mean[k] < least {
			floats.Scale((1-least)/(1-mean[k]), mean)
			mean[k] = least
		}
	}
	weights := make([]float64, len(cases[0].forecasts))
	for k, m := range models {
		if mean[k] > leastWeight {
			weights[m] = mean[k]
		}
	}
	floats.Scale(1/numeric.Sum(weights), weights)
	return weights
}

// fallback is the least weight of the plain model, from the factor by which the average beat it in the trial. That
// factor counts for less where the subjects or their points were few. The score is convex in the weights, so half of
// the weight takes away more than half of any loss.
func fallback(gain, subjects, points float64) float64 {
	const most, steepness, fewSubjects, enoughPoints = 0.5, 3, 5, 8
	evidence := subjects / (subjects + fewSubjects) * min(1, (points-2)/(enoughPoints-2))
	return most * math.Pow(max(1, gain), -steepness*evidence)
}

// nearMisses weighs each model by the eighth power of the best score over its own.
func (s score) nearMisses() []float64 {
	weights := make([]float64, len(s.misses))
	for m := range weights {
		weights[m] = max(s.alone(m), math.SmallestNonzeroFloat64)
	}
	best := floats.Min(weights)
	for m, own := range weights {
		weights[m] = math.Pow(best/own, 8)
	}
	floats.Scale(1/numeric.Sum(weights), weights)
	return weights
}

// best moves weight from the model whose slope is worst to that whose slope is best, as far as that helps.
func (s score) best() []float64 {
	const mostSteps = 200
	weights, slopes := make([]float64, len(s.misses)), make([]float64, len(s.misses))
	weights[floats.MaxIdx(s.nearMisses())] = 1
	for range mostSteps {
		worst := -1
		for m := range slopes {
			slopes[m] = s.misses[m] - dot(s.distances[m], weights)
			if weights[m] > 0 && (worst < 0 || slopes[m] > slopes[worst]) {
				worst = m
			}
		}
		best := floats.MinIdx(slopes)
		curvature := 2*s.distances[best][worst] - s.distances[best][best] - s.distances[worst][worst]
		move := min(weights[worst], (slopes[worst]-slopes[best])/curvature)
		if !(move > 1e-6) {
			break
		}
		weights[worst], weights[best] = weights[worst]-move, weights[best]+move
	}
	return weights
}

// wideningFor returns the least that makes the average's 90% intervals hold nearly 90% of the truths.
func wideningFor(cases []trialCase, weights []float64) float64 {
	const step, most, level = 1.05, 3, 0.9
	wanted := level - 0.5*math.Sqrt(level*(1-level)/float64(len(cases)*2))
	widening := 1.0
	for ; widening < most; widening *= step {
		var inside, all float64
		for _, c := range cases {
			for k := range c.truths {
				if all += c.weight; math.Abs(c.rank(k, weights, widening)-0.5) <= level/2 {
					inside += c.weight
				}
			}
		}
		if inside >= wanted*all {
			break
		}
	}
	return widening
}

// rank returns the average's chance of a value under truth k, with each model widened about its median.
func (c trialCase) rank(k int, weights []float64, widening float64) (rank float64) {
	for m, weight := range weights {
		if weight > 0 {
			quantiles := c.forecasts[m][k]
			median := numeric.Quantile(quantiles, 0.5)
			rank += weight * shareUnder(quantiles, median+(c.truths[k]-median)/widening)
		}
	}
	return rank
}

// shareUnder interpolates between quantiles that each stand at the middle of an equal share.
func shareUnder(quantiles []float64, value float64) float64 {
	below, _ := slices.BinarySearch(quantiles, value)
	if below == 0 || below == len(quantiles) {
		return float64(below) / float64(len(quantiles))
	}
	between := (value - quantiles[below-1]) / (quantiles[below] - quantiles[below-1])
	return (float64(below) - 0.5 + between) / float64(len(quantiles))
}
