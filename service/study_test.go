package service

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// papersStudy is the request for the paper's twelve scenarios, with any drift and σ.
func papersStudy(a, sigma string, x0 float64, replicates int) string {
	const normal, gamma = `{"law": "normal", "mean": 1, "sd": 0.894}`, `{"law": "gamma", "shape": 2, "scale": 0.9}`
	var scenarios []string
	for _, law := range []string{normal, gamma} {
		for _, horizon := range []int{100, 10} {
			for _, hurst := range []float64{0.25, 0.75, 0.85} {
				scenario := fmt.Sprintf(`{"effects": %s, "horizon": %d, "hurst": %g}`, law, horizon, hurst)
				scenarios = append(scenarios, scenario)
			}
		}
	}
	return fmt.Sprintf(`{
		"simulation": {
			"subjects": 1000, "horizon": 100, "steps": 1000, "seed": 1, "x0": %g, "effects": %s,
			"model": {"a": %q, "b": "1", "sigma": %q, "hurst": 0.75}
		},
		"scenarios": [%s], "replicates": %d,
		"methods": [{"density": "kernel", "effects": "plain", "bandwidth": "nrd0"}, "f3"]
	}`, x0, normal, a, sigma, strings.Join(scenarios, ","), replicates)
}

// The drifts are gentle enough to need no substeps, so that all take as many steps as the linear one. Those with a
// domain start far within it. The last three are not of the paper's form, so each replicate is also fitted.
func BenchmarkPapersStudy(b *testing.B) {
	s := Must(New(Config{}))
	for _, c := range []struct {
		name, a, sigma string
		x0             float64
		replicates     int
	}{
		{"linear", "-0.003*x", "1", 0, 10},
		{"cubic", "-0.003*x - 1e-7*x^3", "1", 0, 10},
		{"logistic", "0.003*x*(1 - x/2000)", "1", 1000, 10},
		{"double well", "0.003*x*(1 - (x/200)^2)", "1", 0, 10},
		{"rational", "-0.1*x/(1 + x^2)", "1", 0, 10},
		{"abs", "-1e-5*x*abs(x)", "1", 0, 10},
		{"threshold", "x > 0 ? -0.003*x : -0.001*x", "1", 0, 10},
		{"sqrt", "-0.01*sqrt(x)", "1", 1000, 10},
		{"power 1.5", "-1e-5*x^1.5", "1", 1000, 10},
		{"power 1.3", "-1e-4*x^1.3", "1", 1000, 10},
		{"exp", "1 - exp(0.003*x)", "1", 0, 10},
		{"log", "-0.003*x*log(x/1000)", "1", 1000, 10},
		{"tanh", "-tanh(0.003*x)", "1", 0, 10},
		{"sin", "-0.003*x + 0.1*sin(x)", "1", 0, 10},
		{"atan", "-atan(0.003*x)", "1", 0, 10},
		{"linear with time", "-0.003*x + cos(t/10)", "1", 0, 1},
		{"cubic with time", "-0.003*x - 1e-7*x^3*(1 + cos(t/10))", "1", 0, 1},
		{"state sigma", "-0.003*x", "sqrt(1 + 1e-5*x^2)", 0, 1},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				call := Must(s.Begin(b.Context(), wire.KindStudy, nil))
				Check(call.ReadBody("", strings.NewReader(papersStudy(c.a, c.sigma, c.x0, c.replicates))))
				Must(call.Run(nil))
				call.End()
			}
		})
	}
}
