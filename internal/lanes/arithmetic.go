package lanes

// This file holds arithmetic that works lane by lane.

// ExpReach bounds what Exp takes, so that products of its results are neither subnormal nor infinite.
const ExpReach = 300

// Exp replaces each x by e^(x − shift), to 10⁻¹¹, with x − shift held within ±ExpReach.
func Exp(rows []Row, shift float64) {
	if len(rows) > 0 {
		active.exp(rows, shift)
	}
}

// Log replaces each number by its logarithm. They must be positive, finite and not subnormal.
func Log(rows []Row) {
	if len(rows) > 0 {
		active.log(rows)
	}
}

// Greatest returns the greatest number in at least one row.
func Greatest(rows []Row) float64 {
	_ = rows[0]
	return active.greatest(rows)
}

// AddScaled adds scale·rows[k] to each dst[k].
func AddScaled(dst []Row, scale float64, rows []Row) {
	if len(rows) > 0 {
		active.addScaled(dst[:len(rows)], rows, scale)
	}
}

// AddProducts adds rows[k]·others[k] to each dst[k].
func AddProducts(dst, rows, others []Row) {
	if len(rows) > 0 {
		active.addProducts(dst[:len(rows)], rows, others[:len(rows)])
	}
}

// Inner returns the sum of rows[k]·others[k] over all rows and lanes.
func Inner(rows, others []Row) float64 {
	if len(rows) == 0 {
		return 0
	}
	return active.inner(rows, others[:len(rows)])
}

func greatestGo(rows []Row) float64 {
	greatest := rows[0][0]
	for _, x := range Flat(rows) {
		if x > greatest {
			greatest = x
		}
	}
	return greatest
}

func innerGo(rows, others []Row) (sum float64) {
	var byLane Row
	productsGo(&byLane, rows, others)
	for _, x := range &byLane {
		sum += x
	}
	return sum
}

func addScaledGo(dst, rows []Row, scale float64) {
	sums := Flat(dst)
	for i, x := range Flat(rows)[:len(sums)] {
		sums[i] += scale * x
	}
}

func addProductsGo(dst, rows, others []Row) {
	sums := Flat(dst)
	factors := Flat(others)[:len(sums)]
	for i, x := range Flat(rows)[:len(sums)] {
		sums[i] += factors[i] * x
	}
}
