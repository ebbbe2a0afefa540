package plots

import (
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func TestOrdinarySamplesAreShownWhole(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	twoKinds := func() float64 { return rng.NormFloat64() + 100*float64(rng.IntN(2)) }
	for name, draw := range map[string]func() float64{
		"normal": rng.NormFloat64, "exponential": rng.ExpFloat64, "uniform": rng.Float64, "two kinds": twoKinds,
	} {
		for _, n := range []int{1, 2, 4, 30, 300, 30_000} {
			values := make([]float64, n)
			for i := range values {
				values[i] = draw()
			}
			if bulk, isCut := bulkOf(values, values); isCut || bulk != extentOf(values...) {
				t.Errorf("%d of %s are cut to %v", n, name, bulk)
			}
		}
	}
}

func TestAFewFarValuesAreLeftOutOfTheBulk(t *testing.T) {
	for _, c := range []struct {
		n   int
		far []float64
	}{{5, []float64{50}}, {15, []float64{-40, 1e9}}, {15, []float64{30, 40}}, {300, slices.Repeat([]float64{20}, 30)}} {
		values := append(series(c.n, identity), c.far...)
		if bulk, _ := bulkOf(values, values); bulk != (extent{0, 1}) {
			t.Errorf("with %v beside %d the bulk is %v", c.far, c.n, bulk)
		}
	}
}

// withWildSubject has 39 subjects of a standard normal law, in two groups, and the subject "wild" at 400.
func withWildSubject() *wire.Estimate {
	const n, wild = 40, 400
	grid := series(8000, func(u float64) float64 { return 500*u - 10 })
	curve := func(factor float64) (values wire.Numbers) {
		for _, x := range grid {
			values = append(values, factor*(39*distuv.UnitNormal.Prob(x)+distuv.UnitNormal.Prob(x-wild))/n)
		}
		return values
	}
	e := &wire.Effect{Grid: grid, Values: curve(1), Lower: curve(0.5), Upper: curve(3)}
	r := &wire.Estimate{
		Grid: grid, RandomNames: []string{"phi"}, Random: map[string]*wire.Effect{"phi": e},
		Densities: []wire.Density{{Name: "deconvolution", Values: e.Values, Lower: e.Lower, Upper: e.Upper}},
		Finding:   &wire.Finding{Trust: wire.TrustSound},
	}
	r.Groups = []wire.Group{{Name: "a", Random: r.Random}, {Name: "b", Random: r.Random}}
	s := &r.Subjects
	for i := range n {
		id, effect := "wild", float64(wild)
		if i > 0 {
			id, effect = "s"+string(rune('A'+i)), distuv.UnitNormal.Quantile(float64(i)/n)
		}
		s.ID, s.Group, s.GLS = append(s.ID, id), append(s.Group, r.Groups[i%2].Name), append(s.GLS, effect)
		r.Preview = append(r.Preview, wire.Preview{ID: id, Times: wire.Numbers{0, 1}, Values: wire.Numbers{0, effect}})
	}
	e.PosteriorMean, s.PosteriorMean, s.PosteriorLower, s.PosteriorUpper = s.GLS, s.GLS, s.GLS, s.GLS
	return r
}

func built(t *testing.T, r *wire.Estimate, view string) *figure {
	return Must(Picture{View: view}.build(t.Context(), r))
}

func (f *figure) says(part string) bool {
	return slices.ContainsFunc(f.notes, func(n note) bool { return strings.Contains(n.text, part) })
}

func TestAWildSubjectSqueezesNoAxisAndIsNamed(t *testing.T) {
	r := withWildSubject()
	for _, view := range []string{"densities", "random", "groups", "subjects"} {
		f := built(t, r, view)
		if x := f.panels[0].X; x.Min > -1.96 || x.Max < 1.96 || x.Max-x.Min > 10 {
			t.Errorf("%s runs from %v to %v", view, x.Min, x.Max)
		}
		if !f.says("1 of 40 subjects (wild at 400)") {
			t.Errorf("%s says %v", view, f.notes)
		}
	}
	paths := built(t, r, "paths").panels
	if len(paths) != 2 || paths[0].Y.Max > 3 || paths[0].Title.Text != "Without wild" || paths[1].Y.Max < 400 {
		t.Errorf("the first of %d panels of paths reaches %v", len(paths), paths[0].Y.Max)
	}
	r.GridGiven = true
	if x := built(t, r, "densities").panels[0].X; x.Min != -10 || x.Max != 490 {
		t.Errorf("a grid that was asked for runs from %v to %v", x.Min, x.Max)
	}
}

func TestAFarTrackSqueezesNeitherThePlaneNorTheColours(t *testing.T) {
	r := withWildSubject()
	r.Tracks = new(wire.Tracks)
	for i, path := range r.Preview {
		r.Tracks.Plane = append(r.Tracks.Plane, wire.PlaneTrack{Subject: i, X: path.Values, Y: path.Times})
	}
	f := built(t, r, "tracks")
	if f.panels[0].X.Max > 3 || !f.says("1 of the tracks (wild)") || !f.says("Beyond the colour bar") {
		t.Errorf("it reaches %v, and says %v", f.panels[0].X.Max, f.notes)
	}
}

func TestABandIsWholeOrSaidToGoOn(t *testing.T) {
	r := withWildSubject()
	upper := r.Random["phi"].Upper
	if f := built(t, r, "random"); f.panels[0].Y.Max < slices.Max(upper) || f.says("fades") {
		t.Errorf("a band of 3 peaks is cut at %v", f.panels[0].Y.Max)
	}
	upper[160] = 1000
	if f := built(t, r, "random"); f.panels[0].Y.Max > 2 || !f.says("fades") {
		t.Errorf("under a vast band the axis reaches %v, with %v", f.panels[0].Y.Max, f.notes)
	}
}

func TestAxesAreLabelledWithWhatTheirNumbersAre(t *testing.T) {
	for _, c := range []struct {
		in          wire.InputReport
		time, value string
	}{
		{wire.InputReport{}, "time", "value"},
		{wire.InputReport{Time: "day", Value: "weight"}, "day", "weight"},
		{wire.InputReport{Time: "1", Value: "2"}, "time", "value in column 2"},
		{wire.InputReport{Time: "1", Step: new(18.5), Coordinates: []string{"2", "3"}},
			"time (steps × 18.5)", "x in column 2"},
		{wire.InputReport{Time: "frame", Step: new(0.5), Value: "x", Scale: []float64{0.16}},
			"time (frame × 0.5)", "x × 0.16"},
		{wire.InputReport{Time: "frame", Step: new(0.5), TimeUnit: "seconds", Value: "x", Scale: []float64{0.16},
			ValueUnit: "µm"}, "time (seconds)", "x (µm)"},
		{wire.InputReport{Time: "year", Origin: "subject"}, "year since the subject's start", "value"},
	} {
		if time, value := timeLabel(c.in), valueLabel(c.in); time != c.time || value != c.value {
			t.Errorf("got %q and %q, want %q and %q", time, value, c.time, c.value)
		}
	}
}

func TestAMethodsColourDoesNotDependOnTheOthers(t *testing.T) {
	names := []string{"f1", "f2", "f2_2", "f2_3", "normal", "deconvolution", "f3", "f4", "narrow", "kernel_true"}
	together := looksOf(names)
	for i, name := range names {
		if alone := looksOf([]string{name})[0]; alone.colour != together[i].colour {
			t.Errorf("%s is %v alone, and %v with the others", name, alone.colour, together[i].colour)
		}
		for j, other := range together[:i] {
			if other.colour == together[i].colour && other.dashes == together[i].dashes {
				t.Errorf("%s looks like %s", name, names[j])
			}
		}
	}
}

// The matrices are for protanopia and deuteranopia, from Machado, Oliveira and Fernandes (2009), on linear RGB.
func TestTheUsualMethodsDifferForTheColourBlind(t *testing.T) {
	seen := func(c color.NRGBA, eye [3][3]float64) (rgb [3]float64) {
		const gamma = 2.2
		for i, row := range eye {
			for j, channel := range []uint8{c.R, c.G, c.B} {
				rgb[i] += row[j] * math.Pow(float64(channel)/255, gamma)
			}
			rgb[i] = math.Pow(max(0, rgb[i]), 1/gamma)
		}
		return rgb
	}
	for _, eye := range [][3][3]float64{
		{{0.152, 1.053, -0.205}, {0.115, 0.786, 0.099}, {-0.004, -0.048, 1.052}},
		{{0.367, 0.861, -0.228}, {0.280, 0.673, 0.047}, {-0.012, 0.043, 0.969}},
	} {
		for name, look := range usualLooks {
			for otherName, other := range usualLooks {
				a, b := seen(look.colour, eye), seen(other.colour, eye)
				distance := math.Hypot(math.Hypot(a[0]-b[0], a[1]-b[1]), a[2]-b[2])
				if name < otherName && distance < 0.15 {
					t.Errorf("%s and %s are %.2f apart", name, otherName, distance)
				}
			}
		}
	}
}
