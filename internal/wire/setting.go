package wire

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/model"
)

// Setting is what tells scenarios apart.
type Setting struct {
	Law             string
	Subjects, Steps int
	Horizon         float64
	Hurst           SharedHurst
	// Recording lists what is given of how tracks are recorded, such as "dimensions 2, noise 0.03". It may be empty.
	Recording string
}

// SharedHurst is NaN where each subject has its own H.
type SharedHurst float64

// Format prints a NaN as "random".
func (h SharedHurst) Format(state fmt.State, verb rune) {
	if math.IsNaN(float64(h)) {
		_, _ = fmt.Fprint(state, "random")
		return
	}
	_, _ = fmt.Fprintf(state, fmt.FormatString(state, verb), float64(h))
}

// Setting reads it off the scenario's simulation, with the law of one random quantity.
func (s ScenarioResult) Setting(name string) Setting {
	sim := s.Simulation
	setting := Setting{Law: sim.lawOf(name), Subjects: int(*sim.Subjects), Recording: sim.describeRecording()}
	setting.Hurst = SharedHurst(math.NaN())
	if sim.Model.Hurst != nil {
		setting.Hurst = SharedHurst(*sim.Model.Hurst)
	}
	if n := len(sim.Times); n > 0 {
		setting.Horizon, setting.Steps = sim.Times[n-1]-sim.Times[0], n-1
	} else {
		setting.Horizon, setting.Steps = *sim.Horizon, int(*sim.Steps)
	}
	return setting
}

func (sim Simulation) describeRecording() string {
	var parts []string
	add := func(name string, value *float64) {
		if value != nil {
			parts = append(parts, fmt.Sprintf("%s %.4g", name, *value))
		}
	}
	if sim.Dimensions != nil {
		add("dimensions", new(float64(*sim.Dimensions)))
	}
	add("mean steps", sim.MeanSteps)
	add("missed", sim.Missed)
	add("exposure", sim.Model.Exposure)
	var noise *float64
	_ = json.Unmarshal(sim.Model.Noise, &noise) // It stays nil if none was given.
	if noise != nil && *noise > 0 {
		add("noise", noise)
	}
	return strings.Join(parts, ", ")
}

// sources says of each quantity that has no law of its own what it follows from.
var sources = map[string]string{
	model.Alpha: "twice hurst", model.Diffusion: "from sigma and hurst",
	model.PhiOf(1): "as phi", model.PhiOf(2): "as phi",
}

// lawOf is "by group" if some group has a law of its own.
func (sim Simulation) lawOf(name string) string {
	pick := func(effects Raw, random map[string]Raw) Raw {
		if name == model.Phi && Given(effects) {
			return effects
		}
		return random[name]
	}
	if slices.ContainsFunc(sim.Groups, func(g SimulatedGroup) bool { return Given(pick(g.Effects, g.Random)) }) {
		return "by group"
	}
	if law := pick(sim.Effects, sim.Random); Given(law) {
		return describeLaw(law)
	}
	return cmp.Or(sources[name], "none")
}

// describeLaw writes a law as gamma(scale 0.9, shape 2).
func describeLaw(raw Raw) string {
	var fields map[string]any
	_ = json.Unmarshal(raw, &fields) // It was checked when the study began.
	var numbers []string
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if value, ok := fields[name].(float64); ok {
			numbers = append(numbers, fmt.Sprintf("%s %.3g", name, value))
		}
	}
	if numbers == nil {
		return fmt.Sprint(fields["law"])
	}
	return fmt.Sprintf("%s(%s)", fields["law"], strings.Join(numbers, ", "))
}
