// This file holds the requests, and the data that they carry.

package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

const (
	knownModel = "/v1/estimate?a=-0.003*x&sigma=1&hurst=0.75&methods=f2"
	fitAll     = "/v1/estimate?a=-lambda*x"
	fitTracks  = "/v1/estimate?value=x,y&random=sigma,hurst&noise=estimate"
	// cubicTerm is the drift's coefficient of −x³, where it has one.
	cubicTerm = 1e-7
)

// The fields of a simulation but its size.
const (
	langevin = `"horizon":100,"model":{"a":"-0.003*x","hurst":0.75},"effects":{"law":"gamma","shape":2,"scale":0.9}`
	measured = `"horizon":10,"model":{"hurst":0.7,"noise":0.2},"effects":{"law":"gamma","shape":2,"scale":0.9}`
	growth   = `"horizon":10,"x0":1,"model":{"a":"-0.2*x","sigma":"0.2*sqrt(x)","hurst":0.7},` +
		`"effects":{"law":"gamma","shape":20,"scale":0.1}`
	twoEffects = `"horizon":10,"model":{"a":"-k*x","hurst":0.7},"effects":{"law":"normal","mean":1,"sd":0.3},` +
		`"random":{"k":{"law":"gamma","shape":12,"scale":0.1},"sigma":{"law":"lognormal","sdlog":0.3}}`
	ownMotion = `"horizon":1,"mean_steps":24,"dimensions":2,` +
		`"random":{"sigma":{"law":"lognormal","sdlog":0.4},"hurst":{"law":"beta","alpha":8,"beta":10}}`
	sharpTracks   = ownMotion + `,"model":{"noise":0.03}`
	blurredTracks = ownMotion + `,"missed":0.1,"model":{"noise":0.03,"exposure":0.01}`
	// trackSteps makes a frame of 0.01.
	trackSteps = 100
)

func simulation(fields string, subjects, steps int) string {
	return fmt.Sprintf(`{"simulation":{"subjects":%d,"steps":%d,"seed":1,%s}}`, subjects, steps, fields)
}

// table returns a simulation as a long CSV, subject after subject.
func (s *server) table(fields string, subjects, steps int) string {
	return s.fetch("/v1/simulate?format=csv", simulation(fields, subjects, steps))
}

func splitRows(table string) (header string, rows []string) {
	lines := strings.SplitAfter(table, "\n")
	return lines[0], lines[1 : len(lines)-1]
}

// withGaps drops each row with a chance of a tenth.
func withGaps(table string) string {
	header, rows := splitRows(table)
	random, kept := rand.New(rand.NewPCG(1, 2)), []string{header}
	for _, row := range rows {
		if random.IntN(10) > 0 {
			kept = append(kept, row)
		}
	}
	return strings.Join(kept, "")
}

// byTime reorders a table in which so many subjects have the same times.
func byTime(table string, subjects int) string {
	header, rows := splitRows(table)
	points, ordered := len(rows)/subjects, []string{header}
	for k := range points {
		for i := range subjects {
			ordered = append(ordered, rows[i*points+k])
		}
	}
	return strings.Join(ordered, "")
}

// paperLaws are the paper's two laws of the effects, with their parameters as JSON fields.
var paperLaws = []struct{ name, parameters string }{
	{"normal", `"mean":1,"sd":0.8944`},
	{"gamma", `"shape":2,"scale":0.9`},
}

// paperStudy returns the request, and the same replicates as a task for the baseline. The drift is
// −x·(0.003 + cubic·x²).
func paperStudy(subjects, replicates int, cubic float64) (request string, task map[string]any) {
	const steps = 1000
	var scenarios []string
	var list []map[string]any
	for _, law := range paperLaws {
		for _, horizon := range []int{100, 10} {
			for _, hurst := range []float64{0.25, 0.75, 0.85} {
				scenarios = append(scenarios, fmt.Sprintf(`{"horizon":%d,"hurst":%v,"effects":{"law":%q,%s}}`,
					horizon, hurst, law.name, law.parameters))
				for range replicates {
					list = append(list, map[string]any{
						"subjects": subjects, "steps": steps, "horizon": horizon, "hurst": hurst,
						"law": law.name, "cubic": cubic, "seed": len(list),
					})
				}
			}
		}
	}
	drift := "-0.003*x"
	if cubic != 0 {
		drift = fmt.Sprintf("-x*(0.003 + %v*x^2)", cubic)
	}
	request = fmt.Sprintf(`{"simulation":{"subjects":%d,"steps":%d,"seed":1,"model":{"a":%q}},"replicates":%d,`+
		`"methods":[{"name":"f1","bandwidth":"nrd0"},"f3"],"scenarios":[%s]}`,
		subjects, steps, drift, replicates, strings.Join(scenarios, ","))
	return request, map[string]any{"replicates": list}
}
