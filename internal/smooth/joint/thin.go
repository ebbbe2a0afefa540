package joint

import "slices"

// mostSubjects bounds the time and memory of a fit. The marginals still have the benefit of all subjects.
const mostSubjects = 4096

// choose returns the subjects that have a place, or mostSubjects of them. Those are taken at even steps along a
// path through the cells, so they lie more like the whole than a random sample would, in whatever order they came.
func choose(subjects []subject) []subject {
	byPlace := make([][]subject, cells*cells)
	for _, s := range subjects {
		if x, y, ok := s.place(); ok {
			byPlace[x*cells+y] = append(byPlace[x*cells+y], s)
		}
	}
	placed := slices.Concat(byPlace...)
	if len(placed) <= mostSubjects {
		return placed
	}
	chosen := make([]subject, mostSubjects)
	step := float64(len(placed)) / mostSubjects
	for i := range chosen {
		chosen[i] = placed[int((float64(i)+0.5)*step)]
	}
	return chosen
}
