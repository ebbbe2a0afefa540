package track

import (
	"math"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/mixture"
	"github.com/fracdens/fracdens/internal/numeric"
)

// histogram is the law of a quantity under masses on a lattice. It keeps its memory between uses.
type histogram struct {
	// The bins have one width, and the first starts at low. below has the share of the mass under each edge.
	low, width float64
	masses     []float64
	below      []float64
}

// set takes the lines of a lattice from first on. A cell is shared between the two bins that are nearest to it.
func (h *histogram) set(masses lanes.Matrix, first int, l mixture.Lattice, d mixture.Direction) {
	byInner, byOuter := d.Inner*l.Inner.Width(), d.Outer*l.Outer.Width()
	h.width = max(math.Abs(byInner), math.Abs(byOuter), leastSE/100)
	byInner, byOuter = byInner/h.width, byOuter/h.width
	alongInner, alongOuter := byInner*float64(masses.Width-1), byOuter*float64(masses.Height-1)
	origin := -min(0, alongInner) - min(0, alongOuter) // The first cell's place among the bins
	h.low = d.At(l.Inner.At(0), l.Outer.At(first)) - (origin+0.5)*h.width
	h.masses = numeric.Resize(h.masses, int(math.Abs(alongInner)+math.Abs(alongOuter))+3)
	clear(h.masses)
	add := func(place, mass float64) {
		bin := int(place)
		upper := (place - float64(bin)) * mass
		h.masses[bin] += mass - upper
		h.masses[bin+1] += upper
	}
	for k := range masses.Height {
		line, start := masses.Line(k), origin+byOuter*float64(k)
		switch {
		case byInner == 0:
			add(start, numeric.Sum(line))
		case byInner == 1 && byOuter == 0:
			lanes.AddScaled(lanes.AsRows(h.masses), 1, lanes.AsRows(line))
		default:
			for j, mass := range line {
				add(start+byInner*float64(j), mass)
			}
		}
	}
	total := numeric.Sum(h.masses)
	h.below = append(h.below[:0], 0)
	for bin := range h.masses {
		h.masses[bin] /= total
		h.below = append(h.below, h.below[bin]+h.masses[bin])
	}
}

func (h *histogram) quantile(p float64) float64 {
	bin := 0
	for bin+1 < len(h.masses) && h.below[bin+1] < p {
		bin++
	}
	return h.low + h.width*(float64(bin)+min(1, (p-h.below[bin])/h.masses[bin]))
}

func (h *histogram) cumulative(x float64) float64 {
	place := numeric.Clamp((x-h.low)/h.width, 0, float64(len(h.masses)))
	bin := min(int(place), len(h.masses)-1)
	return min(1, h.below[bin]+(place-float64(bin))*h.masses[bin])
}

func (h *histogram) moments() (mean, variance float64) {
	for bin, mass := range h.masses {
		mean += mass * float64(bin)
		variance += mass * float64(bin*bin)
	}
	return h.low + h.width*(mean+0.5), max(0, variance-mean*mean) * h.width * h.width
}

// meanOfExp returns that of eˣ.
func (h *histogram) meanOfExp() (mean float64) {
	value, ratio := math.Exp(h.low+h.width/2), math.Exp(h.width)
	for _, mass := range h.masses {
		mean += mass * value
		value *= ratio
	}
	return mean
}
