package mixed

// A search among models must end in time, and must not depend on the machine. So fits count their work, in units of
// about a nanosecond.

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/fracdens/fracdens/internal/whiten"
)

// Meter counts the work of one fit at a time.
type Meter struct {
	// Allowance is the work after which the fit stops with ErrTooDear.
	Allowance int64
	used      atomic.Int64
}

// ErrTooDear says that a fit has used up its allowance.
var ErrTooDear = errors.New("the fit takes too long")

type meterKey struct{}

// With returns a context in which fits count their work here.
func (m *Meter) With(ctx context.Context) context.Context {
	return context.WithValue(ctx, meterKey{}, m)
}

// Used returns the work so far.
func (m *Meter) Used() int64 { return m.used.Load() }

func charge(ctx context.Context, work int) error {
	m, _ := ctx.Value(meterKey{}).(*Meter)
	if m != nil && m.used.Add(int64(work)) > m.Allowance {
		return ErrTooDear
	}
	return nil
}

// workOfPass is that of the statistics under some systems.
func (p *Panel) workOfPass(plan schedule, accuracy whiten.Accuracy, systems []*system) int {
	s := systems[0]
	order := 1
	if s.Hurst != 0.5 {
		order = int(accuracy) + 4
	}
	shared, own := s.firstColumn(), 1
	for column := range s.columns {
		if s.followsPath(column) {
			own++
		} else {
			shared++
		}
	}
	perStep := own * (6 + order/4 + (own+shared)/4)
	if !s.isAffine {
		perStep += 10 + 14*(own-1) + shared/2
	}
	if s.OfState != nil {
		perStep += 110
	}
	perGridStep := 60 + order*order + shared*(45+2*order+2*shared)
	perBundledStep := 10 + order*order/8 + shared*(45+order/4+shared/4)
	ofFilters := 9000*len(plan.cohorts) + plan.cohortSteps*perGridStep +
		20_000*len(plan.bundles) + plan.bundledSteps*perBundledStep
	size := own + shared
	return ofFilters + len(systems)*(p.Increments*perStep+len(p.Paths)*(100+2*size*size))
}

// workOfSum is that of one sum over the subjects.
func (p *population) workOfSum() int {
	each := 250 + 6*p.size()*p.size()
	switch {
	case p.canPool():
		each = 20
	case p.table.varies():
		each *= 11
	case p.ownSigma:
		each *= 3
	}
	return 4000 + p.count()*p.count()*p.count()/4 + each*len(p.data.Paths)
}
