package main

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/wire"
)

func TestTheSummaryOfTracksSpeaksOfDAndAlpha(t *testing.T) {
	const request = `{"simulation":{"subjects":240,"horizon":20,"steps":20,"dimensions":2,"seed":1,
		"model":{"noise":0.05},"groups":[{"name":"a"},{"name":"b"}],
		"random":{"hurst":{"law":"normal","mean":0.4,"sd":0.08},"sigma":{"law":"mixture","components":[
			{"law":"lognormal","meanlog":-2,"sdlog":0.2},{"law":"lognormal","sdlog":0.2}]}}},
		"model":{"random":["sigma","hurst"],"noise":"estimate"}}`
	_, answer, _ := command(t, request, "estimate", "-")
	r := decode[wire.Estimate](answer)
	slow := r.Random["diffusion"].Modes[0]
	contrast := r.ComparisonsOf([]string{"diffusion"})[0].Contrasts[0]

	code, text, _ := command(t, request, "estimate", "-", "--format", "text")
	words := strings.Join(strings.Fields(text), " ")
	for _, want := range []string{
		"240 simulated tracks", "diffusion (D)", "alpha (α)", "log diffusion and alpha", "ratio to group=a",
		fmt.Sprintf("noise %.4g", r.Fit.Parameters["noise"].Value),
		fmt.Sprintf("Peaks among all: %.0f%% at %.3g", 100*slow.Share, slow.At),
		fmt.Sprintf("group=b %.4g", math.Exp(float64(contrast.Value))),
	} {
		if code != 0 || !strings.Contains(words, want) {
			t.Errorf("it lacks %q:\n%s", want, text)
		}
	}
	if strings.Contains(text, "sigma:") || strings.Contains(text, "density of sigma") {
		t.Error(text)
	}
}
