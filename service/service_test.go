package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/render"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

var small = Must(New(Config{Limits: Limits{Subjects: 300, Steps: 300, DirectPoints: 1e5, GridPoints: 20000, MemoryBytes: 128 << 20}}))

// answerOrProblem fails unless a request gets a problem, or densities that are numbers and can be drawn.
func answerOrProblem(t *testing.T, kind wire.Kind, body string) (answered bool) {
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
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
	if err != nil && fault.As(err) == nil && !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("%.1500s\ngave %.1200v", body, err)
	}
	if r, ok := result.(*wire.Estimate); ok && err == nil {
		s := r.Subjects
		columns := map[string]wire.Numbers{"grid": r.Grid, "effects": slices.Concat(s.Corrected, s.GLS, s.SE), "posterior": slices.Concat(s.PosteriorMean, s.PosteriorLower, s.PosteriorUpper)}
		for _, d := range r.Densities {
			columns[d.Name] = slices.Concat(d.Values, d.Lower, d.Upper)
		}
		for name, column := range columns {
			if slices.ContainsFunc(column, func(v float64) bool { return v-v != 0 }) {
				t.Errorf("%.1500s\ngave a %s that is not finite", body, name)
			}
		}
	}
	return err == nil
}

func TestOddButValidRequests(t *testing.T) {
	rng, answered := rand.New(rand.NewPCG(1, 2)), 0
	pick := func(options ...string) string { return options[rng.IntN(len(options))] }
	const trials = 120
	for range trials {
		model := `"model":{` + pick(``, `"a":"-k*x",`, `"a":"-3*x",`, `"a":"k*sin(w*x)",`, `"a":"c",`) + pick(``, ``, `"hurst":0.999,`, `"hurst":0.001,`) +
			pick(``, ``, `"sigma":1e-9,`, `"sigma":"s*exp(g*t)",`) + pick(``, ``, `"noise":"estimate",`, `"noise":1,`) + pick(`"b":1}`, `"b":"cos(t)"}`)
		rest := `,"methods":["deconvolution","normal","f1","f4",{"density":"kernel","effects":"gls","kernel":"triweight","order":6,"bandwidth":"ucv"}]` +
			pick(``, ``, `,"support":[0,null]`, `,"support":[0,1]`, `,"grid":{"min":0}`, `,"grid":{"min":1e9,"max":1e10,"points":2}`)
		if rng.IntN(3) == 0 {
			simulation := fmt.Sprintf(`{"simulation":{"subjects":%s,"steps":%s,"horizon":%s,"seed":1,"model":{"a":"%s","hurst":%s},"effects":{"law":%s}},`,
				pick("1", "3", "40"), pick("1", "2", "30"), pick("1e-6", "1", "300"), pick("0", "-x", "0.5*x", "-x^3"), pick("0.001", "0.5", "0.999"),
				pick(`"t","df":0.5`, `"gamma","shape":0.01`, `"normal","mean":1e9,"sd":1e-9`, `"beta","alpha":0.1,"beta":500`, `"lognormal","sdlog":9`, `"constant","value":0`))
			answerOrProblem(t, wire.KindEstimate, simulation+model+rest+"}")
			answerOrProblem(t, wire.KindStudy, simulation+`"replicates":1`+rest+"}")
			continue
		}
		var subjects []string
		unit, clock, roughness := math.Pow(10, float64(rng.IntN(5)*6-12)), math.Pow(10, float64(rng.IntN(3)*3-3)), []float64{0, 1e-9, 1, 1}[rng.IntN(4)]
		for range []int{1, 2, 5, 30}[rng.IntN(4)] {
			times, values, slope := []float64{0}, []float64{0}, math.Round(rng.NormFloat64()/rng.NormFloat64())
			for k := range 1 + rng.IntN(15) {
				step := []float64{1, 1, 1, 1, 1, 1e-9, 50}[rng.IntN(7)]
				times, values = append(times, times[k]+step*clock), append(values, values[k]+unit*(slope*step+roughness*rng.NormFloat64()))
			}
			subjects = append(subjects, strings.ReplaceAll(fmt.Sprintf(`{"times":%v,"values":%v}`, times, values), " ", ","))
		}
		if answerOrProblem(t, wire.KindEstimate, `{`+model+rest+`,"trajectories":{"subjects":[`+strings.Join(subjects, ",")+`]}}`) {
			answered++
		}
	}
	if answered < trials/2 {
		t.Errorf("only %d uploads were answered", answered)
	}
}

func FuzzRequest(f *testing.F) {
	const simulation = `"simulation":{"subjects":25,"horizon":2,"steps":4,"x0":1,"seed":1,"model":{"a":"-x","b":1,"sigma":"1+t","hurst":0.7,"noise":0},"effects":{"law":"gamma","shape":2,"scale":1}}`
	f.Add(`{`+simulation+`,"support":[0,9],"level":0.9,"grid":{"min":0,"max":3,"points":9},"methods":["normal",{"name":"f2","bandwidth":0.2},{"name":"f4","bin_width":1}]}`, uint8(0))
	f.Add(`{"trajectories":{"times":[0,1,2,4],"values":[[0,1,3,2],[1,null,2,9],[1,2,2,3]]},"model":{"a":"-k*x","b":{"times":[0,5],"values":[1,2]},"noise":"estimate"}}`, uint8(0))
	f.Add(`{`+simulation+`}`, uint8(1))
	f.Add(`{`+simulation+`,"replicates":2,"curves":1,"scenarios":[{"hurst":0.2,"effects":{"law":"mixture","components":[{"law":"uniform"}]}}]}`, uint8(2))
	f.Fuzz(func(t *testing.T, body string, kind uint8) {
		answerOrProblem(t, []wire.Kind{wire.KindEstimate, wire.KindSimulate, wire.KindStudy}[kind%3], body)
	})
}
