package wire

// A result as seen from one of its random quantities, for the tables, the plots and the terminal.

import (
	"slices"

	"github.com/fracdens/fracdens/model"
)

// IsScale reports whether a random quantity is positive, and so is compared and drawn by its logarithm.
func IsScale(name string) bool { return name == model.Sigma || name == model.Diffusion }

// Names lists the random quantities. A result that names none has the paper's φ.
func (r *Estimate) Names() []string {
	if len(r.RandomNames) == 0 {
		return []string{model.Phi}
	}
	return r.RandomNames
}

// HasOnlyPhi reports whether nothing else is random.
func (r *Estimate) HasOnlyPhi() bool { return slices.Equal(r.Names(), []string{model.Phi}) }

// Quantity holds for one random quantity what the top of an Estimate holds for the first.
type Quantity struct {
	Name, Unit  string
	Grid, Truth Numbers
	Densities   []Density
	// Subjects has the estimates from a subject's own data alone only for the first quantity.
	Subjects Subjects
}

// Quantity takes one of Names. Any but the first has its deconvolution, whatever the methods.
func (r *Estimate) Quantity(name string) Quantity {
	q := Quantity{Name: name, Grid: r.Grid, Truth: r.Truth, Densities: r.Densities, Subjects: r.Subjects}
	e := r.Random[name]
	if e == nil {
		return q
	}
	q.Unit = e.Unit
	if name == r.Names()[0] {
		return q
	}
	q.Grid, q.Truth = e.Grid, e.Truth
	q.Densities = []Density{{
		Name: "deconvolution", Density: "deconvolution", Effects: "gls",
		Values: e.Values, Lower: e.Lower, Upper: e.Upper,
		Mean: e.Mean, SD: e.SD, Quantiles: e.Quantiles, ISE: e.ISE,
	}}
	s := &q.Subjects
	s.Plain, s.Corrected, s.GLS, s.SE = nil, nil, nil, nil
	s.PosteriorMean, s.PosteriorLower, s.PosteriorUpper = e.PosteriorMean, e.PosteriorLower, e.PosteriorUpper
	s.True = e.True
	return q
}

// JointsOf returns the pairs among the names, or for a single name the pairs that it is in.
func (r *Estimate) JointsOf(names []string) (joints []Joint) {
	for _, j := range r.Joint {
		hasX, hasY := slices.Contains(names, j.Names[0]), slices.Contains(names, j.Names[1])
		if hasX && hasY || len(names) == 1 && (hasX || hasY) {
			joints = append(joints, j)
		}
	}
	return joints
}

// Comparison is a test, with the contrasts that it tests together.
type Comparison struct {
	Test
	Contrasts []Contrast
	// IsSlope tells a covariate's from the groups'.
	IsSlope bool
}

// ComparisonsOf returns those of the named quantities.
func (r *Estimate) ComparisonsOf(names []string) (comparisons []Comparison) {
	for _, name := range names {
		contrasts := slices.DeleteFunc(slices.Clone(r.Contrasts), func(c Contrast) bool { return c.Effect != name })
		// The groups come first, in both lists. A user's names could not tell them from the covariates.
		ofGroups := max(0, len(r.Groups)-1)
		for _, test := range r.Tests {
			if test.Effect != name {
				continue
			}
			count := min(max(1, ofGroups), len(contrasts))
			comparisons = append(comparisons, Comparison{test, contrasts[:count], ofGroups == 0})
			contrasts, ofGroups = contrasts[count:], 0
		}
	}
	return comparisons
}

// Names lists the random quantities that some scenario has risks or tests of, from the one that the methods estimate.
func (r *Study) Names() (names []string) {
	for _, s := range r.Scenarios {
		own := s.Names()
		for _, test := range s.Tests {
			own = append(own, test.Effect)
		}
		for _, name := range own {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// Names lists the random quantities whose risks it has, from the one that Methods estimate.
func (s ScenarioResult) Names() []string {
	if len(s.RandomNames) == 0 {
		return []string{model.Phi}
	}
	return s.RandomNames
}

// Quantity returns the scenario with the grid, the truth and the risks of one quantity at its top. It has no methods
// if the quantity has no true density here.
func (s ScenarioResult) Quantity(name string) ScenarioResult {
	if name == s.Names()[0] {
		return s
	}
	own, found := s.Random[name]
	other := ScenarioResult{Simulation: s.Simulation, Grid: own.Grid, Truth: own.Truth}
	if found {
		other.Methods = []MethodRisk{own.MethodRisk}
	}
	return other
}
