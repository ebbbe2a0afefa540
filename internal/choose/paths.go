package choose

// The order in which the models of paths are tried.

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Amounts of work, in the units of a mixed.Meter, for a part of the usual size.
const (
	usualAllowance = 220e6
	usualBudget    = 1700e6
)

// curveLevel is the p-value of a pattern in time under which a smooth curve is tried.
const curveLevel = 0.002

// mostFinalists is how many drifts are kept, beside the plain model.
const mostFinalists = 6

func (s *search) amongPaths(ctx context.Context) (*Choice, error) {
	first, second := s.survey.parts[firstPart], s.survey.parts[secondPart]
	scale := max(1, float64(stepsOf(first))/usualCost)
	s.begin(firstPart, int64(scale*usualAllowance), int64(scale*usualBudget))
	best, err := s.explore(ctx)
	if err != nil {
		return nil, err
	}
	if second != nil && best.Fit != nil {
		if best, err = s.confirm(ctx, best); err != nil {
			return nil, err
		}
	}
	if best, err = s.repeatable(ctx, best); err != nil {
		return nil, err
	}
	if best.Fit == nil {
		return s.plainChoice()
	}
	finalists := s.finalists(best, mostFinalists)
	if second == nil {
		if finalists, err = s.withCurve(ctx, finalists); err != nil {
			return nil, err
		}
	}
	plain, err := s.fallback(ctx, best)
	if err != nil {
		return nil, err
	}
	if plain.IsPlain = true; plain.Fit != nil && !slices.Contains(finalists, plain) {
		finalists = append(finalists, plain)
	}
	if err := s.restoreMixed(ctx, finalists); err != nil {
		return nil, err
	}
	return s.choiceOf(finalists, s.summarize(best)), nil
}

// plainChoice leaves it to the fit of all the subjects to say what is wrong.
func (s *search) plainChoice() (*Choice, error) {
	m, err := s.modelOf(s.plain())
	only := Candidate{Model: m, Fit: &Fit{BIC: math.NaN()}, Weight: 1}
	return &Choice{Candidates: []Candidate{only}, Subjects: s.part, Tried: len(s.tried),
		Summary: "No model could be fitted, so the plainest was kept: " + m.Description + "."}, err
}

// explore settles the drift and the noise roughly on each scale, and then goes on from the better.
func (s *search) explore(ctx context.Context) (*trial, error) {
	best, err := s.best(ctx, s.plain())
	if err != nil {
		return nil, err
	}
	var starts []*trial
	for _, log := range []bool{false, true} {
		start, err := s.startOn(ctx, log)
		if err != nil {
			return nil, err
		}
		starts = append(starts, start)
	}
	slices.SortStableFunc(starts, func(a, b *trial) int { return cmp.Compare(a.score, b.score) })
	for _, start := range starts {
		if start.Fit == nil || start.score > starts[0].score+s.hopeless() {
			continue
		}
		if start, err = s.improve(ctx, start, s.likelyShapesOf, sizesOf, withoutMemory); err != nil {
			return nil, err
		}
		if start.score < best.score {
			best = start
		}
	}
	const mostSweeps = 3
	for sweep, before := 0, (*trial)(nil); sweep < mostSweeps && best != before && best.Fit != nil; sweep++ {
		before = best
		// Measurement error makes every fit dearer, so it comes late.
		best, err = s.improve(ctx, best, scalesOf, s.likelyShapesOf, s.seasonsOf, s.curvesOf, memoriesOf, additionsTo,
			sizesOf, sharingsOf, transformsOf)
		if err != nil {
			return nil, err
		}
	}
	return best, nil
}

// hopeless is a gap in score that no other choice could make up.
func (s *search) hopeless() float64 { return 0.5*float64(stepsOf(s.part)) + 30 }

// startOn returns the best simple drift on one scale. Where the subjects' noises differ vastly, every drift would be
// judged by the noisiest, so they then have their own σ from the start.
func (s *search) startOn(ctx context.Context, log bool) (*trial, error) {
	c := choices{drift: drift{log: log}, memory: s.allows(choices{memory: true})}
	flat, err := s.best(ctx, c)
	if err != nil {
		return nil, err
	}
	c.ownSigma = true
	scaled, err := s.best(ctx, flat.choices, c)
	if err != nil {
		return nil, err
	}
	if scaled.score < flat.score-s.hopeless() {
		return scaled, nil
	}
	return s.best(ctx, append([]choices{flat.choices}, shapesOf(flat.choices)...)...)
}

// moves lists the alternatives to a model in one kind of choice.
type moves func(choices) []choices

func (s *search) improve(ctx context.Context, best *trial, kinds ...moves) (_ *trial, err error) {
	for _, kind := range kinds {
		if best.Fit == nil {
			break
		}
		if best, err = s.best(ctx, append([]choices{best.choices}, kind(best.choices)...)...); err != nil {
			return nil, err
		}
	}
	return best, nil
}

// vary returns c after each of the changes.
func vary(c choices, changes ...func(*choices)) (all []choices) {
	for _, change := range changes {
		other := c
		change(&other)
		all = append(all, other)
	}
	return all
}

// shapesOf lists the drifts of one idea each. They keep any season and curve.
func shapesOf(c choices) []choices {
	c.pull, c.trend, c.rate, c.logistic, c.sharedPhi = absent, absent, constant, false, false
	return vary(c,
		func(*choices) {},
		func(c *choices) { c.pull = shared },
		func(c *choices) { c.pull = own },
		func(c *choices) { c.pull, c.logistic = shared, true },
		func(c *choices) { c.pull, c.logistic = own, true },
		func(c *choices) { c.trend = shared },
		func(c *choices) { c.trend = own },
		func(c *choices) { c.rate = powerOfTime },
		func(c *choices) { c.rate = exponentialInTime },
		func(c *choices) { c.rate = powerOfValue },
	)
}

// likelyShapesOf keeps the constant drift, and those that came nearest when all were tried. If fits are quick it
// keeps all.
func (s *search) likelyShapesOf(c choices) []choices {
	const kept, quickShare = 4, 50
	shapes := shapesOf(c)
	simple := func(shape choices) choices {
		shape.smooth, shape.harmonics = false, 0
		return choices{drift: shape.drift, memory: s.allows(choices{memory: true})}
	}
	if s.trials[c].work < s.budget/quickShare || s.trials[simple(shapes[1])] == nil {
		return shapes
	}
	first := func(shape choices) float64 {
		if t := s.trials[simple(shape)]; t != nil {
			return t.score
		}
		return math.MaxFloat64
	}
	slices.SortStableFunc(shapes[1:], func(a, b choices) int { return cmp.Compare(first(a), first(b)) })
	return shapes[:kept]
}

// additionsTo a drift that has one idea already gives it a second, or takes one away.
func additionsTo(c choices) []choices {
	if c.pull == absent && c.trend == absent && c.rate == constant {
		return nil
	}
	all := vary(c,
		func(c *choices) { c.pull = shared },
		func(c *choices) { c.pull, c.logistic = absent, false },
		func(c *choices) { c.trend = absent },
	)
	if c.pull != absent && c.rate == constant {
		all = append(all, vary(c, func(c *choices) { c.pull = own }, func(c *choices) { c.trend = shared })...)
	}
	return all
}

func (s *search) seasonsOf(c choices) []choices {
	const mostHarmonics = 3
	if s.period == 0 {
		s.period = s.findPeriod(c)
	}
	if s.period < 0 {
		return nil
	}
	// A drift may have been standing in for the season, and a harmonic needs over two points.
	more := min(c.harmonics+1, mostHarmonics, max(1, int(s.period/typicalStepOf(s.part)/2.01)))
	return vary(c,
		func(c *choices) { c.harmonics = more },
		func(c *choices) { c.harmonics = max(0, c.harmonics-1) },
		func(c *choices) { c.drift = drift{log: c.log, harmonics: more} },
	)
}

func (s *search) findPeriod(c choices) float64 {
	found := new(findings)
	if s.journal != nil {
		found = &s.journal.found
	}
	if found.Period == 0 {
		found.Period = periodOf(s.trials[c].Apply(s.part))
	}
	return found.Period
}

// curvesOf tries a smooth curve, which is dear, only where the residuals show that there may be one.
func (s *search) curvesOf(c choices) []choices {
	if !s.allows(choices{drift: drift{smooth: true}}) || !c.smooth && !(s.trials[c].timePattern() < curveLevel) {
		return nil
	}
	toggled := vary(c, func(c *choices) { c.smooth = !c.smooth })
	if c.smooth {
		return toggled
	}
	if toggled[0].trend == shared { // The curve has its own line.
		toggled[0].trend = absent
	}
	// A lighter noise is quicker, and the misfit may have been passing for memory.
	light := toggled[0]
	light.noise, light.ownSigma, light.sharedPhi = false, false, false
	const dearerBy = 12
	if dearerBy*s.trials[c].work > smoothAllowances*s.allowance {
		return []choices{light}
	}
	return toggled
}

func withoutMemory(c choices) []choices { return vary(c, func(c *choices) { c.memory = false }) }

func memoriesOf(c choices) []choices {
	return vary(c,
		func(c *choices) { c.memory, c.noise = false, false },
		func(c *choices) { c.memory, c.noise = true, false },
		func(c *choices) { c.memory, c.noise = false, true },
		func(c *choices) { c.memory, c.noise = true, true },
	)
}

func sizesOf(c choices) []choices {
	return vary(c,
		func(c *choices) { c.size = constant },
		func(c *choices) { c.size = exponentialInTime },
		func(c *choices) { c.size = powerOfTime },
		func(c *choices) { c.size = powerOfValue },
	)
}

// scalesOf also tries a subject's own σ without measurement error, as together they are dear.
func scalesOf(c choices) []choices {
	return vary(c,
		func(c *choices) { c.ownSigma, c.sharedPhi = !c.ownSigma, false },
		func(c *choices) { c.ownSigma, c.noise = true, false },
	)
}

// sharingsOf spares a model with a smooth curve, as that is dear and the answer hardly changes.
func sharingsOf(c choices) []choices {
	if c.smooth && !c.sharedPhi {
		return nil
	}
	return vary(c, func(c *choices) { c.sharedPhi = !c.sharedPhi })
}

// transformsOf swaps a logarithm for the powers of the value that would do the same, or the other way round.
func transformsOf(c choices) []choices {
	other := c
	if other.log = !c.log; other.log {
		if other.rate == powerOfValue {
			other.rate = constant
		}
		if other.size == powerOfValue {
			other.size = constant
		}
	}
	return []choices{other}
}

// confirm tries the best model and its nearest rivals on more of the subjects, who may show what the first did not.
func (s *search) confirm(ctx context.Context, best *trial) (*trial, error) {
	const rivals, mostFits = 3, 6
	part := s.survey.parts[secondPart]
	options := []choices{best.choices, s.plain()}
	for _, t := range s.finalists(best, 1+rivals)[1:] {
		if t.work < 2*best.work+usualAllowance/10 {
			options = append(options, t.choices)
		}
	}
	// Only a change that fitted at least a little better can gain from more subjects.
	promising := func(kind moves) moves {
		before := s.trials
		return func(c choices) []choices {
			return slices.DeleteFunc(kind(c), func(other choices) bool {
				t, own := before[other], before[c]
				return t != nil && own != nil && t.score > own.score+perChoice+math.Log(float64(stepsOf(part)))-1
			})
		}
	}
	kinds := []moves{promising(memoriesOf), promising(pullsOf), promising(scalesOf), promising(sharingsOf)}
	growth := float64(costOf(part)) / float64(costOf(s.part))
	each := int64(growth * float64(best.work+usualAllowance/20))
	s.begin(secondPart, 3*each, mostFits*each)
	s.kept = best.choices
	best, err := s.best(ctx, options...)
	if err != nil {
		return nil, err
	}
	return s.improve(ctx, best, kinds...)
}

func pullsOf(c choices) []choices {
	return vary(c, func(c *choices) { c.pull = min(c.pull+1, own) })
}
