package estimator

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// roster is the subjects, sorted into their groups.
type roster struct {
	paths []model.Path
	// given is nil if there were only paths.
	given  []model.Subject
	traits mixed.Traits
	// grouping is what the groups go by. groups names them in sorted order, and members lists each one's subjects.
	grouping string
	groups   []string
	members  [][]int
	// cluster numbers each track's, of so many clusters. It is nil if they have none.
	cluster  []int
	clusters int
}

// A fit solves for a mean in each group and a slope on each covariate, so its time grows as the cube of their number.
const (
	mostGroups     = 500
	mostCovariates = 28
)

func (r *roster) hasTraits() bool { return len(r.groups)+len(r.traits.Covariates) > 0 }

// whole returns the subjects, with all that they carry.
func (r *roster) whole() []model.Subject {
	if r.given != nil {
		return r.given
	}
	subjects := make([]model.Subject, len(r.paths))
	for i, path := range r.paths {
		subjects[i].Path = path
	}
	return subjects
}

func newRoster(subjects []model.Subject, e model.Equation) (*roster, error) {
	r := &roster{paths: make([]model.Path, len(subjects)), given: subjects, grouping: e.Group}
	for i, s := range subjects {
		r.paths[i] = s.Path
	}
	if len(subjects) == 0 {
		return r, nil
	}
	return r, cmp.Or(r.addGroups(subjects), r.addCovariates(subjects, e.Covariates))
}

func (r *roster) addGroups(subjects []model.Subject) error {
	const field = "Equation.Group"
	if r.grouping == "" {
		return nil
	}
	members := map[string][]int{}
	for i, s := range subjects {
		if s.Group == "" {
			return reject.Invalid(field, "subject %s has no %s; give it one, or leave that subject out",
				quote.Text(s.ID), quote.Text(r.grouping))
		}
		members[s.Group] = append(members[s.Group], i)
	}
	if len(members) > mostGroups {
		return reject.Limit(field, "%s makes %d groups, and at most %d can be fitted; "+
			"join some, or if it is a number, make it a covariate", quote.Text(r.grouping), len(members), mostGroups)
	}
	r.groups = sortNames(slices.Collect(maps.Keys(members)))
	r.traits.Groups, r.traits.Group = len(r.groups), make([]int, len(subjects))
	for g, name := range r.groups {
		if own := members[name]; len(own) == 1 {
			return reject.Invalid(field, "the group %s has only the subject %s, and a group needs two; "+
				"join it to another, or leave it out", quote.Text(name), quote.Text(subjects[own[0]].ID))
		}
		r.members = append(r.members, members[name])
		for _, i := range members[name] {
			r.traits.Group[i] = g
		}
	}
	return nil
}

// sortNames goes by their values if all are numbers, so that 2 comes before 10.
func sortNames(names []string) []string {
	slices.Sort(names)
	numbers := map[string]float64{}
	for _, name := range names {
		value, err := strconv.ParseFloat(name, 64)
		if err != nil {
			return names
		}
		numbers[name] = value
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(numbers[a], numbers[b]) })
	return names
}

func (r *roster) addCovariates(subjects []model.Subject, names []string) error {
	if len(names) > mostCovariates {
		return reject.Limit("Equation.Covariates", "at most %d covariates can be fitted; use fewer", mostCovariates)
	}
	for c, name := range names {
		covariate := mixed.Covariate{Name: name, Values: make([]float64, len(subjects))}
		for i, s := range subjects {
			if c >= len(s.Covariates) || !numeric.Finite(numeric.Square(s.Covariates[c])) {
				return reject.Invalid(fmt.Sprintf("Equation.Covariates[%d]", c),
					"subject %s has no value of %s, or none of moderate size; give it one, or leave that subject out",
					quote.Text(s.ID), quote.Text(name))
			}
			covariate.Values[i] = s.Covariates[c]
		}
		r.traits.Covariates = append(r.traits.Covariates, covariate)
	}
	return nil
}

// centres returns the covariates' means.
func (r *roster) centres() (means []float64) {
	for _, c := range r.traits.Covariates {
		means = append(means, stat.Mean(c.Values, nil))
	}
	return means
}

// setRow writes a subject's row of the regression on groups and covariates.
func (r *roster) setRow(row *mat.VecDense, subject int, centres []float64) {
	row.Zero()
	row.SetVec(0, 1)
	if r.traits.Groups > 0 {
		row.SetVec(r.traits.Group[subject], 1)
	}
	for c, covariate := range r.traits.Covariates {
		row.SetVec(max(1, r.traits.Groups)+c, covariate.Values[subject]-centres[c])
	}
}
