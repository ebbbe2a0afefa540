package mixed

// A subject's statistics are all that the likelihood needs of it. Let Z hold its columns, y its residuals with their
// coefficients at the origin, and v = (δ, −1) for a change δ of those. With its noise scaled by τ, twice the
// negative log-likelihood of its n steps is
//
//	n·log 2πτ² + logVolume + vᵀGv/τ² + vᵀFv,   G = [Z y]ᵀC⁻¹[Z y].
//
// logVolume is log det C − 2 log J, and F is what δ does to the Jacobian J.

import (
	"context"

	"github.com/fracdens/fracdens/internal/lanes"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/internal/whiten"
)

// statistics holds every subject's, under one system.
type statistics struct {
	// size is that of G, and stride the count of one subject's numbers.
	size, stride int
	numbers      []float64
}

func newStatistics(s *system, subjects int) statistics {
	size := s.firstColumn() + len(s.columns) + 1
	stride := 1 + packedSize(size)
	if s.expandsJacobian() {
		stride += packedSize(size)
	}
	return statistics{size, stride, make([]float64, subjects*stride)}
}

// firstColumn is the index in G of the drift's first column.
func (s *system) firstColumn() int {
	if s.latentStart {
		return 1
	}
	return 0
}

// sortColumns returns indices in G: of the columns that subjects share if they share their times, and of those that
// follow the path, with y last.
func (s *system) sortColumns() (shared, own []int) {
	if s.latentStart {
		shared = append(shared, 0)
	}
	for j := range s.columns {
		if s.followsPath(j) {
			own = append(own, s.firstColumn()+j)
		} else {
			shared = append(shared, s.firstColumn()+j)
		}
	}
	return shared, append(own, s.firstColumn()+len(s.columns))
}

// record is one subject's numbers.
type record []float64

func (s statistics) of(subject int) record { return s.numbers[subject*s.stride:][:s.stride] }

func (r record) logVolume() *float64 { return &r[0] }

// gram is G.
func (r record) gram(size int) packed { return packed(r[1:][:packedSize(size)]) }

// jacobian is F, and is empty if that is 0.
func (r record) jacobian(size int) packed { return packed(r[1+packedSize(size):]) }

// statistics returns those under each of the systems, which may differ only in the drift that is no column.
func (p *Panel) statistics(ctx context.Context, accuracy whiten.Accuracy, systems ...*system) ([]statistics, error) {
	return p.statisticsBy(ctx, p.scheduleUnder(systems[0]), accuracy, systems)
}

func (p *Panel) statisticsBy(
	ctx context.Context, plan schedule, accuracy whiten.Accuracy, systems []*system,
) ([]statistics, error) {
	if err := charge(ctx, p.workOfPass(plan, accuracy, systems)); err != nil {
		return nil, err
	}
	all := make([]statistics, len(systems))
	for j, s := range systems {
		all[j] = newStatistics(s, len(p.Paths))
	}
	return all, parallel.For(ctx, len(plan.cohorts)+len(plan.bundles), func(ctx context.Context, index int) error {
		if index >= len(plan.cohorts) {
			return p.addBundle(ctx, plan.bundles[index-len(plan.cohorts)], accuracy, systems, all)
		}
		cohort := plan.cohorts[index]
		covariance, err := systems[0].covariance(&cohort.Grid, p.Paths[cohort.Members[0]].Values)
		if err != nil {
			return err
		}
		pass := &pass{panel: p, cohort: cohort, systems: systems, results: all}
		pass.design, pass.filter = newDesign(covariance, systems...), whiten.NewFilter(covariance, accuracy)
		defer pass.filter.Release()
		return pass.run(ctx)
	})
}

// loadSeries puts a stretch of a subject's path in one lane of rows: each column that follows the path, and then y.
// It adds the stretch's Jacobian to the subject's statistics.
func (p *Panel) loadSeries(r *stretch, subject int, result statistics, rows [][]lanes.Row, lane int) {
	r.coefficients = p.originOf(r.coefficients, r.system, subject)
	y := lanes.Flat(rows[len(rows)-1])[lane:]
	logJacobian, done := r.writeAffine(y, lanes.Width, r.coefficients)
	if !done {
		logJacobian = r.compute(r.coefficients)
		r.scatter(y, lanes.Width, r.y)
		for j, column := range r.columns {
			if r.followsPath(j) {
				r.scatter(lanes.Flat(rows[0])[lane:], lanes.Width, column)
				rows = rows[1:]
			}
		}
	}
	own := result.of(subject)
	*own.logVolume() -= 2 * logJacobian
	if form := own.jacobian(result.size); len(form) > 0 {
		r.addJacobian(form, r.firstColumn(), result.size-1)
		*own.logVolume() -= float64(len(r.x) - 1)
	}
}

// originOf returns the coefficients about which a subject's residuals are taken, in room that it may reuse.
func (p *Panel) originOf(room []float64, s *system, subject int) []float64 {
	room = append(room[:0], s.origin...)
	if p.roughEffects != nil {
		room[0] = p.roughEffects[subject]
	}
	return room
}

// cohortsUnder gives each subject a cohort of its own, if it needs its own covariance.
func (p *Panel) cohortsUnder(s *system) (cohorts []Cohort) {
	if !s.errorsFollowPath() {
		return p.Cohorts
	}
	for _, c := range p.Cohorts {
		for k, i := range c.Members {
			alone := Cohort{Grid: c.Grid, Members: c.Members[k : k+1]}
			points := len(p.Paths[i].Times)
			alone.Times, alone.Midpoints = c.Times[:points], c.Midpoints[:points-1]
			cohorts = append(cohorts, alone)
		}
	}
	return cohorts
}
