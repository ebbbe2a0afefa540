package joint

import (
	"math"

	"github.com/fracdens/fracdens/internal/numeric"
)

// table holds a mass for each pair of the grids' points.
type table [points]profile

// rake gives the table these sums of rows and of columns, which each total 1. It scales rows and columns in turn
// (Deming and Stephan 1940), which keeps the odds ratios, and so the dependence.
func (t *table) rake(rows, columns *profile) {
	const (
		mostRounds = 200
		// closeEnough is the mass that may be left for fill to place.
		closeEnough = 1e-4
		// independent is a share of mass that is spread over the table, so that no row or column is empty.
		independent = 1e-12
	)
	t.addProduct(independent, rows, columns)
	var factors profile
	for j := range factors {
		factors[j] = 1
	}
	for range mostRounds {
		sums := t.scale(&factors, rows)
		misplaced := 0.0
		for j, sum := range &sums {
			misplaced += math.Abs(sum - columns[j])
			factors[j] = ratio(columns[j], sum)
		}
		if misplaced < closeEnough {
			break
		}
	}
	t.fill(&factors, rows, columns)
}

// scale multiplies the columns by factors, and then scales the rows to their sums. It returns the columns' sums.
func (t *table) scale(factors, rows *profile) (sums profile) {
	for i := range t {
		row, sum := &t[i], 0.0
		for j := range row {
			row[j] *= factors[j]
			sum += row[j]
		}
		factor := ratio(rows[i], sum)
		for j := range row {
			row[j] *= factor
			sums[j] += row[j]
		}
	}
	return sums
}

// fill makes the sums exact, since raking is slow where the dependence is strong. It shrinks the columns that have
// too much, whose factors are below 1, and adds the product of what rows and columns then lack (Altschuler, Weed
// and Rigollet 2017).
func (t *table) fill(factors, rows, columns *profile) {
	rowsLack, columnsLack := *rows, *columns
	for i := range t {
		for j := range t[i] {
			t[i][j] *= min(1, factors[j])
			rowsLack[i] = max(0, rowsLack[i]-t[i][j])
			columnsLack[j] = max(0, columnsLack[j]-t[i][j])
		}
	}
	t.addProduct(ratio(1, numeric.Sum(rowsLack[:])), &rowsLack, &columnsLack)
}

// addProduct adds weight·rows[i]·columns[j] to each entry.
func (t *table) addProduct(weight float64, rows, columns *profile) {
	for i, row := range rows {
		for j, column := range columns {
			t[i][j] += weight * row * column
		}
	}
}

// ratio is a/b, or 0 if b is too small to divide by.
func ratio(a, b float64) float64 {
	const least = 1e-200
	if b < least {
		return 0
	}
	return a / b
}
