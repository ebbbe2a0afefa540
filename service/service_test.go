package service

import (
	"context"
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/render"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

var small = Must(New(Config{
	Limits: Limits{Subjects: 300, Steps: 300, DirectPoints: 1e5, GridPoints: 20000, MemoryBytes: 256 << 20},
}))

// answerOrProblem fails unless a request gets a problem, or densities that are numbers and can be drawn.
func answerOrProblem(t *testing.T, kind wire.Kind, body string) (answered bool) {
	const hangsAfter = 2 * time.Minute
	ctx, cancel := context.WithTimeout(t.Context(), hangsAfter)
	defer cancel()
	call := Must(small.Begin(ctx, kind, nil))
	defer call.End()
	var result wire.Result
	err := call.ReadBody("", strings.NewReader(body))
	if err == nil {
		result, err = call.Run(nil)
	}
	for _, view := range []string{"densities", "subjects", "diagnostics", "paths", "risks"} {
		if output, unknown := render.Choose(kind, "svg", view); err == nil && unknown == nil {
			_, err = call.Render(output, result)
		}
	}
	if err == nil {
		err = render.JSON(io.Discard, result)
	}
	if err != nil && (fault.As(err) == nil || ctx.Err() != nil) {
		t.Errorf("%.1200v\nfrom %s", err, body)
	}
	if r, ok := result.(*wire.Estimate); ok && err == nil {
		for name, column := range numbersOf(r) {
			if slices.ContainsFunc(column, func(v float64) bool { return !numeric.Finite(v) }) {
				t.Errorf("a %s that is not finite\nfrom %s", name, body)
			}
		}
	}
	return err == nil
}

// numbersOf lists those that may never be null.
func numbersOf(r *wire.Estimate) map[string][]float64 {
	s := r.Subjects
	columns := map[string][]float64{
		"grid":      r.Grid,
		"effect":    slices.Concat(s.Corrected, s.GLS, s.SE),
		"posterior": slices.Concat(s.PosteriorMean, s.PosteriorLower, s.PosteriorUpper),
	}
	add := func(name string, values ...float64) { columns[name] = append(columns[name], values...) }
	for _, d := range r.Densities {
		add(d.Name, slices.Concat(d.Values, d.Lower, d.Upper)...)
	}
	for _, g := range append([]wire.Group{{Random: r.Random}}, r.Groups...) {
		for name, e := range g.Random {
			add(name, slices.Concat(e.Grid, e.Values, e.Lower, e.Upper, e.CDF, e.PosteriorMean, e.PosteriorUpper)...)
			add(name, float64(e.Mean), float64(e.SD), float64(e.VariesP), float64(e.Modes[0].Share))
		}
	}
	for _, j := range r.Joint {
		add("joint density", slices.Concat(j.X, j.Y, slices.Concat(j.Values...))...)
		add("correlation", float64(j.Correlation))
	}
	for _, c := range r.Contrasts {
		add("contrast", float64(c.Value), float64(c.SE), float64(c.P))
	}
	for _, c := range r.Fit.Smooth {
		add("smooth curve", slices.Concat(c.Values, c.Lower, c.Upper)...)
	}
	return columns
}

// oddities draws the parts of requests that are valid, but lie at the edge of what makes sense.
type oddities struct{ *rand.Rand }

func oneOf[T any](o oddities, options ...T) T { return options[o.IntN(len(options))] }

func (o oddities) papersModel() string {
	return oneOf(o, ``, `"a":"-k*x",`, `"a":"-3*x",`, `"a":"k*sin(w*x)",`, `"a":"c",`) +
		oneOf(o, ``, ``, `"hurst":0.999,`, `"hurst":0.001,`) +
		oneOf(o, ``, ``, `"sigma":1e-9,`, `"sigma":"s*exp(g*t)",`) +
		oneOf(o, ``, ``, `"noise":"estimate",`, `"noise":1,`) +
		oneOf(o, `"b":1`, `"b":"cos(t)"`)
}

func (o oddities) widerModel() string {
	return oneOf(o, ``, ``, `"hurst":0.5,"calculus":"ito",`, `"hurst":0.999,`) +
		oneOf(o, ``, ``, ``, `"sigma":2,`, `"sigma":"s*sqrt(1+x^2)",`, `"sigma":"s*(1+abs(x))^g",`) +
		oneOf(o, ``, ``, ``, `"noise":"estimate",`, `"noise":1,`) +
		oneOf(o, `"random":["sigma"]`, `"random":["phi","sigma"]`, `"random":["sigma","phi"],"b":"(1+t)^m"`,
			`"a":"-k*x","random":["phi","k"]`, `"a":"c-k*x","random":["k","sigma"]`, `"a":"smooth(x)"`,
			`"a":"smooth(t)","random":["phi","sigma"]`, `"a":"j*t-k*x+l*sin(x)","random":["k","phi","j","l"]`)
}

func (o oddities) settings() string {
	return `,"methods":["deconvolution","normal","f1","f4",` +
		`{"density":"kernel","effects":"gls","kernel":"triweight","order":6,"bandwidth":"ucv"}]` +
		oneOf(o, ``, ``, ``, `,"support":[0,null]`, `,"support":[0,1]`, `,"grid":{"min":0}`,
			`,"grid":{"min":1e9,"max":1e10,"points":2}`)
}

func (o oddities) simulation(more string, subjects ...string) string {
	return fmt.Sprintf(`"simulation":{"subjects":%s,"steps":%s,"horizon":%s,"seed":1,%s`+
		`"model":{"a":"%s","hurst":%s},"effects":{"law":%s}}`,
		oneOf(o, append(subjects, "4", "40")...), oneOf(o, "1", "2", "30", "30"), oneOf(o, "1e-6", "1", "300"), more,
		oneOf(o, "0", "-x", "0.5*x", "-x^3"), oneOf(o, "0.001", "0.5", "0.999"),
		oneOf(o, `"t","df":0.5`, `"gamma","shape":0.01`, `"normal","mean":1e9,"sd":1e-9`, `"normal","mean":1,"sd":1`,
			`"beta","alpha":0.1,"beta":500`, `"lognormal","sdlog":9`, `"constant","value":0`))
}

func (o oddities) trajectories() string {
	var subjects []string
	unit, clock := oneOf(o, 1e-12, 1e-6, 1, 1e6, 1e12), oneOf(o, 1e-3, 1, 1e3)
	roughness := oneOf(o, 0, 1e-9, 1, 1, 1)
	for range oneOf(o, 1, 2, 5, 30) {
		times, values, slope := []float64{0}, []float64{0}, math.Round(o.NormFloat64()/o.NormFloat64())
		for k := range 1 + o.IntN(15) {
			step := oneOf(o, 1, 1, 1, 1, 1, 1e-9, 50)
			times = append(times, times[k]+step*clock)
			values = append(values, values[k]+unit*(slope*step+roughness*o.NormFloat64()))
		}
		subjects = append(subjects, strings.ReplaceAll(fmt.Sprintf(`{"times":%v,"values":%v}`, times, values), " ", ","))
	}
	return `"trajectories":{"subjects":[` + strings.Join(subjects, ",") + `]}`
}

// Many such requests are rightly refused, but of each kind a good share must be answered.
func TestOddButValidRequests(t *testing.T) {
	const traits = `"groups":[{"name":"a"},{"name":"b"}],"random":{"sigma":{"law":"lognormal","sdlog":1}},` +
		`"covariates":{"dose":{"law":{"law":"normal","sd":1},"slopes":{"phi":1}}},`
	request := func(o oddities, source, model string) string {
		return `{` + source + `,"model":{` + model + `}` + o.settings() + `}`
	}
	for name, c := range map[string]struct {
		kind   wire.Kind
		trials int
		body   func(o oddities) string
	}{
		"uploads": {wire.KindEstimate, 80, func(o oddities) string {
			return request(o, o.trajectories(), o.papersModel())
		}},
		"simulations": {wire.KindEstimate, 40, func(o oddities) string {
			return request(o, o.simulation("", "1"), o.papersModel())
		}},
		"studies": {wire.KindStudy, 40, func(o oddities) string {
			return `{` + o.simulation("", "1") + `,"replicates":1` + o.settings() + `}`
		}},
		"wider uploads": {wire.KindEstimate, 40, func(o oddities) string {
			return request(o, o.trajectories(), o.widerModel())
		}},
		"wider simulations": {wire.KindEstimate, 40, func(o oddities) string {
			return request(o, o.simulation(traits), o.widerModel()+oneOf(o, ``, `,"covariates":["dose"]`))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			o, answered := oddities{rand.New(rand.NewPCG(1, *seed))}, 0
			for range c.trials {
				if answerOrProblem(t, c.kind, c.body(o)) {
					answered++
				}
			}
			t.Logf("%d of %d were answered", answered, c.trials)
			if answered < c.trials/5 {
				t.Error("that is too few")
			}
		})
	}
}

var seed = flag.Uint64("seed", 2, "the seed of the odd requests")

const seedSimulation = `"simulation":{"subjects":25,"horizon":2,"steps":4,"x0":1,"seed":1,` +
	`"model":{"a":"-x","b":1,"sigma":"1+t","hurst":0.7,"noise":0},"effects":{"law":"gamma","shape":2,"scale":1}}`

var kinds = []wire.Kind{wire.KindEstimate, wire.KindSimulate, wire.KindStudy}

// fuzzSeeds holds bodies, with the index of their kind.
var fuzzSeeds = map[string]uint8{
	`{` + seedSimulation + `,"support":[0,9],"level":0.9,"grid":{"min":0,"max":3,"points":9},` +
		`"methods":["normal",{"name":"f2","bandwidth":0.2},{"name":"f4","bin_width":1}]}`: 0,
	`{` + seedSimulation + `,"model":{"a":"-k*x","sigma":"s*(1+t)","hurst":0.5,"random":["k","sigma"],"b":1}}`: 0,
	`{"trajectories":{"times":[0,1,2,4],"values":[[0,1,3,2],[1,null,2,9],[1,2,2,3]]},` +
		`"model":{"a":"-k*x","b":{"times":[0,5],"values":[1,2]},"noise":"estimate"}}`: 0,
	`{` + seedSimulation + `}`: 1,
	`{` + seedSimulation + `,"replicates":2,"curves":1,` +
		`"scenarios":[{"hurst":0.2,"effects":{"law":"mixture","components":[{"law":"uniform"}]}}]}`: 2,
}

func TestTheFuzzersSeedsAreAnswered(t *testing.T) {
	for body, kind := range fuzzSeeds {
		if !answerOrProblem(t, kinds[kind], body) {
			t.Errorf("%s was refused", body)
		}
	}
}

func FuzzRequest(f *testing.F) {
	for body, kind := range fuzzSeeds {
		f.Add(body, kind)
	}
	f.Fuzz(func(t *testing.T, body string, kind uint8) { answerOrProblem(t, kinds[int(kind)%len(kinds)], body) })
}
