package api

import (
	"math"
	"net/http"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/wire"
)

// twoSpeeds has slow and fast tracks in each group. Time is in frames, so D is σ²/2.
const twoSpeeds = `"simulation":{"subjects":240,"horizon":20,"steps":20,"dimensions":2,"seed":1,
	"random":{"hurst":{"law":"normal","mean":0.4,"sd":0.08},"sigma":{"law":"mixture","components":[
		{"law":"lognormal","meanlog":-2,"sdlog":0.2},{"law":"lognormal","sdlog":0.2}]}},
	"groups":[{"name":"` + hostileGroup + `"},{"name":"b"}]}`

func TestViewsOfTracksShowWhatTheJSONHolds(t *testing.T) {
	job := start(t, withJobs(t), Config{}).store("/v1/estimate", "{"+twoSpeeds+"}")
	r := decoded[wire.Estimate](t, job.get(job.path))
	d, pair := r.Random["diffusion"], r.JointsOf([]string{"diffusion", "alpha"})[0]
	if len(d.Modes) != 2 {
		t.Fatalf("D has %d modes", len(d.Modes))
	}

	same(t, "each D", job.column("view=subjects", "posterior_mean_diffusion"), d.PosteriorMean...)
	same(t, "each α", job.column("view=subjects", "posterior_upper_alpha"), r.Random["alpha"].PosteriorUpper...)
	same(t, "the fast ones", job.column("view=subjects", "chance_mode_2_diffusion"), d.Modes[1].Posterior...)
	same(t, "their share", job.column("view=summary&effect=diffusion", "share_2", "group", nil), d.Modes[1].Share)
	same(t, "all MSD", job.column("view=msd", "observed", "group", nil), r.Diagnostics.MSD[0].Observed...)
	same(t, "b's MSD", job.column("view=msd", "expected", "group", "b"), r.Diagnostics.MSD[2].Expected...)
	same(t, "a joint band", job.column("view=joint&effect=alpha", "upper", "x", pair.X[9]), pair.Upper[9]...)
	contrast := r.ComparisonsOf([]string{"diffusion"})[0].Contrasts[0]
	same(t, "D's ratio", job.column("view=contrasts&effect=diffusion", "ratio"), math.Exp(float64(contrast.Value)))

	job.plotsSay(map[string][]string{
		"":                         {"log10 D", "% at ", "exponent α", "α = 1", "MSD", "b / " + hostileGroup},
		"effect=diffusion":         {"log10 D", "deconvolution", "% at "},
		"effect=hurst":             {"Hurst index H"},
		"view=random":              {"log10 D", "exponent α", "truth"},
		"view=groups":              {"log10 D", "b (120)"},
		"view=joint":               {"coefficient D", "exponent α"},
		"view=joint&effect=sigma":  {"noise scale σ", "Hurst index H"},
		"view=contrasts":           {"D by group", "ratio to group " + hostileGroup, "α by group"},
		"view=subjects":            {"coefficient D", "track, by rank"},
		"view=msd":                 {"time lag", "group b"},
		"view=tracks":              {"D (", "240 tracks, each"},
		"view=tracks&effect=alpha": {"α"},
		"view=diagnostics":         {"Mean squared displacement", "Whitened"},
		"view=paths":               {"of 240 tracks"},
	})
	if text := job.lettering(""); strings.Contains(text, "σ") || strings.Contains(text, "Hurst") {
		t.Errorf("the overview says %q", strings.Fields(text))
	}
	for query, want := range map[string]string{
		"view=joint&effect=sigma,alpha":  "set effect to sigma,hurst or diffusion,alpha",
		"view=msd&effect=alpha":          "leave effect out",
		"view=tracks&effect=sigma,alpha": "one name",
		"view=smooth":                    "smooth(x)",
	} {
		if answer := job.get(job.path + "?format=svg&" + query); !strings.Contains(answer.problem().Detail, want) {
			t.Errorf("%s gave %.300s", query, answer.text)
		}
	}
}

// Whatever is random, and however many coordinates there are, a view is shown or refused with its reason.
func TestEveryViewOfEveryKindOfTracksIsShownOrRefused(t *testing.T) {
	const (
		sigma = `"sigma":{"law":"lognormal","sdlog":0.4}`
		hurst = `"hurst":{"law":"uniform","min":0.3,"max":0.7}`
	)
	s := start(t, withJobs(t), Config{})
	for name, c := range map[string]struct{ simulation, refused string }{
		"σ alone":  {`"dimensions":2,"model":{"hurst":0.5},"random":{` + sigma + `}`, "joint"},
		"H alone":  {`"dimensions":3,"random":{` + hurst + `}`, "joint"},
		"a line":   {`"random":{` + sigma + "," + hurst + `}`, "tracks"},
		"φ alone":  {`"dimensions":2,"model":{"hurst":0.5},"effects":{"law":"normal","sd":1}`, "joint"},
		"no track": {`"model":{"hurst":0.5},"effects":{"law":"normal","sd":1}`, "joint overview msd tracks"},
	} {
		const sizes = `"subjects":40,"horizon":3,"steps":15,"seed":1,`
		job := s.store("/v1/estimate", `{"simulation":{`+sizes+c.simulation+"}}")
		for format, views := range map[string]string{
			"svg": "overview densities subjects paths diagnostics random joint msd tracks",
			"csv": "densities subjects parameters summary random joint msd",
		} {
			for view := range strings.FieldsSeq(views) {
				want := http.StatusOK
				if strings.Contains(c.refused, view) {
					want = http.StatusUnprocessableEntity
				}
				answer := s.get(job.path + "?format=" + format + "&view=" + view)
				if answer.StatusCode != want || strings.Contains(answer.text, "NaN") {
					t.Errorf("%s, %s as %s: %s %.200s", name, view, format, answer.Status, answer.text)
				}
			}
		}
	}
}

func TestDiffusionIsShownWhenAskedForInAWiderModel(t *testing.T) {
	job := start(t, withJobs(t), Config{}).store("/v1/estimate", "{"+richSimulation+"}")
	d := decoded[wire.Estimate](t, job.get(job.path)).Random["diffusion"]
	same(t, "its density", job.column("effect=diffusion", "density"), d.Values...)
	same(t, "its posteriors", job.column("view=subjects&effect=diffusion", "posterior_mean"), d.PosteriorMean...)
	same(t, "what is shown unasked", job.column("view=summary", "effect", "group", nil), "phi", "k", "sigma")
	job.plotsSay(map[string][]string{
		"effect=diffusion":               {"log10 D"},
		"view=groups&effect=diffusion":   {"log10 D", "c (20)"},
		"view=subjects&effect=diffusion": {"coefficient D"},
	})
}

func TestViewsOfAStudyOfTracks(t *testing.T) {
	const study = `{"simulation":{"subjects":30,"horizon":10,"steps":10,"dimensions":2,"seed":1,"model":{"hurst":0.5},
		"random":{"sigma":{"law":"lognormal","sdlog":0.4}}},"replicates":1,"scenarios":[{},{"missed":0.1}]}`
	job := start(t, withJobs(t), Config{}).store("/v1/study", study)
	same(t, "the recordings", job.column("effect=diffusion", "recording"), "dimensions 2", "dimensions 2, missed 0.1")
	job.plotsSay(map[string][]string{"effect=diffusion": {"log10 D", "missed 0.1"}, "view=risks": {"missed 0.1"}})
	if text := job.lettering("effect=sigma"); strings.Contains(text, "dimensions") {
		t.Errorf("the titles have what the scenarios share: %q", strings.Fields(text))
	}
}

// With this seed one group's posterior is nearly flat in some direction. log σ has a standard deviation of 1.02, so the
// contrast of two groups of 120 has an error of at least 0.13.
func TestAFlatPosteriorDoesNotBlowUpAContrastsError(t *testing.T) {
	simulation := strings.Replace(twoSpeeds, `"seed":1,`, `"seed":1,"model":{"noise":0.05},`, 1)
	simulation = strings.Replace(simulation, hostileGroup, "a", 1)
	request := "{" + simulation + `,"model":{"random":["sigma","hurst"],"noise":"estimate"}}`
	job := start(t, withJobs(t), Config{}).store("/v1/estimate", request)
	contrast := decoded[wire.Estimate](t, job.get(job.path)).Contrasts[0]
	if contrast.Effect != "sigma" || contrast.SE < 0.12 || contrast.SE > 2*0.13 {
		t.Errorf("got %+v", contrast)
	}
}
