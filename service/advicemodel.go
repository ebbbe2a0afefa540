package service

// Warnings that the model is of the wrong kind for the data. They need the request and the file's columns, which the
// estimator does not see.

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// fewestToCompare is how many subjects it takes to speak of how their starts differ.
const fewestToCompare = 5

func (a *adviser) addWarningsOnModel() {
	if a.equation == nil || a.answer.Random == nil {
		return
	}
	add := func(w fault.Warning) { a.answer.Warnings = append(a.answer.Warnings, w) }
	hasFormulas := wire.Given(a.given.A) || wire.Given(a.given.B) || wire.Given(a.given.Sigma)
	isUnsaid := !hasFormulas && a.given.Random == nil
	switch {
	case a.coordinates != nil && (isUnsaid || a.has("drift_suspected")):
		add(fault.Warn("tracks_suspected", "The value %s seems to be one coordinate of tracks. This model gives "+
			"each a velocity, and all one D and alpha. A drift in x would only find each track's position.",
			fault.Quote(a.answer.Input.Value)))
	case isUnsaid && a.isOfTracks():
		add(fault.Warn("only_velocity_varies", "With random left out, these tracks differ only in their velocity phi, "+
			"and share one D and alpha. It is usually those that differ."))
	case !a.request.Auto && a.canTakeLogarithms() && prefersLogarithms(a.data.Paths):
		add(fault.Warn("transform_suspected", "The paths fluctuate in proportion to their values, so their logarithms "+
			"fit much better. On this scale the large values outweigh the rest."))
	}
	const nearlyAll = 0.9
	if share := a.levelsShareOfStarts(); share > nearlyAll {
		add(fault.Warn("level_is_start", "The drift pulls each subject to a level that is little more than where it "+
			"started: the starts explain %.0f%% of how the levels differ. So the density of phi only restates the "+
			"starting values, and is no finding. The rate, hurst and sigma are not affected.", 100*share))
	}
}

// canTakeLogarithms is false if the reader could refuse, or if the request has something on the values' own scale.
func (a *adviser) canTakeLogarithms() bool {
	if a.data == nil || a.transform != "" || a.isOfTracks() || a.coordinates != nil {
		return false
	}
	e := a.equation
	hasX := e.B != nil && (*formula.Formula)(e.B).Uses(formula.X)
	if e.A != nil || e.Sigma != nil || e.Noise > 0 || hasX {
		return false
	}
	// The reader takes the logarithm of values that do not reach the paths, too.
	hidesValues := func(l wire.LeftOut) bool { return l.What == "subjects" || l.Reason == "repeated time" }
	isNegative := func(factor float64) bool { return factor < 0 }
	if slices.ContainsFunc(a.answer.Input.LeftOut, hidesValues) ||
		slices.ContainsFunc(a.request.Input.Scale, isNegative) {
		return false
	}
	return !slices.ContainsFunc(a.data.Paths, func(p model.Path) bool { return slices.Min(p.Values) <= 0 })
}

// levelsShareOfStarts returns 1 − Σ(level − start)²/Σ(level − mean level)², where a subject's level is the x at
// which its drift is 0. It is 0 unless φ is random, and the drift is a line in x that falls.
func (a *adviser) levelsShareOfStarts() float64 {
	if a.data == nil { // Simulated subjects all start at one value.
		return 0
	}
	fitted := map[string]float64{}
	for name, p := range a.answer.Fit.Parameters {
		fitted[name] = float64(p.Value)
	}
	t := a.equation.terms.Bind(fitted)
	starts := startsOf(a.data.Paths)
	n := len(starts)
	if n < fewestToCompare || t.Smooth != nil || !slices.Contains(t.Quantities, model.Phi) {
		return 0
	}
	intercepts, slopes := make([]float64, n), make([]float64, n)
	add := func(term *formula.Formula, coefficient func(i int) float64) bool {
		intercept, slope, isLine := term.Affine()
		for i := range n {
			intercepts[i] += coefficient(i) * intercept
			slopes[i] += coefficient(i) * slope
		}
		return isLine && !term.Uses(formula.T)
	}
	isLine := add(t.Rest, func(int) float64 { return 1 })
	for _, term := range t.Random {
		own := a.answer.Random[term.Name].PosteriorMean
		isLine = isLine && add(term.Formula, func(i int) float64 { return own[i] })
	}
	if !isLine || !(slices.Max(slopes) < 0) {
		return 0
	}
	levels, squares := make([]float64, n), 0.0
	for i, start := range starts {
		levels[i] = -intercepts[i] / slopes[i]
		squares += numeric.Square(levels[i] - start)
	}
	return 1 - squares/(float64(n)*stat.PopVariance(levels, nil))
}

// trackersCoordinates returns the columns of x and y, if the one value that was read is a coordinate of tracks. The
// file must have such a pair, and the paths must lie much further apart than they move.
func (a *adviser) trackersCoordinates() []string {
	if a.data == nil || a.dimensions() > 1 || a.transform != "" || a.answer.Input.Layout != "long" {
		return nil
	}
	in := a.answer.Input
	taken := slices.Concat(strings.Split(in.Subject, "+"), strings.Split(in.Time, "+"), in.Unused, in.Covariates,
		[]string{in.Group, in.Error, in.Cluster})
	free := slices.DeleteFunc(slices.Clone(in.Columns), func(name string) bool { return slices.Contains(taken, name) })
	pair := planeOf(in.Value, free)
	if isNumbered(in.Columns) && (len(free) == 2 || len(free) == model.MostCoordinates) {
		pair = free[:2]
	}
	if pair == nil || !staysNearStarts(a.data.Paths) {
		return nil
	}
	return pair
}

// axisInName finds an x, y or z that is a word of a name, or that ends one as in posX.
var axisInName = regexp.MustCompile(`(?:^|[^\pL])([xyzXYZ])(?:$|[^\pL])|\p{Ll}([XYZ])$`)

// planeOf returns the columns that are named as the value is, but for x and y. It is nil unless there are both.
func planeOf(value string, columns []string) (pair []string) {
	match := axisInName.FindStringSubmatchIndex(value)
	if match == nil {
		return nil
	}
	at := max(match[2], match[4])
	for _, axis := range []string{"x", "y"} {
		wanted := value[:at] + axis + value[at+1:]
		j := slices.IndexFunc(columns, func(name string) bool { return strings.EqualFold(name, wanted) })
		if j < 0 {
			return nil
		}
		pair = append(pair, columns[j])
	}
	return pair
}

// isNumbered is true of the columns of a file with no header.
func isNumbered(columns []string) bool {
	for j, name := range columns {
		if name != strconv.Itoa(j+1) {
			return false
		}
	}
	return true
}

// staysNearStarts reports whether the paths' starts have over twice the spread of their displacements.
func staysNearStarts(paths []model.Path) bool {
	const leastRatio = 2
	starts, squares := startsOf(paths), 0.0
	for i, path := range paths {
		squares += numeric.Square(path.Values[len(path.Values)-1] - starts[i])
	}
	moved := squares / float64(len(paths))
	return len(paths) >= fewestToCompare && stat.PopVariance(starts, nil) > leastRatio*leastRatio*moved
}

func startsOf(paths []model.Path) []float64 {
	starts := make([]float64, len(paths))
	for i, path := range paths {
		starts[i] = path.Values[0]
	}
	return starts
}
