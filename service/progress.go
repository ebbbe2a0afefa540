package service

import "github.com/fracdens/fracdens/internal/wire"

// stages reports an estimate's progress in hundredths, as its stages take their turns.
type stages struct {
	report func(wire.Progress)
	// before sums the weights of the stages that have begun, and total those of all.
	before, total float64
	done          int
}

// The weights of an estimate's stages.
const (
	weightOfChoice    = 6
	weightOfFit       = 2
	weightOfDensities = 1
	weightOfForecast  = 3
)

func (t *estimateTask) stages(report func(wire.Progress)) *stages {
	s := &stages{report: report, total: weightOfFit + weightOfDensities, done: -1}
	if t.request.Auto {
		s.total += weightOfChoice
	}
	if t.request.Forecast != nil {
		s.total += weightOfForecast
	}
	return s
}

// begin returns a function that takes the share of the stage that is done.
func (s *stages) begin(weight float64) func(share float64) {
	const total = 100
	from := s.before
	s.before += weight
	advance := func(share float64) {
		if done := int(total * (from + weight*share) / s.total); done > s.done && s.report != nil {
			s.done = done
			s.report(wire.Progress{Done: min(done, total), Total: total})
		}
	}
	advance(0)
	return advance
}
