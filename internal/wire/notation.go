package wire

// How the tables, the plots and the terminal speak of a random quantity, and which ones lead.

import (
	"maps"
	"math"
	"slices"

	"github.com/fracdens/fracdens/model"
)

// Notation is how a random quantity is written and scaled for a reader.
type Notation struct {
	// Symbol is such as "D", or else the user's own name. Kind is such as "diffusion coefficient", or empty.
	Symbol, Kind string
	// IsScale is true of what is positive, and so is compared and drawn by its logarithm.
	IsScale bool
	// IsDiffusion and IsExponent mark D and α = 2H. A name in the drift may be "diffusion" or "alpha" too.
	IsDiffusion, IsExponent bool
}

func notationOf(name string, grid Numbers, names []string) Notation {
	switch {
	case name == model.Phi:
		return Notation{Symbol: "φ", Kind: "effect"}
	case name == model.PhiOf(1) && slices.Contains(names, model.Phi):
		return Notation{Symbol: "φ in y", Kind: "effect"}
	case name == model.PhiOf(2) && slices.Contains(names, model.Phi):
		return Notation{Symbol: "φ in z", Kind: "effect"}
	case name == model.Sigma:
		return Notation{Symbol: "σ", Kind: "noise scale", IsScale: true}
	case name == model.Hurst:
		return Notation{Symbol: "H", Kind: "Hurst index"}
	case name == model.Diffusion && isGeometric(grid):
		return Notation{Symbol: "D", Kind: "diffusion coefficient", IsScale: true, IsDiffusion: true}
	case name == model.Alpha && slices.Contains(names, model.Hurst):
		return Notation{Symbol: "α", Kind: "anomalous exponent", IsExponent: true}
	}
	return Notation{Symbol: name}
}

// isGeometric tells a scale's grid from an even one, whose steps are equal but for rounding.
func isGeometric(grid Numbers) bool {
	const rounding = 1e-6
	n := len(grid)
	return n > 2 && grid[0] > 0 && grid[n-1]-grid[n-2] > (grid[1]-grid[0])*(1+rounding)
}

// Notation takes any name.
func (r *Estimate) Notation(name string) Notation {
	var grid Numbers
	if e := r.Random[name]; e != nil {
		grid = e.Grid
	}
	return notationOf(name, grid, r.RandomNames)
}

// Notation takes any name.
func (r *Study) Notation(name string) Notation {
	var grid Numbers
	for _, s := range r.Scenarios {
		if own, found := s.Random[name]; found {
			grid = own.Grid
		}
	}
	return notationOf(name, grid, r.Names())
}

// AllNames is Names, and then what Random holds without listing it: diffusion, where the subjects are not tracks.
func (r *Estimate) AllNames() []string {
	names := slices.Clone(r.Names())
	for _, name := range slices.Sorted(maps.Keys(r.Random)) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// LeadingNames lists what a reader is shown unasked. That is Names, but tracks have D and α first, in the place of σ
// and H.
func (r *Estimate) LeadingNames() []string {
	if r.Tracks == nil {
		return r.Names()
	}
	var leading, others []string
	hasDiffusion := r.Notation(model.Diffusion).IsDiffusion
	for _, name := range r.Names() {
		switch n := r.Notation(name); {
		case n.IsDiffusion || n.IsExponent:
			leading = append(leading, name)
		case name == model.Hurst, name == model.Sigma && hasDiffusion:
		default:
			others = append(others, name)
		}
	}
	return append(leading, others...)
}

// Noun is what the subjects are called, in the singular.
func (r *Estimate) Noun() string {
	if r.Tracks != nil {
		return "track"
	}
	return "subject"
}

// Ratio turns a scale's contrast, which is of natural logarithms, into a ratio of geometric means and its interval.
func (c Contrast) Ratio() (value, lower, upper Number) {
	exp := func(x Number) Number { return Number(math.Exp(float64(x))) }
	return exp(c.Value), exp(c.Lower), exp(c.Upper)
}
