package choose

// The choices that make a model, which of them are open, and the formulas that they stand for.

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/model"
)

// role says whether a term or a quantity is there, and whose it is.
type role int8

const (
	absent role = iota
	shared
	own
)

// shape is how a rate, or the size of the noise, changes.
type shape int8

const (
	constant shape = iota
	powerOfTime
	exponentialInTime
	powerOfValue
)

// drift is the choices that decide where a forecast goes.
type drift struct {
	log bool
	// pull is −kx, and trend is ct.
	pull, trend role
	// logistic makes the pull one on the relative rate: φx − kx², or φ − k·exp(x) for logarithms.
	logistic bool
	// rate is the shape of b.
	rate   shape
	smooth bool
	// harmonics counts those of a season.
	harmonics int
}

// choices make a model. The zero value is Brownian motion with a constant drift of each subject's own.
type choices struct {
	drift
	sharedPhi     bool
	memory, noise bool
	ownSigma      bool
	size          shape

	// These are for tracks. velocity is the role of φ.
	velocity                 role
	ownHurst, blur, withoutZ bool
}

func count(flags ...bool) (n float64) {
	for _, flag := range flags {
		if flag {
			n++
		}
	}
	return n
}

// departures counts the choices that are not plain. The transform has no parameter to pay for, so it counts twice.
func (c choices) departures() float64 {
	return count(c.log, c.log, c.pull != absent, c.pull == own, c.trend != absent, c.trend == own, c.logistic,
		c.rate != constant, c.smooth, c.harmonics > 0, c.memory, c.noise, c.ownSigma, c.size != constant,
		c.velocity != absent, c.ownHurst, c.blur)
}

// uncounted is the parameters that a fit does not know of: the season's period and the exposure.
func (c choices) uncounted() float64 { return count(c.harmonics > 0, c.blur) }

// space is what the request and the data leave open.
type space struct {
	given  Problem
	survey *survey
	hasPhi bool
	// first and last are the earliest and the latest time.
	first, last float64
	// period is the season's, and frame the tracks'. Each is 0 until it is found.
	period, frame float64
}

func newSpace(p Problem, surveyed *survey) space {
	s := space{given: p, survey: surveyed, first: surveyed.Earliest, last: surveyed.Latest}
	s.hasPhi = p.Given.Random == nil || p.Given.B != nil || slices.Contains(p.Given.Random, model.Phi) ||
		p.Given.A == nil && !p.AsTracks
	return s
}

// plain is the model that the search starts from.
func (s space) plain() choices { return choices{} }

func (s space) allowsShape(c choices, of shape) bool {
	const furthestStart = 10 // In spans. A power of a time so far from 0 is an exponential.
	switch of {
	case powerOfTime:
		return s.first >= 0 && s.first < furthestStart*(s.last-s.first)
	case powerOfValue:
		return s.survey.IsPositive && s.survey.SpansAFactor && !c.log
	}
	return true
}

func (s space) allows(c choices) bool {
	const fewestToShare = 5 // Subjects. With fewer, their differences and a curve that they share cannot be learnt.
	p, e := s.given, s.given.Given
	isFew := s.survey.Subjects < fewestToShare
	// Whatever was given in the values' own units would mean something else for their logarithms.
	hasUnits := e.A != nil || e.Sigma != nil || e.Noise > 0
	addsRandom := c.pull == own || c.trend == own || c.ownSigma || c.ownHurst || c.velocity == own
	refusals := []bool{
		c.log && (p.KeepTransform || hasUnits || !s.survey.IsPositive || !s.survey.SpansAFactor),
		e.A != nil && (c.pull != absent || c.trend != absent || c.smooth || c.harmonics > 0),
		c.logistic && (c.pull == absent || c.rate != constant || e.B != nil || !s.hasPhi || !s.survey.IsMostlyPositive),
		c.smooth && c.trend == shared, // The curve has its own line.
		c.rate != constant && (e.B != nil || !s.hasPhi || !s.allowsShape(c, c.rate)),
		c.size != constant && (e.Sigma != nil || !s.allowsShape(c, c.size)),
		e.Random != nil && (addsRandom || c.sharedPhi),
		// Groups and covariates act on φ. Memory could pass for its variation, and leave only σ to vary.
		c.sharedPhi && (e.Group != "" || len(e.Covariates) > 0),
		c.sharedPhi && c.pull != own && c.trend != own && (!c.ownSigma || c.memory),
		!p.AsTracks && isFew && (c.smooth || c.pull == own || c.trend == own) || s.survey.Subjects == 1 && addsRandom,
		c.memory && (e.Hurst != 0 || slices.Contains(e.Random, model.Hurst)),
		c.ownHurst && e.Hurst != 0,
		c.noise && p.KeepNoise,
		c.blur && (p.KeepExposure || s.frame == 0),
		c.velocity != absent && (e.B != nil || slices.Contains(e.Random, model.Phi)),
		c.withoutZ && (p.KeepCoordinates || s.survey.Coordinates < 3),
	}
	return !slices.Contains(refusals, true)
}

// name returns one that the given formulas do not use.
func (s space) name(wanted string) string {
	e := s.given.Given
	for slices.Contains(slices.Concat(e.A.Parameters(), e.B.Parameters(), e.Sigma.Parameters()), wanted) {
		wanted += "2"
	}
	return wanted
}

func number(value float64) string { return strconv.FormatFloat(value, 'g', -1, 64) }

// elapsed is the time since the start, or since a round time just before it.
func (s space) elapsed() string {
	unit := math.Pow(10, math.Floor(math.Log10(s.last-s.first))-1)
	origin, _ := strconv.ParseFloat(fmt.Sprintf("%.12g", unit*math.Floor(s.first/unit+1e-9)), 64)
	switch {
	case origin > 0:
		return "(t - " + number(origin) + ")"
	case origin < 0:
		return "(t + " + number(-origin) + ")"
	}
	return "t"
}

func (s space) formulaOf(of shape, exponent string) string {
	switch exponent = s.name(exponent); of {
	case powerOfTime:
		return "t^" + exponent
	case exponentialInTime:
		return "exp(" + exponent + "*" + s.elapsed() + ")"
	case powerOfValue:
		return "x^" + exponent
	}
	return ""
}

// pulled is what the pull is in proportion to.
func (d drift) pulled() string {
	switch {
	case d.logistic && d.log:
		return "exp(x)"
	case d.logistic:
		return "x^2"
	}
	return "x"
}

func (s space) sharedDrift(c choices) string {
	var terms []string
	if c.pull != absent {
		terms = append(terms, "-"+s.name("k")+"*"+c.pulled())
	}
	if c.trend != absent {
		terms = append(terms, s.name("c")+"*"+s.elapsed())
	}
	for h := 1; h <= c.harmonics; h++ {
		angle := fmt.Sprintf("%d*pi*t/%s", 2*h, number(s.period))
		terms = append(terms, fmt.Sprintf("%s*sin(%s) + %s*cos(%[2]s)",
			s.name(fmt.Sprint("sin", h)), angle, s.name(fmt.Sprint("cos", h))))
	}
	if c.smooth {
		terms = append(terms, "smooth(t)")
	}
	return strings.Join(terms, " + ")
}

func (s space) randomOf(c choices) (names []string) {
	hasOwnPhi := !c.sharedPhi && !s.given.AsTracks || c.velocity == own
	for _, name := range []struct {
		text     string
		isRandom bool
	}{
		{model.Phi, hasOwnPhi && !s.given.AsTracks}, {s.name("k"), c.pull == own}, {s.name("c"), c.trend == own},
		{model.Sigma, c.ownSigma || s.given.AsTracks}, {model.Hurst, c.ownHurst}, {model.Phi, c.velocity == own},
	} {
		if name.isRandom {
			names = append(names, name.text)
		}
	}
	return names
}

func (s space) modelOf(c choices) (m Model, err error) {
	p := s.given
	m = Model{Equation: p.Given, Log: c.log, EstimateNoise: p.EstimateNoise || c.noise, Description: s.describe(c)}
	m.Coordinates = s.survey.Coordinates - int(count(c.withoutZ))
	if m.Random == nil {
		m.Random = s.randomOf(c)
	}
	if m.Hurst == 0 && !c.memory && !slices.Contains(m.Random, model.Hurst) {
		m.Hurst = 0.5
	}
	if c.blur {
		m.Exposure = s.frame
	}
	m.TextA, m.TextB = s.sharedDrift(c), s.formulaOf(c.rate, "m")
	if c.logistic && !c.log {
		m.TextB = "x"
	}
	sharesPhi := !p.AsTracks && s.hasPhi && !slices.Contains(m.Random, model.Phi)
	if m.TextB == "" && m.B == nil && (sharesPhi || c.velocity == shared) {
		m.TextB = "1"
	}
	if c.size != constant {
		m.TextSigma = s.name("s") + "*" + s.formulaOf(c.size, "g")
	}
	m.Guesses = s.guessesFor(c)
	for _, part := range []struct {
		text string
		into **model.Coefficient
	}{{m.TextA, &m.A}, {m.TextB, &m.B}, {m.TextSigma, &m.Sigma}} {
		if part.text == "1" {
			*part.into = model.Constant(1)
		} else if part.text != "" && err == nil {
			*part.into, err = model.OfXT(part.text)
		}
	}
	return m, err
}

// guessesFor starts each coefficient at 0, and an exponent a little way from it.
func (s space) guessesFor(c choices) map[string]float64 {
	const slight = 0.3
	guesses := map[string]float64{s.name("k"): 0, s.name("c"): 0, s.name("m"): slight}
	if c.rate == exponentialInTime {
		guesses[s.name("m")] /= s.last - s.first
	}
	for h := 1; h <= c.harmonics; h++ {
		guesses[s.name(fmt.Sprint("sin", h))], guesses[s.name(fmt.Sprint("cos", h))] = 0, 0
	}
	return guesses
}
