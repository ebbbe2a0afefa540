package service

// Whether paths fit better as logarithms, judged with no fit. Each value is compared with the line through the two
// before it, which leaves little of any drift. Those errors are taken for Gaussian, with a size for each subject, and
// the sizes for lognormal. The scales are compared by that likelihood with the Jacobian, as by Box and Cox (1964).

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/model"
)

// prefersLogarithms needs values above 0.
func prefersLogarithms(paths []model.Path) bool {
	// The gain in log-likelihood must be beyond chance, and enough for each step to matter.
	const leastGain, leastGainEach = 10, 0.005
	const mostSubjects, mostPointsEach, fewestPoints = 1000, 500, 4
	var gain, steps float64
	var sizes, sizesOfLogs []float64
	for i := 0; i < len(paths); i += 1 + len(paths)/mostSubjects {
		path := everyKth(paths[i], 1+len(paths[i].Values)/mostPointsEach)
		if len(path.Values) < fewestPoints || isStraight(path) {
			continue
		}
		logs := model.Path{Times: path.Times, Values: make([]float64, len(path.Values))}
		for k, x := range path.Values {
			logs.Values[k] = math.Log(x)
		}
		if isStraight(logs) {
			continue
		}
		n := float64(len(path.Values) - 2)
		size, sizeOfLogs := math.Log(roughness(path)), math.Log(roughness(logs))
		gain += n*(size-sizeOfLogs) - numeric.Sum(logs.Values[2:])
		steps += n
		sizes, sizesOfLogs = append(sizes, size), append(sizesOfLogs, sizeOfLogs)
	}
	if len(sizes) >= fewestToCompare {
		gain += float64(len(sizes)) * math.Log(stat.StdDev(sizes, nil)/stat.StdDev(sizesOfLogs, nil))
	}
	return gain > max(leastGain, leastGainEach*steps)
}

func everyKth(path model.Path, k int) (thinned model.Path) {
	for i := 0; i < len(path.Values); i += k {
		thinned.Times, thinned.Values = append(thinned.Times, path.Times[i]), append(thinned.Values, path.Values[i])
	}
	return thinned
}

// roughness is the root mean square of the changes in a path's slope, each over its size in Brownian motion.
func roughness(path model.Path) float64 {
	t, x, squares := path.Times, path.Values, 0.0
	for k := 2; k < len(x); k++ {
		early, late := t[k-1]-t[k-2], t[k]-t[k-1]
		squares += numeric.Square((x[k]-x[k-1])/late-(x[k-1]-x[k-2])/early) / (1/early + 1/late)
	}
	return math.Sqrt(squares / float64(len(x)-2))
}

// isStraight reports whether three or more points lie on a line, but for rounding.
func isStraight(path model.Path) bool {
	const rounding = 1e-10
	last := len(path.Values) - 1
	step := (path.Times[last] - path.Times[0]) / float64(last)
	size := max(math.Abs(path.Values[0]), math.Abs(path.Values[last]))
	if last < 2 {
		return false
	}
	// Nearly every path shows at its start that it is not, which spares a pass over the data.
	start, most := model.Path{Times: path.Times[:3], Values: path.Values[:3]}, rounding*size/math.Sqrt(step)
	return roughness(start) <= most*math.Sqrt(float64(last-1)) && roughness(path) <= most
}
