package simulator

// What differs between subjects: their groups, their covariates, and the values of what is random.

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

const (
	mostGroups     = 100
	mostCovariates = 16
)

// population is a Spec's laws, checked and put in order.
type population struct {
	// names lists what is random: φ, the drift's names, σ and H.
	names []string
	// others counts the φ of the coordinates after the first.
	others int
	// groups has one with no name if the Spec has none.
	groups     []groupLaws
	covariates []covariate
	copula     copula
}

// groupLaws has a law for each of the population's names.
type groupLaws struct {
	name string
	laws []givenLaw
}

// law is nil for the index −1, of a name that is not random.
func (g *groupLaws) law(j int) *Law {
	if j < 0 {
		return nil
	}
	return g.laws[j].Law
}

type givenLaw struct {
	*Law
	// field is its place in the Spec.
	field string
	// ofGroup is set if it is a group's own.
	ofGroup bool
}

// covariate has a slope for each of the population's names.
type covariate struct {
	name   string
	law    *Law
	slopes []float64
}

// slope is 0 for the index −1.
func (c covariate) slope(j int) float64 {
	if j < 0 {
		return 0
	}
	return c.slopes[j]
}

func newPopulation(spec Spec) (p *population, err error) {
	switch {
	case len(spec.Groups) > mostGroups:
		return nil, reject.Limit("Groups", "the number of groups is over the fixed limit of %d", mostGroups)
	case len(spec.Covariates) > mostCovariates:
		return nil, reject.Limit("Covariates", "the number of covariates is over the fixed limit of %d", mostCovariates)
	}
	p = new(population)
	if err := p.addGroups(spec); err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(spec.Covariates)) {
		if err := p.addCovariate(name, spec.Covariates[name]); err != nil {
			return nil, err
		}
	}
	if p.hasPhi() {
		p.others = min(spec.others(), model.MostCoordinates-1)
	}
	p.copula, err = newCopula(p, spec.Correlations)
	return p, err
}

func (p *population) addGroups(spec Spec) error {
	shared, err := lawsByName("", spec.Effects, spec.Random)
	if err != nil {
		return err
	}
	all, own := maps.Clone(shared), make([]map[string]givenLaw, max(1, len(spec.Groups)))
	p.groups = make([]groupLaws, len(own))
	for i, g := range spec.Groups {
		field := fmt.Sprintf("Groups[%d].", i)
		isRepeated := slices.ContainsFunc(spec.Groups[:i], func(other Group) bool { return other.Name == g.Name })
		if strings.TrimSpace(g.Name) == "" || isRepeated {
			return reject.Invalid(field+"Name", "each group needs a name of its own")
		}
		p.groups[i].name = g.Name
		if own[i], err = lawsByName(field, g.Effects, g.Random); err != nil {
			return err
		}
		maps.Copy(all, own[i])
	}
	if len(all) == 0 {
		return reject.Invalid("Effects", "a simulation needs the law of the effects")
	}
	rank := map[string]int{model.Phi: -1, model.Sigma: 1, model.Hurst: 2}
	p.names = slices.SortedFunc(maps.Keys(all), func(a, b string) int {
		return cmp.Or(cmp.Compare(rank[a], rank[b]), cmp.Compare(a, b))
	})
	for i := range p.groups {
		for _, name := range p.names {
			law := cmp.Or(own[i][name], shared[name])
			if law.Law == nil {
				return reject.Invalid(fmt.Sprintf("Groups[%d]", i), "another group has a law for %s, "+
					"and this has none; give it one, or give the simulation one", quote.Text(name))
			}
			p.groups[i].laws = append(p.groups[i].laws, law)
		}
	}
	return nil
}

// lawsByName takes the laws of a Spec, or of the Group whose fields start with prefix.
func lawsByName(prefix string, effects *Law, random map[string]*Law) (map[string]givenLaw, error) {
	laws := map[string]givenLaw{}
	if effects != nil {
		laws[model.Phi] = givenLaw{effects, prefix + "Effects", prefix != ""}
	}
	for _, name := range slices.Sorted(maps.Keys(random)) {
		law := givenLaw{random[name], fmt.Sprintf("%sRandom[%q]", prefix, name), prefix != ""}
		switch {
		case law.Law == nil:
			return nil, reject.Invalid(law.field, "%s needs a law", quote.Text(name))
		case name == model.Phi && effects != nil:
			return nil, reject.Invalid(law.field, "effects is already the law of phi; give it once")
		case name == model.Sigma && law.cdf(0) > 0:
			return nil, reject.Invalid(law.field,
				"sigma must be above 0, and this law is not; take one that is, such as lognormal or gamma")
		case name == model.Hurst:
			var err error
			if law.Law, err = law.forHurst(); err != nil {
				return nil, err
			}
		}
		laws[name] = law
	}
	return laws, nil
}

func (p *population) addCovariate(name string, given Covariate) error {
	field := fmt.Sprintf("Covariates[%q]", name)
	if given.Law == nil {
		return reject.Invalid(field+".Law", "the covariate %s needs a law", quote.Text(name))
	}
	c := covariate{name, given.Law, make([]float64, len(p.names))}
	for _, shifted := range slices.Sorted(maps.Keys(given.Slopes)) {
		at := slopeField(name, shifted)
		j, err := p.find(at, shifted)
		if err != nil {
			return err
		}
		c.slopes[j] = given.Slopes[shifted]
		if !numeric.Finite(c.slopes[j]) {
			return reject.Invalid(at, "a slope must be a finite number")
		}
	}
	p.covariates = append(p.covariates, c)
	return nil
}

func slopeField(covariate, shifted string) string {
	return fmt.Sprintf("Covariates[%q].Slopes[%q]", covariate, shifted)
}

// find returns the index of a name that is given in a field.
func (p *population) find(field, name string) (int, error) {
	j := slices.Index(p.names, name)
	if j < 0 {
		return 0, reject.Invalid(field, "%s has no law; give it one, or name one of %.200s",
			quote.Text(name), strings.Join(p.names, ", "))
	}
	return j, nil
}

func (p *population) hasPhi() bool { return p.names[0] == model.Phi }

func (p *population) groupOf(subject int) *groupLaws { return &p.groups[subject%len(p.groups)] }

// draw fills in all of a block but its paths, in the first count lanes. The others get 0.
func (p *population) draw(b *model.Block, count int, seed uint64, src *rand.PCG) error {
	b.Random, b.Covariates = numeric.Resize(b.Random, len(p.names)), numeric.Resize(b.Covariates, len(p.covariates))
	clear(b.Random)
	clear(b.Covariates)
	for j, name := range p.names {
		stream := lanes.Derive(seed, effectStream)
		if name != model.Phi {
			stream = namedStream(seed, quantityStreams, name)
		}
		for lane := range count {
			seedSubject(src, stream, b.First+lane)
			b.Random[j][lane] = p.drawOne(j, b.First+lane, src)
		}
	}
	p.drawOtherEffects(b, count, seed, src)
	p.copula.join(p, b, count)
	for i, c := range p.covariates {
		stream := namedStream(seed, covariateStreams, c.name)
		for lane := range count {
			seedSubject(src, stream, b.First+lane)
			b.Covariates[i][lane] = c.law.draw(src, b.First+lane)
			if lane < b.Count && !numeric.Finite(b.Covariates[i][lane]) {
				return reject.Invalid(fmt.Sprintf("Covariates[%q].Law", c.name),
					"subject %d drew a value too large for a number; narrow the law", b.First+lane+1)
			}
			p.shift(b, lane, c.slopes, b.Covariates[i][lane])
		}
	}
	if j := slices.Index(p.names, model.Hurst); j >= 0 {
		for lane, h := range b.Random[j][:count] {
			b.Random[j][lane] = numeric.Clamp(h, hurstMargin, 1-hurstMargin)
		}
	}
	b.Effects = lanes.Row{}
	if p.hasPhi() {
		b.Effects = b.Random[0]
	}
	return nil
}

func (p *population) drawOtherEffects(b *model.Block, count int, seed uint64, src *rand.PCG) {
	b.OtherEffects = numeric.Resize(b.OtherEffects, p.others)
	clear(b.OtherEffects)
	for c := range b.OtherEffects {
		stream := namedStream(seed, quantityStreams, model.PhiOf(1+c))
		for lane := range count {
			seedSubject(src, stream, b.First+lane)
			b.OtherEffects[c][lane] = p.drawOne(0, b.First+lane, src)
		}
	}
}

// rowOf returns a block's values of a name, or else one that all subjects share.
func (p *population) rowOf(b *model.Block, name string, shared float64) lanes.Row {
	if j := slices.Index(p.names, name); j >= 0 {
		return b.Random[j]
	}
	return filled(shared)
}

// drawOne returns a subject's j-th quantity, or an independent normal score if the copula joins it.
func (p *population) drawOne(j, subject int, src *rand.PCG) float64 {
	switch law := p.groupOf(subject).laws[j]; {
	case slices.Contains(p.copula.joined, j):
		return rand.New(src).NormFloat64()
	case law.ofGroup: // A group's own list of values goes to its members in order.
		return law.draw(src, subject/len(p.groups))
	default:
		return law.draw(src, subject)
	}
}

func (p *population) shift(b *model.Block, lane int, slopes []float64, covariate float64) {
	for j, slope := range slopes {
		if p.names[j] == model.Sigma {
			b.Random[j][lane] *= math.Exp(slope * covariate)
		} else {
			b.Random[j][lane] += slope * covariate
		}
	}
	for c := range b.OtherEffects {
		b.OtherEffects[c][lane] += slopes[0] * covariate
	}
}

// namedStream depends on no other name, so that adding one leaves the others' draws as they were.
func namedStream(seed, family uint64, name string) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(name))
	return lanes.Derive(lanes.Derive(seed, family), hash.Sum64())
}

func seedSubject(src *rand.PCG, stream uint64, subject int) {
	src.Seed(lanes.Derive(stream, 2*uint64(subject)), lanes.Derive(stream, 2*uint64(subject)+1))
}
