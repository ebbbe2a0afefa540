package service

// The change to a request that mends each warning. None is offered unless the data and the request allow it.

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/track"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// mend is what to do about a warning.
type mend struct {
	// advice replaces that of the warning's message, unless it is empty.
	advice string
	// change may be nil. It gets a copy of the request and of its model, and must not write into their lists.
	change func(*wire.Request)
	// needsUser is set for what auto never tries.
	needsUser bool
}

var estimated = wire.Raw(`"estimate"`)

func (a *adviser) mendFor(w fault.Warning) mend {
	found := fault.FindingOf(w)
	switch w.Code {
	case "tracks_suspected":
		return a.toTracks()
	case "only_velocity_varies":
		return a.withOwnDiffusion()
	case "level_is_start":
		if a.coordinates != nil || a.dimensions() > 1 {
			return a.toTracks()
		}
	case "drift_suspected":
		return a.withPullBack(found.Name)
	case "shared_drift":
		if strings.Contains(w.Message, "b = 1") { // The other kind, of one frame at a time, has no formula.
			return mend{change: func(r *wire.Request) { r.Model.B = wire.Raw("1") }}
		}
	case "transform_suspected":
		return a.withLogarithms("")
	case "noise_suspected":
		return withNoise()
	case "blur_suspected":
		return a.withBlur()
	case "hurst_confounded":
		return a.withoutMemory()
	case "coordinates_differ":
		return a.withoutZ(w)
	case "column_explains_effects":
		return a.withColumn(found)
	case "outlying_subjects":
		return a.withOwnSigma()
	case "parameter_at_bound":
		return a.offBound(found.Cause)
	case "not_identified", "fit_not_converged":
		if a.hasErrorsByPoint() || a.equation.terms.OwnHurst { // Then noise or hurst cannot simply be given.
			return mend{advice: "A simpler model may do, such as hurst 0.5 with sigma alone in random."}
		}
	case "no_heterogeneity":
		return a.withShared(found)
	case "support_ignored":
		return mend{change: func(r *wire.Request) { r.Support = nil }, needsUser: true}
	}
	return mend{}
}

// ofOtherEffects is for a mend after which the first quantity has another meaning. A range that was given for it
// would be wrong, and may be refused.
func (a *adviser) ofOtherEffects(m mend) mend {
	if a.request.Support == nil && a.request.Grid.Min == nil && a.request.Grid.Max == nil {
		return m
	}
	change := m.change
	m.advice += " Leave out support and the grid's ends, since the effects will be on another scale."
	m.change = func(r *wire.Request) {
		change(r)
		r.Support, r.Grid.Min, r.Grid.Max = nil, nil, nil
	}
	return m
}

// random lists what the fitted model has random.
func (a *adviser) random() (names wire.Texts) {
	for _, name := range a.equation.terms.Quantities {
		names = append(names, wire.Text(name))
	}
	return names
}

func (a *adviser) randomWithout(name string) wire.Texts {
	return slices.DeleteFunc(a.random(), func(other wire.Text) bool { return string(other) == name })
}

func (a *adviser) hasErrorsByPoint() bool { return a.data != nil && a.data.Errors != nil }

// ofTracks returns what tracks should have random, and that in words.
func (a *adviser) ofTracks() (wire.Texts, string) {
	if a.given.Hurst != nil {
		return wire.Texts{model.Sigma}, "sigma"
	}
	return wire.Texts{model.Sigma, model.Hurst}, "sigma and hurst"
}

// toTracks keeps what the request says of the recording and of H, and drops its formulas.
func (a *adviser) toTracks() mend {
	random, inWords := a.ofTracks()
	var steps []string
	addsCoordinates := a.coordinates != nil && a.request.Forecast == nil // A forecast is of one coordinate.
	if addsCoordinates {
		steps = append(steps, "value "+fault.Quote(strings.Join(a.coordinates, ",")))
	}
	if wire.Given(a.given.A) || wire.Given(a.given.B) || wire.Given(a.given.Sigma) {
		steps = append(steps, "no a, b or sigma")
	}
	lacksNoise := !a.equation.noiseGiven && !a.hasErrorsByPoint()
	if lacksNoise {
		steps = append(steps, `noise "estimate"`)
	}
	advice := fmt.Sprintf("Fit them as tracks, with %s.", strings.Join(append(steps, inWords+" in random"), ", "))
	return a.ofOtherEffects(mend{advice: advice, needsUser: true, change: func(r *wire.Request) {
		r.Model.A, r.Model.B, r.Model.Sigma, r.Model.Random = nil, nil, nil, random
		if lacksNoise {
			r.Model.Noise = estimated
		}
		if addsCoordinates {
			r.Input.Value = columnNames(a.coordinates)
		}
	}})
}

// columnNames joins them as a user would, unless one has a comma of its own.
func columnNames(names []string) (value wire.ColumnNames) {
	if !strings.Contains(strings.Join(names, ""), ",") {
		return wire.ColumnNames{wire.Text(strings.Join(names, ","))}
	}
	for _, name := range names {
		value = append(value, wire.Text(name))
	}
	return value
}

func (a *adviser) withOwnDiffusion() mend {
	random, inWords := a.ofTracks()
	return a.ofOtherEffects(mend{
		advice: fmt.Sprintf("Put %s in random.", inWords),
		change: func(r *wire.Request) { r.Model.Random = random },
	})
}

// withPullBack is for a request that has no a.
func (a *adviser) withPullBack(rate string) mend {
	if a.has("transform_suspected") {
		return a.withLogarithms("The scale of the values may be the cause. ")
	}
	drift := strconv.Quote("-" + rate + "*x")
	return a.ofOtherEffects(mend{
		advice: fmt.Sprintf("Estimate again with a = %s.", drift),
		change: func(r *wire.Request) { r.Model.A = wire.Raw(drift) },
	})
}

func (a *adviser) withLogarithms(reason string) mend {
	return a.ofOtherEffects(mend{
		advice: reason + `Estimate again with transform = "log".`,
		change: func(r *wire.Request) { r.Input.Transform = "log" },
	})
}

func withNoise() mend { return mend{change: func(r *wire.Request) { r.Model.Noise = estimated }} }

func (a *adviser) withBlur() mend {
	const digits = 10 // Enough to drop the rounding of the times' differences
	frame := strconv.FormatFloat(float64(a.answer.Tracks.Frame), 'g', digits, 64)
	exposure, _ := strconv.ParseFloat(frame, 64)
	switch {
	case a.data != nil && track.CheckExposure(a.data.Paths, exposure) != nil:
		return mend{advice: "Give the exposure, which may be no longer than the shortest step."}
	case a.request.Forecast != nil:
		return mend{
			advice: "Give the frame's length as exposure, and leave out the forecast, which cannot allow for blur.",
			change: func(r *wire.Request) { r.Model.Exposure, r.Forecast = &exposure, nil },
		}
	}
	return mend{change: func(r *wire.Request) { r.Model.Exposure = &exposure }}
}

func (a *adviser) withoutMemory() mend {
	advice := ""
	if a.hasErrorsByPoint() { // The usual advice also offers to give noise.
		advice = "Prefer that simpler model (hurst 0.5, and not in random)."
	}
	return mend{advice: advice, change: func(r *wire.Request) {
		r.Model.Hurst = new(0.5)
		if !a.equation.terms.OwnHurst {
			return
		}
		if r.Model.Random = a.randomWithout(model.Hurst); len(r.Model.Random) == 0 {
			r.Model.Random = wire.Texts{model.Sigma}
		}
		if a.equation.terms.Quantities[0] == model.Hurst {
			r.Support, r.Grid.Min, r.Grid.Max = nil, nil, nil
		}
	}}
}

// withoutZ is for a file whose third coordinate is the one that differs.
func (a *adviser) withoutZ(w fault.Warning) mend {
	const plane = 2
	names := a.answer.Input.Coordinates
	if a.dimensions() <= plane || len(names) <= plane || !strings.Contains(w.Message, "coordinate 3") {
		return mend{}
	}
	return mend{needsUser: true, change: func(r *wire.Request) {
		r.Input.Value = columnNames(names[:plane])
		r.Input.Scale = r.Input.Scale[:min(plane, len(r.Input.Scale))]
	}}
}

// withColumn makes it the group or a covariate.
func (a *adviser) withColumn(found fault.Finding) mend {
	columns := a.answer.Subjects.Columns
	values := columns[slices.IndexFunc(columns, func(c wire.Column) bool { return c.Name == found.Name })].Values
	isNoNumber := func(text string) bool {
		value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		return err != nil || !numeric.Finite(value)
	}
	levels := len(slices.Compact(slices.Sorted(slices.Values(values))))
	canGroup := a.data != nil && a.answer.Input.Group == "" && levels <= a.service.limits.Groups
	switch name := wire.Text(found.Name); {
	case slices.Contains(values, ""):
		return mend{advice: "Some subjects have no value in it. Fill those in, and it can be used."}
	case canGroup && found.Cause != fault.AsSlope:
		return mend{advice: "Estimate again with it as the group.", needsUser: true, change: func(r *wire.Request) {
			r.Input.Group = name
		}}
	case slices.ContainsFunc(values, isNoNumber) && a.answer.Input.Group == "":
		return mend{advice: "It has more values than this service takes groups."}
	case slices.ContainsFunc(values, isNoNumber):
		return mend{advice: "Only one column can be the group. To use both, join them in one column of the file."}
	default:
		return mend{advice: "Estimate again with it as a covariate.", needsUser: true, change: func(r *wire.Request) {
			r.Model.Covariates = append(slices.Clip(r.Model.Covariates), name)
		}}
	}
}

// withOwnSigma takes one outlier, or one in hundreds, for a fault of those paths and not of the model.
func (a *adviser) withOwnSigma() mend {
	const fewest, leastShare = 2, 0.005
	outliers := len(a.answer.Diagnostics.Outliers)
	switch {
	case a.isOfTracks() || a.equation.terms.OwnSigma:
		return mend{}
	case outliers < fewest || float64(outliers) < leastShare*float64(len(a.answer.Subjects.ID)):
		return mend{advice: "They are too few to say that each subject has its own sigma."}
	case a.data != nil && a.equation.Noise == 0 && slices.ContainsFunc(a.data.Paths, isStraight):
		return mend{advice: "Some paths have no noise at all. Leave those out, and sigma can be random."}
	}
	return mend{
		advice: `The subjects do not seem to share one sigma: add "sigma" to random.`,
		change: func(r *wire.Request) { r.Model.Random = append(a.random(), model.Sigma) },
	}
}

func (a *adviser) offBound(cause fault.Cause) mend {
	switch {
	case cause == fault.HurstLow && !a.equation.estimateNoise && a.equation.Noise == 0:
		return withNoise()
	case cause == fault.NoiseAtZero && !a.answer.Fit.Parameters[model.Hurst].AtBound:
		return mend{change: func(r *wire.Request) { r.Model.Noise = nil }}
	}
	return mend{}
}

// withShared takes a quantity out of random, if another stays.
func (a *adviser) withShared(found fault.Finding) mend {
	// Short of this, the subjects that outlying_subjects would name could bring σ back.
	const plainlyShared = 0.1
	name, others := found.Quantity, a.randomWithout(found.Quantity)
	if found.Cause != fault.Shared {
		return mend{}
	}
	stays := mend{advice: "Longer paths would tell more."}
	variesInOtherCoordinate := false
	for c := 1; name == model.Phi && c < a.dimensions(); c++ {
		variesInOtherCoordinate = variesInOtherCoordinate || !a.isShared(model.PhiOf(c))
	}
	switch {
	case len(others) == 0 || len(others) == len(a.random()) || variesInOtherCoordinate:
		return stays
	case name == model.Sigma && (a.isOfTracks() || a.answer.Random[name].VariesP < plainlyShared):
		return stays
	}
	m := mend{advice: "Take it out of random.", change: func(r *wire.Request) { r.Model.Random = others }}
	if name == model.Phi && !wire.Given(a.given.B) && !a.isOfTracks() {
		m.advice = "Take it out of random, and give b = 1 to keep the value that all share."
		m.change = func(r *wire.Request) { r.Model.Random, r.Model.B = others, wire.Raw("1") }
	}
	if a.equation.terms.Quantities[0] == name {
		return a.ofOtherEffects(m)
	}
	return m
}

func (a *adviser) isShared(name string) bool {
	return slices.ContainsFunc(a.answer.Warnings, func(w fault.Warning) bool {
		found := fault.FindingOf(w)
		return found.Cause == fault.Shared && found.Quantity == name
	})
}
