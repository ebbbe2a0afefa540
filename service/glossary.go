package service

// What each quantity in an answer means, and its unit.

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/terms"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// glossary speaks in the file's own words, where it has any.
type glossary struct {
	// value and time stand for the units of each.
	value, time string
	isLog       bool
	terms       *terms.Terms
	// ofTracks is set for those. coordinates may name theirs, and hasErrors is set if their points have errors.
	ofTracks, hasErrors bool
	coordinates         []string
	// fitted holds the shared parameters by name, and H.
	fitted map[string]float64
}

// symbols are how trackers write units of time.
var symbols = map[string]string{"milliseconds": "ms", "seconds": "s", "minutes": "min", "hours": "h"}

func (t *estimateTask) glossary(r *wire.Estimate, o *observed) glossary {
	e := t.equationFor(t.simulation)
	g := glossary{time: "time", isLog: t.transform == "log", terms: e.terms}
	g.value = cmp.Or(wire.ColumnTitle(r.Input.Value), "value")
	if scale := r.Input.ScaleOf(0); scale != 1 { // The numbers are no longer the column's.
		g.value = fmt.Sprintf("%s × %g", g.value, scale)
	}
	g.ofTracks, g.hasErrors, g.coordinates = o.Tracks != nil, t.data != nil && t.data.Errors != nil, r.Input.Coordinates
	if t.dimensions() > 1 {
		g.value = "length"
	}
	g.value = cmp.Or(r.Input.ValueUnit, g.value)
	switch {
	case g.ofTracks && symbols[r.Input.TimeUnit] != "":
		g.time = symbols[r.Input.TimeUnit]
	case r.Input.TimeUnit != "":
		g.time = strings.TrimSuffix(r.Input.TimeUnit, "s")
	case wire.ColumnTitle(r.Input.Time) != "" && r.Input.Step == nil: // A step turns frames into some other unit.
		g.time = r.Input.Time
	}
	if g.isLog {
		g.value = "log(" + g.value + ")"
	}
	g.fitted = map[string]float64{mixed.NameHurst: e.Hurst}
	if o.Fit != nil {
		for _, p := range o.Fit.Parameters {
			g.fitted[p.Name] = p.Value
		}
	}
	return g
}

// ofTrack describes what only tracks have. The meaning is empty for anything else.
func (g glossary) ofTrack(whose, name string) (meaning, unit string) {
	switch {
	case !g.ofTracks || slices.Contains(g.terms.FreeNames(), name) && name != model.Phi:
		return "", ""
	case name == model.Hurst:
		return whose + " memory: 0.5 is none, above it moves persist, and below it they reverse", "none"
	case name == model.Alpha:
		return whose + " anomalous exponent 2H: 1 is free diffusion, below it subdiffusion, above it directed motion", "none"
	case name == model.Diffusion:
		return g.ofDiffusion()
	case name == model.Sigma && g.terms.OwnHurst:
		return whose + " size of the fluctuations over a unit of time; diffusion is easier to compare", g.value + "/" + g.time + "^H"
	case name == mixed.NameNoise && g.hasErrors:
		return "the factor on the points' own errors", "none"
	case name == mixed.NameNoise:
		return "the localisation error: the standard deviation of one measurement, in each coordinate", g.unit(1, 0)
	}
	for c, coordinate := range []string{"the first coordinate", "the second coordinate", "the third coordinate"} {
		if name != model.PhiOf(c) {
			continue
		}
		if c < len(g.coordinates) {
			coordinate = g.coordinates[c]
		}
		meaning, unit = g.ofCoefficient(whose, model.Phi, g.b())
		return meaning + ", in " + coordinate, unit
	}
	return "", ""
}

// b is what φ multiplies, in an equation that has a φ.
func (g glossary) b() *formula.Formula {
	if len(g.terms.Random) > 0 {
		return g.terms.Random[0].Formula
	}
	if b, _, linear := g.terms.Rest.Linear(model.Phi); linear {
		return b
	}
	return g.terms.Rest
}

func (g glossary) ofDiffusion() (meaning, unit string) {
	unit = strings.Replace(g.unit(2, -1), "^2/", "²/", 1)
	return "the apparent diffusion coefficient at one frame, free of blur and localisation error", unit
}

func (g glossary) ofRandom(name string) (meaning, unit string) {
	if meaning, unit = g.ofTrack("the track's own", name); meaning != "" {
		return meaning, unit
	}
	if name == model.Sigma {
		meaning = "the size of the subject's own random fluctuations"
		if g.terms.OfTime != nil {
			meaning += ", as a factor on the formula for sigma"
		}
		return meaning, g.sigmaUnit()
	}
	j := slices.IndexFunc(g.terms.Random, func(t terms.Term) bool { return t.Name == name })
	return g.ofCoefficient("the subject's own", name, g.terms.Random[j].Formula)
}

func (g glossary) ofParameter(name string) (meaning, unit string) {
	if meaning, unit = g.ofTrack("the tracks' shared", name); meaning != "" {
		return meaning, unit
	}
	switch {
	case name == mixed.NameHurst:
		return "the noise's memory: 0.5 is none, above it moves persist, and below it they reverse", "none"
	case name == mixed.NameNoise:
		return "the standard deviation of the error of one measurement", g.unit(1, 0)
	case name == mixed.NameSigma && g.terms.OfTime == nil || name == mixed.ScaleName(g.terms):
		return "the size of the random fluctuations", g.sigmaUnit()
	}
	others := *g.terms
	others.Rest = nil
	if term, _, linear := g.terms.Rest.Linear(name); linear && !slices.Contains(others.FreeNames(), name) {
		return g.ofCoefficient("the shared", name, term)
	}
	isWholeDrift := len(g.terms.Random) == 1 && terms.IsNumber(g.terms.Rest, 0) && g.terms.Smooth == nil
	if base := g.baseOf(name, g.b()); base != "" && isWholeDrift {
		return "the power of " + base + " to which the rate of change is proportional", "none"
	}
	if base := g.baseOf(name, g.sigmaShape()); base != "" {
		return "the power of " + base + " to which the size of the fluctuations is proportional", "none"
	}
	return "a name in the formulas, which all subjects share", "as its formula implies"
}

// baseOf returns "the value" if f is a number times x to the power of the named parameter, and "time" if it is one of t.
func (g glossary) baseOf(name string, f *formula.Formula) string {
	const trial = 1.375 // a power that no formula is likely to have of its own
	ofX, ofT, isPower := powers(f.Bind(map[string]float64{name: trial}).Bind(g.fitted))
	switch {
	case isPower && ofX == trial && ofT == 0:
		return "the value"
	case isPower && ofX == 0 && ofT == trial:
		return "time"
	}
	return ""
}

// sigmaShape is the formula for sigma without its scale.
func (g glossary) sigmaShape() *formula.Formula {
	return g.terms.Bind(map[string]float64{mixed.ScaleName(g.terms): 1}).Sigma()
}

// ofCoefficient describes what multiplies a term of the drift.
func (g glossary) ofCoefficient(whose, name string, term *formula.Formula) (meaning, unit string) {
	term = term.Bind(g.fitted)
	ofX, ofT, isPower := powers(term)
	if !isPower {
		return fmt.Sprintf("%s coefficient on the term that %s multiplies in the drift", whose, name),
			g.unit(1, -1) + " per unit of that term"
	}
	unit = g.unit(1-ofX, -1-ofT)
	switch sign := term.At(1, 1); {
	case ofX == 0 && ofT == 0 && sign == 1:
		meaning = "rate of change"
		if g.isLog {
			meaning = "relative rate of growth"
		}
		if len(g.terms.Random) > 1 || !terms.IsNumber(g.terms.Rest, 0) || g.terms.Smooth != nil {
			meaning += ", beside the rest of the drift"
		}
	case ofX == 1 && ofT == 0 && sign == -1:
		meaning = fmt.Sprintf("rate of return to a steady level: a displacement fades in a time of about 1/%s", name)
	case ofX == 1 && ofT == 0 && sign == 1:
		meaning = "rate of growth in proportion to the value"
	case ofX == 0 && ofT == 1 && sign == 1:
		meaning = "acceleration"
	default:
		meaning = fmt.Sprintf("coefficient on the term that %s multiplies in the drift", name)
	}
	return whose + " " + meaning, unit
}

func (g glossary) sigmaUnit() string {
	hurst := g.fitted[mixed.NameHurst]
	ofX, ofT, isPower := powers(g.sigmaShape().Bind(g.fitted))
	if !isPower {
		return g.unit(1, -hurst) + " per unit of sigma's formula"
	}
	return g.unit(1-ofX, -hurst-ofT)
}

// powers reports whether f is a number times xᵖ·tᵠ, and returns p and q.
func powers(f *formula.Formula) (ofX, ofT float64, ok bool) {
	atOne := f.At(1, 1)
	ofX, ofT = math.Log2(f.At(2, 1)/atOne), math.Log2(f.At(1, 2)/atOne)
	power, err := formula.Parse("x^p * t^q", formula.X, formula.T)
	if err != nil {
		return 0, 0, false
	}
	_, ok = constantOf(f.Over(power.Bind(map[string]float64{"p": ofX, "q": ofT})))
	const digits = 1e9
	return math.Round(ofX*digits) / digits, math.Round(ofT*digits) / digits, ok
}

// unit writes valueᵖ·timeᵠ as a fraction.
func (g glossary) unit(ofValue, ofTime float64) string {
	var above, below []string
	for _, factor := range []struct {
		name  string
		power float64
	}{{g.value, ofValue}, {g.time, ofTime}} {
		text, size := factor.name, fmt.Sprintf("%.3g", math.Abs(factor.power))
		if strings.ContainsAny(text, " /*^") && !strings.HasPrefix(text, "log(") && (ofValue != 1 || ofTime != 0) {
			text = "(" + text + ")"
		}
		if size != "1" {
			text += "^" + size
		}
		if factor.power > 0 {
			above = append(above, text)
		} else if factor.power < 0 {
			below = append(below, text)
		}
	}
	if above == nil && below == nil {
		return "none"
	}
	return strings.Join(append([]string{cmp.Or(strings.Join(above, "·"), "1")}, below...), "/")
}
