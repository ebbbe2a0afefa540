package choose

// A round is the fits that the search asks for at once. None of them depends on another.

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/parallel"
	"github.com/fracdens/fracdens/model"
)

// task is one fit to the search's present part.
type task struct {
	choices choices
	model   Model
	// allowance is the work after which it is given up.
	allowance int64
}

// outcome is what came of a task. A Journal stores it, so its exported fields keep their names.
type outcome struct {
	// Failed is set if the model was ruled out, and then only Work counts.
	Failed bool
	// Work is in the units of a mixed.Meter.
	Work int64
	// BIC includes the transform's Jacobian. The next fields are a Fit's.
	BIC                   float64
	IsFlawed, NoiseIsZero bool
	Tracks                TrackFindings
	// TimePattern is only found for a Journal.
	TimePattern float64

	// mixed and failure are nil in an outcome that was read back.
	mixed   *mixed.Fit
	failure error
}

// fitRound returns the tasks' outcomes, or a *Pause.
func (s *search) fitRound(ctx context.Context, tasks []task) ([]*outcome, error) {
	if s.journal != nil {
		return s.recallOrFit(ctx, tasks)
	}
	return s.fitAll(ctx, tasks)
}

func (s *search) fitAll(ctx context.Context, tasks []task) ([]*outcome, error) {
	outcomes := make([]*outcome, len(tasks))
	var counting sync.Mutex
	return outcomes, parallel.For(ctx, len(tasks), func(ctx context.Context, k int) (err error) {
		outcomes[k], err = s.fit(ctx, tasks[k])
		counting.Lock()
		defer counting.Unlock()
		s.countTried(tasks[k])
		return err
	})
}

func (s *search) countTried(t task) {
	s.tried[t.choices] = true
	s.fits++
	s.Progress(shareDone(s.fits))
}

// shareDone guesses, since the number of fits is not known until the end.
func shareDone(fits int) float64 {
	const usualFits = 30
	return 1 - math.Exp(-2*float64(fits)/usualFits)
}

// fit returns no error that only rules out the model.
func (s *search) fit(ctx context.Context, t task) (*outcome, error) {
	ctx, release := memory.Scope(ctx)
	defer release()
	meter := &mixed.Meter{Allowance: t.allowance}
	subjects := t.model.Apply(s.part)
	fit, err := s.Fit(meter.With(ctx), subjects, t.model)
	o := &outcome{Work: min(meter.Used(), t.allowance)}
	if isOfTheModel(err) {
		o.Failed, o.failure = true, err
		return o, nil
	}
	if err != nil {
		return nil, err
	}
	o.BIC = fit.BIC + s.jacobian(t.model, subjects)
	o.IsFlawed, o.NoiseIsZero, o.Tracks, o.mixed = fit.IsFlawed, fit.NoiseIsZero, fit.Tracks, fit.Mixed
	if s.journal != nil && o.mixed != nil {
		o.TimePattern = o.mixed.TimePattern()
	}
	return o, nil
}

// isOfTheModel reports whether an error only rules out the model that was tried.
func isOfTheModel(err error) bool {
	_, isUnidentified := errors.AsType[mixed.Unidentified](err)
	return isUnidentified || errors.Is(err, mixed.ErrTooDear) || errors.Is(err, model.ErrInvalid)
}

// asFit is nil for a failure.
func (o *outcome) asFit() *Fit {
	if o.Failed {
		return nil
	}
	return &Fit{
		BIC: o.BIC, IsFlawed: o.IsFlawed, NoiseIsZero: o.NoiseIsZero, Tracks: o.Tracks, Mixed: o.mixed,
		storedPattern: o.TimePattern,
	}
}
