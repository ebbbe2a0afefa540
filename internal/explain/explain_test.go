package explain

import (
	"slices"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
)

var (
	values  = []float64{1, 2, 4, 3, 7, 5, 9, 8}
	weights = slices.Repeat([]float64{0.01}, len(values))
)

// From SciPy 1.10: stats.f_oneway([1, 2, 4], [3, 7], [5, 9, 8]) and stats.linregress(range(1, 9), values).
func TestPValuesMatchSciPy(t *testing.T) {
	Near(t, "groups", By(strings.Fields("a a a b b c c c"), values, weights).PValue, 0.0790350073, 1e-9)
	slope := By(strings.Fields("1 2 3 4 5 6 7 8,0"), values, weights)
	Near(t, "slope", slope.PValue, 0.0014390796, 1e-9)
	if !slope.AsSlope {
		t.Error("the numbers were taken for groups")
	}
}

func TestNamesOfSubjectsExplainNothing(t *testing.T) {
	for _, texts := range []string{"a,b,c,d,e,f,g,h", "a,a,a,a,a,a,a,b", "1,1,1,1,1,1,1,1", ",,,,,,1,2"} {
		Near(t, texts, By(strings.Split(texts, ","), values, weights).PValue, 1, 0)
	}
}
