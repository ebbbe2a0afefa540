package choose

// The parts of large data on which models are tried.

import (
	"maps"
	"slices"

	"github.com/fracdens/fracdens/internal/track"
	"github.com/fracdens/fracdens/model"
)

// usualCost is that of the first part, and confirmingCost of the second.
const (
	usualCost      = 12_000
	confirmingCost = 120_000
	// partSlack is the factor by which all the subjects may exceed a part's cost, and still be taken whole.
	partSlack = 1.3
)

// A part has at least fewestInPart subjects and perCovariate more for each covariate, and fewestInGroup of each group.
const fewestInPart, fewestInGroup, perCovariate = 16, 3, 4

// costOf counts the steps, and again those of each distinct run of times, which need a filter of their own.
func costOf(subjects []model.Subject) int {
	const perGridStep = 8
	longest := map[[3]float64]int{}
	for _, s := range subjects {
		key := [3]float64{s.Times[0], s.Times[1], s.Times[min(len(s.Times)-1, 8)]}
		longest[key] = max(longest[key], len(s.Times)-1)
	}
	cost := stepsOf(subjects)
	for steps := range maps.Values(longest) {
		cost += perGridStep * steps
	}
	return cost
}

// partsOf returns the part to search, and a larger one, which is nil if the first is all.
func partsOf(subjects []model.Subject, e model.Equation) (first, second []model.Subject) {
	const share, fewestPoints = 40, 100
	whole := costOf(subjects)
	wanted := min(max(usualCost, whole/share), confirmingCost/2)
	if float64(whole) < partSlack*float64(wanted) {
		return subjects, nil
	}
	first, second = someOf(subjects, e, float64(wanted)/float64(whole)), subjects
	if float64(whole) > partSlack*confirmingCost {
		second = someOf(subjects, e, confirmingCost/float64(whole))
	}
	// Few and long paths keep every so many points, which still show the drift.
	if every := costOf(first) / wanted; every > 1 {
		first = slices.Clone(first)
		for i, s := range first {
			first[i].Path = everyKth(s.Path, min(every, max(1, len(s.Times)/fewestPoints)))
		}
	}
	return first, second
}

// someOf returns a share of each group, and enough to fit the covariates.
func someOf(subjects []model.Subject, e model.Equation, share float64) (part []model.Subject) {
	share = max(share, float64(fewestInPart+perCovariate*len(e.Covariates))/float64(len(subjects)))
	members := map[string][]int{}
	for i, s := range subjects {
		members[s.Group] = append(members[s.Group], i)
	}
	var chosen []int
	for own := range maps.Values(members) {
		for _, k := range track.Spread(len(own), max(fewestInGroup, int(share*float64(len(own))))) {
			chosen = append(chosen, own[k])
		}
	}
	for _, i := range slices.Sorted(slices.Values(chosen)) {
		part = append(part, subjects[i])
	}
	return part
}

func everyKth(path model.Path, k int) model.Path {
	thin := model.Path{ID: path.ID}
	for point := 0; point < len(path.Times); point += k {
		thin.Times, thin.Values = append(thin.Times, path.Times[point]), append(thin.Values, path.Values[point])
	}
	return thin
}

func typicalStepOf(subjects []model.Subject) float64 {
	span := 0.0
	for _, s := range subjects {
		span += s.Times[len(s.Times)-1] - s.Times[0]
	}
	return span / float64(stepsOf(subjects))
}
