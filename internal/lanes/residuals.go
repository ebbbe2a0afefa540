package lanes

// This file turns sixteen paths into rows of what an affine drift leaves of their steps.

// AffineDrift is a drift in each lane, over steps of one length.
type AffineDrift = struct{ Offset, HalfRate, Effect Row }

// Residuals takes a path x for each lane, with a point more than there are rows, and sets
//
//	rows[k] = (xₖ₊₁ − xₖ − Offset − HalfRate·(xₖ + xₖ₊₁) − Effect·column[k])·scales[k].
func Residuals(rows []Row, paths *[Width][]float64, drift *AffineDrift, column, scales []float64) {
	n := len(rows)
	for _, x := range paths {
		_ = x[n]
	}
	even := n - n%2
	if even > 0 {
		active.residuals(rows[:even], paths, drift, column[:even], scales[:even])
	}
	if even < n {
		var last [Width][]float64
		for l, x := range paths {
			last[l] = x[even:]
		}
		residualsGo(rows[even:], &last, drift, column[even:], scales[even:])
	}
}

func residualsGo(rows []Row, paths *[Width][]float64, drift *AffineDrift, column, scales []float64) {
	column, scales = column[:len(rows)], scales[:len(rows)]
	for l, x := range paths {
		offset, halfRate, effect := drift.Offset[l], drift.HalfRate[l], drift.Effect[l]
		before := x[0]
		for k, after := range x[1:][:len(rows)] {
			rows[k][l] = (after - before - offset - halfRate*(before+after) - effect*column[k]) * scales[k]
			before = after
		}
	}
}
