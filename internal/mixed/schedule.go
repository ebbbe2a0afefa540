package mixed

// A cohort's filter is dear to make, and cheap only if many subjects share it. Subjects with gaps, or with times of
// their own, share it with few. They go in bundles of sixteen instead, in which each vector lane makes its own filter.

import (
	"cmp"
	"slices"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/whiten"
)

// lane is a subject in a bundle. The grid is its cohort's, which may go on beyond its steps.
type lane struct {
	grid           *whiten.Grid
	subject, steps int
}

// schedule says how each subject is whitened.
type schedule struct {
	cohorts []*Cohort
	bundles [][]lane
	// cohortSteps counts the steps of the cohorts' grids, and bundledSteps those of the bundles' subjects.
	cohortSteps, bundledSteps int
}

func (s *schedule) addCohort(c *Cohort) {
	s.cohorts = append(s.cohorts, c)
	s.cohortSteps += c.Steps()
}

func (s *schedule) addBundle(bundle []lane) {
	s.bundles = append(s.bundles, bundle)
	for _, own := range bundle {
		s.bundledSteps += own.steps
	}
}

// newSchedule bundles the members of small cohorts, with others of about their length.
func newSchedule(cohorts []Cohort, steps func(subject int) int) (s schedule) {
	const (
		largestSmallCohort = 4
		// A bundle costs about as much as this many cohorts of its length.
		leastFilledLanes = 4
	)
	var small []*Cohort
	for i := range cohorts {
		if c := &cohorts[i]; len(c.Members) <= largestSmallCohort {
			small = append(small, c)
		} else {
			s.addCohort(c)
		}
	}
	slices.SortStableFunc(small, func(a, b *Cohort) int { return cmp.Compare(b.Steps(), a.Steps()) })
	for len(small) > 0 {
		var bundle []lane
		taken, stepsSaved := 0, 0
		for ; taken < len(small) && len(bundle)+len(small[taken].Members) <= lanes.Width; taken++ {
			c := small[taken]
			stepsSaved += c.Steps()
			for _, subject := range c.Members {
				bundle = append(bundle, lane{&c.Grid, subject, steps(subject)})
			}
		}
		if stepsSaved < leastFilledLanes*small[0].Steps() {
			s.addCohort(small[0])
			small = small[1:]
		} else {
			s.addBundle(bundle)
			small = small[taken:]
		}
	}
	return s
}

// scheduleUnder is the panel's own, unless each subject needs a covariance of its own.
func (p *Panel) scheduleUnder(s *system) schedule {
	if s.errorsFollowPath() {
		return newSchedule(p.cohortsUnder(s), p.stepsOf)
	}
	return p.schedule
}
