package format

import (
	"math/rand/v2"
	"testing"
)

func TestTheLastQuotesTellWhereTheLastRecordEnds(t *testing.T) {
	const letters, trials = "aaa,,\"\"\n\n\r# ", 20_000
	rng := rand.New(rand.NewPCG(1, 2))
	spared := 0
	for range trials {
		data := make([]byte, rng.IntN(40))
		for i := range data {
			data[i] = letters[rng.IntN(len(letters))]
		}
		late := lateRecordEnd(data)
		if got, want := recordEndAfter(data, late), recordEndAfter(data, 0); got != want {
			t.Fatalf("%q: got %d, want %d", data, got, want)
		}
		if late > 0 {
			spared++
		}
	}
	if spared < trials/10 {
		t.Errorf("only %d searches began late", spared)
	}
}
