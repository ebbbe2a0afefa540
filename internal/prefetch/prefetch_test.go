package prefetch

import (
	"slices"
	"testing"
)

func TestAnyListIsLeftAsItWas(t *testing.T) {
	list := slices.Repeat([]byte{7}, 3*longest)
	for _, end := range []int{1, 2, 64, 65, len(list)} {
		Slice(list[1:end])
	}
	if slices.Min(list) != 7 || slices.Max(list) != 7 {
		t.Error("the list has changed")
	}
}
