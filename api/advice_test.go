package api

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// mergePatch is the algorithm of RFC 7386, section 2.
func mergePatch(target, patch any) any {
	changes, isObject := patch.(map[string]any)
	if !isObject {
		return patch
	}
	merged, isObject := target.(map[string]any)
	if !isObject {
		merged = map[string]any{}
	}
	for name, value := range changes {
		if merged[name] = mergePatch(merged[name], value); value == nil {
			delete(merged, name)
		}
	}
	return merged
}

func patched(request string, mend fault.Patch) string {
	var target, patch any
	Check(json.Unmarshal([]byte(request), &target))
	Check(json.Unmarshal([]byte(mend), &patch))
	return string(Must(json.Marshal(mergePatch(target, patch), json.Deterministic(true))))
}

func (s *site) estimateWith(request, file string) wire.Estimate {
	body, headers := form("options", request, "data.csv", file)
	return s.estimate("", body, headers...)
}

// follow applies the first mend until there is none, and returns the last request. It also tries every other mend.
func (s *site) follow(request, file string) string {
	for seen := []string{}; !slices.Contains(seen, request); {
		seen = append(seen, request)
		r := s.estimateWith(request, file)
		s.checkAdvice(r)
		mended := slices.DeleteFunc(r.Warnings, func(w fault.Warning) bool { return w.Mend == "" })
		if len(mended) == 0 {
			return request
		}
		for _, w := range mended[1:] {
			if w.Mend != mended[0].Mend {
				s.estimateWith(patched(request, w.Mend), file)
			}
		}
		request = patched(request, mended[0].Mend)
	}
	s.Fatalf("the mends come back to %s", request)
	return ""
}

func (s *site) checkAdvice(r wire.Estimate) {
	for i, w := range r.Warnings {
		if w.Severity == "" || i > 0 && fault.Rank(w.Code) < fault.Rank(r.Warnings[i-1].Code) {
			s.Errorf("%s has no severity, or is out of order", w.Code)
		}
	}
	for _, pair := range [][2]string{
		{"drift_suspected", "tracks_suspected"}, {"drift_suspected", "poor_fit"},
		{"transform_suspected", "outlying_subjects"}, {"noise_suspected", "poor_fit"},
	} {
		if warned(r.Warnings, pair[0]) && warned(r.Warnings, pair[1]) {
			s.Errorf("%s are both shown", pair)
		}
	}
}

// process is dX = (φ − pull·X)dt + σ dW, in a file with the columns id, time, value and arm.
type process struct {
	// ownSigma is the standard deviation of log σ, arms the difference in φ, and starts that of X(0).
	pull, noise, ownSigma, arms, starts float64
	// atRest starts each subject at its level. exponential writes exp(X/4).
	atRest, exponential bool
}

func (p process) file(seed uint64) string {
	const subjects, steps, step, substeps, sigma = 60, 40, 0.25, 10, 0.5
	rng, text := rand.New(rand.NewPCG(seed, 0)), new(strings.Builder)
	text.WriteString("id,time,value,arm\n")
	for i := range subjects {
		phi := 1 + 0.5*rng.NormFloat64() + p.arms*float64(i%2)
		size, x := sigma*math.Exp(p.ownSigma*rng.NormFloat64()), p.starts*rng.NormFloat64()
		if p.atRest {
			phi = p.pull * x
		}
		for k := range steps + 1 {
			value := x + p.noise*rng.NormFloat64()
			if p.exponential {
				value = math.Exp(value / 4)
			}
			fmt.Fprintf(text, "s%d,%g,%.8g,%c\n", i, step*float64(k), value, 'A'+i%2)
			for range substeps {
				x += (phi-p.pull*x)*step/substeps + size*math.Sqrt(step/substeps)*rng.NormFloat64()
			}
		}
	}
	return text.String()
}

// tracksFile has Brownian tracks with their own σ and a localisation error, far apart. Each frame shows the mean of
// the first so many of its 10 substeps.
func tracksFile(seed uint64, exposed int, noise float64) string {
	const tracks, frames, substeps = 150, 25, 10
	rng, text := rand.New(rand.NewPCG(seed, 0)), new(strings.Builder)
	text.WriteString("track,frame,x,y\n")
	for i := range tracks {
		size := math.Exp(0.5*rng.NormFloat64()) / math.Sqrt(substeps)
		at := [2]float64{200 * rng.Float64(), 200 * rng.Float64()}
		for k := range frames {
			var seen [2]float64
			for c := range at {
				seen[c] = noise * rng.NormFloat64()
				for j := range substeps {
					if at[c] += size * rng.NormFloat64(); j < exposed {
						seen[c] += at[c] / float64(exposed)
					}
				}
			}
			fmt.Fprintf(text, "%d,%d,%.6f,%.6f\n", i, k, seen[0], seen[1])
		}
	}
	return text.String()
}

var adviceSeeds = flag.Uint64("advice-seeds", 1, "how many samples of each model to follow the mends on")

func TestMendsLeadToTheTrueModel(t *testing.T) {
	const plane = `{"input":{"value":"x,y"}}`
	sharp := func(seed uint64) string { return tracksFile(seed, 1, 0.5) }
	blurred := func(seed uint64) string { return tracksFile(seed, 10, 0) }
	for name, c := range map[string]struct {
		file        func(seed uint64) string
		start, want string
	}{
		"nothing":   {process{}.file, `{}`, `{}`},
		"drift":     {process{pull: 0.5}.file, `{}`, `{"model":{"a":"-lambda*x"}}`},
		"noise":     {process{noise: 0.4}.file, `{}`, `{"model":{"noise":"estimate"}}`},
		"group":     {process{arms: 1}.file, `{}`, `{"input":{"group":"arm"}}`},
		"own sigma": {process{ownSigma: 0.4}.file, `{}`, `{"model":{"random":["phi","sigma"]}}`},
		"log":       {process{exponential: true}.file, `{}`, `{"input":{"transform":"log"}}`},
		"log, drift and group": {process{pull: 0.5, arms: 1, exponential: true}.file, `{}`,
			`{"input":{"group":"arm","transform":"log"},"model":{"a":"-lambda*x"}}`},
		"drift and noise": {process{pull: 0.5, noise: 0.3}.file, `{}`,
			`{"model":{"a":"-lambda*x","noise":"estimate"}}`},
		"one coordinate": {sharp, `{"input":{"value":"x"}}`,
			`{"input":{"value":"x,y"},"model":{"noise":"estimate","random":["sigma"]}}`},
		"blur": {blurred, plane, `{"input":{"value":"x,y"},"model":{"exposure":1,"random":["sigma"]}}`},
	} {
		t.Run(name, func(t *testing.T) {
			s := plainSite(t)
			for seed := range *adviceSeeds {
				if got := s.follow(c.start, c.file(seed)); got != c.want {
					t.Errorf("seed %d ends at %s", seed, got)
				}
			}
		})
	}
}

func mendOf(r wire.Estimate, code string) fault.Patch {
	if i := slices.IndexFunc(r.Warnings, func(w fault.Warning) bool { return w.Code == code }); i >= 0 {
		return r.Warnings[i].Mend
	}
	return "no such warning"
}

func TestMendsSuitTheRequestAndTheData(t *testing.T) {
	s := plainSite(t)
	pulled, uneven := process{pull: 0.5}.file(1), process{pull: 0.5, ownSigma: 0.4}.file(1)
	growing := process{exponential: true}.file(1)
	for _, c := range []struct {
		request, file, code string
		want                fault.Patch
	}{
		{`{"model":{"sigma":"lambda"}}`, pulled, "drift_suspected", `{"model":{"a":"-lambda2*x"}}`},
		{`{"support":[-5,1]}`, pulled, "drift_suspected", `{"model":{"a":"-lambda*x"},"support":null}`},
		{`{"model":{"a":"c-k*x","random":"k"}}`, uneven, "outlying_subjects", `{"model":{"random":["k","sigma"]}}`},
		{`{"model":{"a":"-k*x"}}`, uneven + "z,0,1,A\nz,1,1,A\nz,2,1,A\n", "outlying_subjects", ""},
		{`{}`, growing + "z,0,0,A\nz,1,1,A\n", "transform_suspected", "no such warning"},
		{`{}`, growing + "z,0,-1,A\n", "transform_suspected", "no such warning"},
		{`{}`, process{arms: 1}.file(1) + "z,0,0,\nz,1,1,\n", "column_explains_effects", ""},
		{`{"model":{"a":"-k*x"}}`, process{pull: 0.5, starts: 5, atRest: true}.file(1), "level_is_start", ""},
		{`{"model":{"a":"-k*x"}}`, process{pull: 0.5, starts: 5}.file(1), "level_is_start", "no such warning"},
	} {
		r := s.estimateWith(c.request, c.file)
		if got := mendOf(r, c.code); got != c.want {
			t.Errorf("%s: the mend of %s is %q, not %q", c.request, c.code, got, c.want)
		}
		if said := fmt.Sprint(r.Warnings, r.HeldBack); strings.Contains(said, "log") {
			t.Errorf("%s: %s", c.request, said)
		}
	}
}

func TestLongMemoryIsNotTakenForASharedEffect(t *testing.T) {
	r := plainSite(t).estimate("", `{"simulation": {"subjects": 40, "horizon": 5, "steps": 20, "seed": 1,
		"model": {"hurst": 0.95}, "effects": {"law": "normal", "mean": 1, "sd": 0.1}}}`)
	if said := messageOf(r.Warnings, "no_heterogeneity"); !strings.Contains(said, "can hide their differences") {
		t.Error(r.Warnings)
	}
}

func TestAPullBackOnTelomeresIsOnlyTheirPositions(t *testing.T) {
	s, file := plainSite(t), string(RealData(t, "telomeres.csv"))
	r := s.estimateWith(`{"input":{"value":"x"}}`, file)
	if r.Warnings[0].Code != "tracks_suspected" || !warned(r.HeldBack, "drift_suspected") {
		t.Error(r.Warnings)
	}
	r = s.estimateWith(`{"input":{"value":"x"},"model":{"a":"-lambda*x"}}`, file)
	const want = `{"input":{"value":"x,y"},"model":{"a":null,"noise":"estimate","random":["sigma","hurst"]}}`
	if got := mendOf(r, "level_is_start"); got != want {
		t.Error(got)
	}
}

func TestAutoIsAdvisedOnceAndLeavesTheGroupToTheUser(t *testing.T) {
	s := plainSite(t)
	const wrong = `{"model":{"a":0,"b":1,"noise":0,"hurst":0.9,"sigma":"s","random":"phi"}}`
	file := process{noise: 0.4, arms: 1}.file(1)
	mend := mendOf(s.estimateWith(wrong, file), "poor_fit")
	if mend != `{"auto":true}` {
		t.Fatal(mend)
	}
	r := s.estimateWith(patched(wrong, mend), file)
	if mendOf(r, "poor_fit") != "" || !strings.Contains(messageOf(r.Warnings, "poor_fit"), "found nothing better") {
		t.Error(r.Warnings)
	}
	if got := mendOf(r, "column_explains_effects"); got != `{"input":{"group":"arm"}}` {
		t.Error(got)
	}
}

func TestADriftingStageIsMended(t *testing.T) {
	const request = `{"model": {"random": ["sigma"]}, "simulation": {"subjects": 100, "horizon": 20, "steps": 20,
		"seed": 1, "dimensions": 2, "model": {"hurst": 0.5}, "effects": {"law": "constant", "value": 0.5}}}`
	s := plainSite(t)
	mend := mendOf(s.estimate("", request), "shared_drift")
	if mend != `{"model":{"b":1}}` {
		t.Fatal(mend)
	}
	if r := s.estimate("", patched(request, mend)); warned(r.Warnings, "shared_drift") {
		t.Error(r.Warnings)
	}
}
