package service

// This file chooses the format in which a job is stored: the earliest that holds it. Releases that read only an
// earlier one leave the job alone. They would otherwise pass over the fields that they do not know, and answer
// another question.

import (
	"slices"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/queue"
	"github.com/fracdens/fracdens/internal/wire"
)

// firstRequest has the fields of a request in format 1, and must never gain one.
type firstRequest struct {
	Simulation struct {
		Subjects, Horizon, Steps, Times, X0, Seed, Effects wire.Raw
		Model                                              firstModel
	}
	Model     firstModel
	Smoothing struct{ Kernel, Order, Bandwidth, BinWidth wire.Raw }
	Grid      struct{ Min, Max, Points wire.Raw }
	Input     struct {
		Layout, Subject, Time, Value, Step, TimeUnit, Origin, Where        wire.Raw
		Duplicates, Transform, Sheet, Delimiter, Decimal, DayFirst, Header wire.Raw
	}
	Scenarios []struct{ Subjects, Horizon, Steps, Hurst, Effects wire.Raw }

	Methods, Support, Level, Replicates, Curves, Effects, Seed wire.Raw
}

type firstModel struct{ A, B, Sigma, Hurst, Noise wire.Raw }

// formatFor judges a request, and the task that was made of it.
func formatFor(request wire.Request, t task) int {
	isNew := func(e equation) bool { return !e.isPapers() }
	if hasOnlyFirstFields(request) && !slices.ContainsFunc(equationsOf(t), isNew) && !hasNewData(t) {
		return queue.FirstFormat
	}
	return queue.LatestFormat
}

// hasNewData is for coordinates and errors, which the option value and trajectories bring with no new field.
func hasNewData(t task) bool {
	estimate, ok := t.(*estimateTask)
	if !ok || estimate.data == nil {
		return false
	}
	return estimate.data.Report.Coordinates != nil || estimate.data.Errors != nil
}

func hasOnlyFirstFields(request wire.Request) bool {
	document, err := json.Marshal(request)
	if err != nil || request.Input.Where.Compares() {
		return false
	}
	// Matching without case also passes over the underscores in names.
	strictly := json.JoinOptions(json.RejectUnknownMembers(true), json.MatchCaseInsensitiveNames(true))
	return json.Unmarshal(document, new(firstRequest), strictly) == nil
}

// equationsOf lists those that a task simulates or fits. A formula can ask for more than format 1 holds with no
// new field.
func equationsOf(t task) (equations []equation) {
	var fitted *equation
	var simulations []*simulation
	switch t := t.(type) {
	case *estimateTask:
		fitted, simulations = t.equation, []*simulation{t.simulation}
	case *studyTask:
		fitted, simulations = t.equation, t.scenarios
	case simulateTask:
		simulations = []*simulation{t.simulation}
	}
	if fitted != nil {
		equations = append(equations, *fitted)
	}
	for _, sim := range simulations {
		if sim != nil {
			equations = append(equations, sim.equation)
		}
	}
	return equations
}
