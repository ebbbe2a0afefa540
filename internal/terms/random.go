package terms

// What may be random, and what to tell someone who asks for more.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/formula"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// MostRandom is the most random coefficients that a drift may have.
const MostRandom = 4

// sources names, for each quantity that follows from others, the one to list in its place.
var sources = map[string]string{model.Alpha: model.Hurst, model.Diffusion: model.Sigma}

// takeRandom moves the random names out of t.Rest. b and sigma may be nil.
func (t *Terms) takeRandom(b, sigma *formula.Formula) error {
	if len(t.Quantities) == 0 {
		return reject.Invalid("Equation.Random", "random must name something that varies, or be left out to mean phi")
	}
	a := t.Rest
	for i, name := range t.Quantities {
		reason := ""
		switch {
		case slices.Index(t.Quantities, name) < i:
			reason = fmt.Sprintf("%s is listed twice; list it once", quote.Text(name))
		case name == model.Sigma:
			t.OwnSigma = true
		case name == model.Hurst:
			t.OwnHurst = true
		case sources[name] != "" && slices.Contains(a.Names(), name) && slices.Contains(t.Quantities, model.Hurst):
			reason = fmt.Sprintf("with hurst random, %s is the name of what follows from it; "+
				"give the drift's coefficient another name", name)
		case name == model.Phi && b == nil:
			t.Random = append(t.Random, Term{name, formula.Number(1)})
		case name == model.Phi:
			t.Random = append(t.Random, Term{name, b})
		default:
			if reason = whyNotRandom(name, a, b, sigma); reason == "" {
				reason = t.takeName(name)
			}
		}
		if reason != "" {
			return reject.Invalid(fmt.Sprintf("Equation.Random[%d]", i), "%s", reason)
		}
	}
	if len(t.Random) > MostRandom {
		return reject.Invalid("Equation.Random", "at most %d coefficients of the drift may be random, and %d are; "+
			"let the subjects share the others", MostRandom, len(t.Random))
	}
	return nil
}

// whyNotRandom is empty for a name that a holds, and no other formula.
func whyNotRandom(name string, a, b, sigma *formula.Formula) string {
	holds := func(f *formula.Formula) bool { return f != nil && slices.Contains(f.Names(), name) }
	switch {
	case name == "noise":
		return "all subjects share noise; take it out of random"
	case sources[name] != "" && !holds(a):
		return fmt.Sprintf("%s follows from %s; write %[2]q in its place, and both are reported", name, sources[name])
	case holds(sigma):
		return fmt.Sprintf(`%s stands in sigma, where only the scale may vary; list "sigma" in its place`, name)
	case holds(b):
		return fmt.Sprintf("%s stands in b, where it would multiply phi; "+
			"let the subjects share it, or write the drift in a as a sum of terms with one random name each", name)
	case !holds(a):
		known := slices.Concat([]string{model.Phi}, a.Names(), []string{model.Sigma, model.Hurst})
		return fmt.Sprintf("%s is not in the model; what may vary is %s", quote.Text(name), strings.Join(known, ", "))
	}
	return ""
}

// takeName returns why it could not, if so.
func (t *Terms) takeName(name string) string {
	for _, earlier := range t.Random {
		if earlier.Uses(name) {
			return productOf(earlier.Name, name)
		}
	}
	slope, rest, linear := t.Rest.Linear(name)
	if !linear {
		return fmt.Sprintf("%s does not enter a linearly, so it cannot be random; %s", name, rewriting(t.Rest, name))
	}
	t.Rest, t.Random = rest, append(t.Random, Term{name, slope})
	return ""
}

func productOf(first, second string) string {
	return fmt.Sprintf("%s and %s are multiplied or divided, so they cannot both be random; multiply out, and give "+
		"their product a name of its own: for k*(mu - x), write -k*x and let phi, which is then k*mu, be random",
		first, second)
}

// rewriting names a function of the name that would enter linearly, if there is one.
func rewriting(a *formula.Formula, name string) string {
	inner, ok := a.LinearIn(name)
	switch {
	case !ok:
		return "let the subjects share it, and make a coefficient that multiplies a term random"
	case strings.HasPrefix(inner, "1/"):
		return fmt.Sprintf("multiply by a new name in the place of dividing by %s, as in -k*x for -x/%[1]s, "+
			"and make that name random", inner[len("1/"):])
	}
	return fmt.Sprintf("write a new name in the place of %s, and make that name random", inner)
}
