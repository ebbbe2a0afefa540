// This file finds the values at a few ranks among many, by Hoare's selection: a quicksort that leaves alone the parts
// that hold none of those ranks. Unlike the library's sort, it can yield and stop.

package plots

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strconv"
)

// comparisonsPerYield take under a millisecond.
const comparisonsPerYield = 1 << 14

// indicesAtRanks returns the index of the value at each rank, as a stable sort would place them, or nil if the task
// has failed. The ranks must rise.
func indicesAtRanks(t *task, values []float64, ranks []int) []int {
	if !t.reserve(len(values) * strconv.IntSize / 8) {
		return nil
	}
	s := selection{task: t, values: values, order: make([]int, len(values))}
	for i := range s.order {
		s.order[i] = i
	}
	s.place(ranks, 0, len(values))
	if t.err != nil {
		return nil
	}
	indices := make([]int, len(ranks))
	for k, rank := range ranks {
		indices[k] = s.order[rank]
	}
	return indices
}

type selection struct {
	task   *task
	values []float64
	order  []int // indices of values, which end up sorted at the wanted ranks
}

// place puts the right index at each of the ranks, all of which are within order[from:to].
func (s selection) place(ranks []int, from, to int) {
	if len(ranks) == 0 || to-from < 2 || s.task.err != nil {
		return
	}
	middle := s.partition(from, to)
	below, _ := slices.BinarySearch(ranks, middle)
	above, _ := slices.BinarySearch(ranks, middle+1)
	s.place(ranks[:below], from, middle)
	s.place(ranks[above:], middle+1, to)
}

// partition moves a pivot to its rank, which it returns, with what precedes it on its left. The pivot is random, so
// that no order of the values is slow. No two indices tie, so the outcome does not depend on it.
func (s selection) partition(from, to int) int {
	last := to - 1
	s.swap(from+rand.IntN(to-from), last)
	middle := from
	for k := from; k < last; k++ {
		if k%comparisonsPerYield == 0 && !s.task.proceed() {
			break
		}
		if s.precedes(s.order[k], s.order[last]) {
			s.swap(k, middle)
			middle++
		}
	}
	s.swap(middle, last)
	return middle
}

func (s selection) precedes(i, j int) bool {
	if order := cmp.Compare(s.values[i], s.values[j]); order != 0 {
		return order < 0
	}
	return i < j
}

func (s selection) swap(a, b int) { s.order[a], s.order[b] = s.order[b], s.order[a] }
