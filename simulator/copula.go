package simulator

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/quote"
	"github.com/fracdens/fracdens/internal/reject"
	"github.com/fracdens/fracdens/model"
)

// copula correlates quantities and keeps their laws: each is Fⱼ⁻¹(Φ(zⱼ)), where the scores z are jointly normal.
type copula struct {
	// joined holds, in rising order, the indices of the quantities that are correlated with another.
	joined []int
	// factor is the lower Cholesky factor of their scores' correlations.
	factor *mat.TriDense
	// values holds the correlations that were given, by the pair's indices, the lower first.
	values map[[2]int]float64
	// precision is the inverse of the scores' correlations.
	precision *mat.SymDense
}

func newCopula(p *population, correlations []Correlation) (c copula, err error) {
	const mostCorrelations = 100 // Far more than there can be pairs
	if len(correlations) > mostCorrelations {
		return c, reject.Invalid("Correlations", "there are more correlations than pairs; give each pair once")
	}
	values := map[[2]int]float64{}
	for i, given := range correlations {
		field := fmt.Sprintf("Correlations[%d]", i)
		pair, err := p.findPair(field+".Names", given.Names)
		if err != nil {
			return c, err
		}
		if _, repeated := values[pair]; repeated {
			return c, reject.Invalid(field+".Names", "this pair already has a correlation; give it once")
		}
		if !(math.Abs(given.Value) < 1) {
			return c, reject.Invalid(field+".Value", "a correlation needs a value strictly between -1 and 1")
		}
		values[pair] = given.Value
		if given.Value != 0 {
			c.joined = append(c.joined, pair[:]...)
		}
	}
	if c.joined == nil {
		return c, nil
	}
	slices.Sort(c.joined)
	c.joined = slices.Compact(c.joined)
	matrix := mat.NewSymDense(len(c.joined), nil)
	for row, j := range c.joined {
		matrix.SetSym(row, row, 1)
		for column, i := range c.joined[:row] {
			matrix.SetSym(row, column, values[[2]int{i, j}])
		}
	}
	var factored mat.Cholesky
	if !factored.Factorize(matrix) {
		return c, reject.Invalid("Correlations", "these correlations cannot all hold, as their matrix is not positive "+
			"definite; weaken them, and mind that a pair left out has 0")
	}
	c.factor = new(mat.TriDense)
	factored.LTo(c.factor)
	c.values, c.precision = values, new(mat.SymDense)
	_ = factored.InverseTo(c.precision) // It only warns of a matrix that is nearly singular.
	return c, nil
}

// findPair returns the indices of two quantities that can be correlated, the lower first.
func (p *population) findPair(field string, names [2]string) (pair [2]int, err error) {
	for i, name := range names {
		at := fmt.Sprintf("%s[%d]", field, i)
		if pair[i], err = p.find(at, name); err != nil {
			return pair, err
		}
		if slices.ContainsFunc(p.groups, func(g groupLaws) bool { return !g.laws[pair[i]].HasDensity() }) {
			return pair, reject.Invalid(at, "%s has fixed values, which cannot be correlated; "+
				"give it a law with a density", quote.Text(name))
		}
	}
	if pair[0] == pair[1] {
		return pair, reject.Invalid(field, "a correlation needs two different names")
	}
	slices.Sort(pair[:])
	return pair, nil
}

// between returns the correlation of two quantities' scores.
func (c copula) between(i, j int) float64 { return c.values[[2]int{min(i, j), max(i, j)}] }

// join turns a block's independent scores into correlated values, in place.
func (c copula) join(p *population, b *model.Block, count int) {
	if c.joined == nil {
		return
	}
	scores := make([]float64, len(c.joined))
	for lane := range count {
		laws := p.groupOf(b.First + lane).laws
		for row, j := range slices.Backward(c.joined) {
			scores[row] = 0
			for column, i := range c.joined[:row+1] {
				scores[row] += c.factor.At(row, column) * b.Random[i][lane]
			}
			b.Random[j][lane] = laws[j].atScore(scores[row])
		}
		for other := 0; other < len(b.OtherEffects) && c.joined[0] == 0; other++ {
			effect := &b.OtherEffects[other][lane]
			*effect = laws[0].atScore(c.redrawFirst(scores, *effect))
		}
	}
}

// redrawFirst turns an independent score into one from the first's law given the rest. With P the precision, that has
// the mean −Σ P₀ᵢzᵢ/P₀₀ and the variance 1/P₀₀. So each coordinate's φ is correlated with the rest alike.
func (c copula) redrawFirst(scores []float64, independent float64) float64 {
	own := c.precision.At(0, 0)
	score := independent / math.Sqrt(own)
	for i := 1; i < len(scores); i++ {
		score -= c.precision.At(0, i) / own * scores[i]
	}
	return score
}
