package forecast

import (
	"math"
	"slices"
	"testing"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/model"
)

func TestANewSubjectIsTriedWithinTheDataIfMostHavePassed(t *testing.T) {
	const points = 11
	var subjects []model.Subject
	for i := range 8 { // They end at 10 to 17.
		path := model.Path{Times: numeric.Span(0, 10, points), Values: numeric.Span(0, float64(10+i), points)}
		subjects = append(subjects, model.Subject{Path: path})
	}
	for _, c := range []struct {
		threshold float64
		isWithin  bool
	}{{math.NaN(), false}, {15.5, false}, {13.5, true}} {
		var ofKnown, ofNew int
		for _, f := range foldsFor(Problem{Subjects: subjects, Times: []float64{5, 20}, Threshold: c.threshold}) {
			ends, wholes := f.cases(subjects, 1)
			ofKnown, ofNew = ofKnown+len(ends), ofNew+len(wholes)
			someAreWhole := slices.Contains(f.points, points)
			if len(ends) > 0 && someAreWhole || len(wholes) > 0 && someAreWhole != c.isWithin {
				t.Errorf("threshold %g: %+v", c.threshold, f)
			}
		}
		if ofKnown == 0 || ofNew == 0 {
			t.Errorf("threshold %g: %d and %d cases", c.threshold, ofKnown, ofNew)
		}
	}
}
