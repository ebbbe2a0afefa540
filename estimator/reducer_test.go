package estimator

import (
	"testing"

	"github.com/fracdens/fracdens/internal/fbm"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
	"github.com/fracdens/fracdens/simulator"
)

func TestTheSimulatorsSumsOfTheDriftGiveTheSameEffects(t *testing.T) {
	const subjects = 70
	m := model.Model{A: Must(model.OfX("sin(x) - 0.1*x^3")), Sigma: model.Constant(1), Hurst: 0.7}
	times := fbm.EvenTimes(0, 5, 100)
	s := Must(simulator.New(t.Context(), simulator.Spec{Model: m, Times: times, Effects: Must(simulator.Gamma(2, 1))}))
	r := Must(NewReducer(t.Context(), m, times))
	got, want := r.NewEffects(subjects), r.NewEffects(subjects)
	Check(s.Blocks(t.Context(), 1, 0, subjects, func(b *model.Block) error { return r.Reduce(want, b) }))
	Check(s.WeighedBlocks(t.Context(), 1, 0, subjects, r.Weighing(), func(b *model.Block) error {
		if len(b.DriftSums) != 2 {
			t.Errorf("a block has %d sums of the drift, want 2", len(b.DriftSums))
		}
		return r.Reduce(got, b)
	}))
	for i := range subjects {
		Near(t, "a corrected effect", got.Corrected[i], want.Corrected[i], 1e-12)
		Near(t, "a GLS effect", got.GLS[i], want.GLS[i], 1e-12)
	}
}
