package optimize

import "math"

// FindRoot finds where f changes sign between a and b, by the Illinois method (Dowell and Jarratt 1971): false
// position, with the value halved at an end that is kept, so that both ends close in.
func FindRoot(f func(float64) float64, a, b, tolerance float64) float64 {
	fa, fb := f(a), f(b)
	for range mostIterations {
		if fa == fb || fb == 0 || math.Abs(b-a) <= tolerance {
			break
		}
		c := (a*fb - b*fa) / (fb - fa)
		fc := f(c)
		if fc*fb < 0 {
			a, fa = b, fb
		} else {
			fa /= 2
		}
		b, fb = c, fc
	}
	return b
}
