package estimator

// The contrasts of tracks. Each track has a score whose mean over a group is that group's mean of the quantity, and
// the scores are regressed on the groups and covariates. The errors are those of the sandwich, with each unit's
// residual widened for its leverage (Bell and McCaffrey 2002), and Welch's degrees of freedom. The unit is the cluster
// in a group that has several, and else the track.

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/mixed"
	"github.com/fracdens/fracdens/internal/numeric"
	"github.com/fracdens/fracdens/internal/track"
	"github.com/fracdens/fracdens/model"
)

// addClusters numbers them, apart in each group. It leaves them out if most hold just one subject.
func (r *roster) addClusters(subjects []model.Subject) {
	if !slices.ContainsFunc(subjects, func(s model.Subject) bool { return s.Cluster != "" }) {
		return
	}
	numbers, clusters := map[[2]string]int{}, make([]int, len(subjects))
	for i, s := range subjects {
		key := [2]string{s.Group, s.Cluster}
		if _, known := numbers[key]; !known {
			numbers[key] = len(numbers)
		}
		clusters[i] = numbers[key]
	}
	if len(numbers) < len(subjects) {
		r.cluster, r.clusters = clusters, len(numbers)
	}
}

func (r *roster) setClusters(tracks []track.Track) {
	for i, cluster := range r.cluster {
		tracks[i].Cluster = cluster
	}
}

// clustersInUse is 0 unless there are contrasts, and some group has several.
func (r *roster) clustersInUse() int {
	if r.hasTraits() && r.clusters > max(1, len(r.groups)) {
		return r.clusters
	}
	return 0
}

func (r *roster) clusterWarnings() []Warning {
	const fewest = 3
	switch groups := len(r.groups); {
	case groups < 2 || r.clusters == 0:
		return nil
	case r.clusters == groups:
		return []Warning{fault.Warn("few_clusters", "Each group is one file, cell or movie, so the contrasts take its "+
			"tracks as independent, and compare just these recordings. Cells often differ by more than that. "+
			"To compare conditions, give several of each.")}
	case r.clusters < fewest*groups:
		return []Warning{fault.Warn("few_clusters", "The contrasts' errors come from how the files, cells or movies of a "+
			"group differ, and there are only %d in %d groups. More of them would tell more than more tracks.",
			r.clusters, groups)}
	}
	return []Warning{fault.Warn("clustered_errors", "The comparisons take each of the %d files, cells or movies as one "+
		"repeat, since its tracks are not independent. The bands around the densities do not, and so may be too "+
		"narrow.", r.clusters)}
}

// scored is a group's tracks, or all if there are no groups.
type scored struct {
	members         []int
	scores, weights []float64
	// shifts are the errors that the shared parameters leave in its mean.
	shifts []float64
}

func (a *Analysis) scoresOf(j int) (groups []scored) {
	r, populations := a.Tracks.reported[j], a.Tracks.fit.Groups
	if len(populations) == 0 {
		populations = []*track.Population{a.Tracks.fit.All}
	}
	for _, p := range populations {
		own := scored{members: p.Members, weights: slices.Repeat([]float64{1}, len(p.Members))}
		if r.isPhi {
			sample := a.quantities[j].sample.subset(p.Members, nil)
			spread, _ := sample.Spread() // An error is left to the density.
			for k, se := range sample.SE {
				own.weights[k] = 1 / (spread.SD*spread.SD + se*se)
			}
			own.scores = sample.Values
		} else {
			m := p.Marginals[r.quantity]
			own.scores, own.shifts = slices.Clone(m.Scores), slices.Clone(m.Shifts)
			floats.Scale(r.scale, own.scores)
			floats.Scale(r.scale, own.shifts)
			copy(own.weights, p.Weights)
		}
		floats.Scale(float64(len(own.weights))/numeric.Sum(own.weights), own.weights)
		groups = append(groups, own)
	}
	return groups
}

// unit is a track or a cluster. It sums its tracks' weights w, and their w·x and w·e·x, for rows x and residuals e.
type unit struct {
	weight         float64
	rows, products *mat.VecDense
}

// sandwich is a weighted regression of scores.
type sandwich struct {
	*roster
	centres      []float64
	columns      int
	bread        mat.SymDense
	coefficients mat.VecDense
}

func newSandwich(r *roster, groups []scored) *sandwich {
	s := &sandwich{roster: r, centres: r.centres(), columns: len(groups) + len(r.traits.Covariates)}
	normal, row, target := mat.NewSymDense(s.columns, nil), mat.NewVecDense(s.columns, nil), mat.NewVecDense(s.columns, nil)
	for _, g := range groups {
		for k, i := range g.members {
			r.setRow(row, i, s.centres)
			addOuter(normal, g.weights[k], row)
			target.AddScaledVec(target, g.weights[k]*g.scores[k], row)
		}
	}
	for k := range s.columns { // So that a covariate which the groups determine gets a vast error, and no NaN
		normal.SetSym(k, k, normal.At(k, k)*(1+1e-10)+1e-200)
	}
	var factor mat.Cholesky
	if s.bread.ReuseAsSym(s.columns); factor.Factorize(normal) {
		_ = factor.InverseTo(&s.bread) // It reports poor conditioning, but still inverts.
	}
	s.coefficients.MulVec(&s.bread, target)
	return s
}

// addOuter adds weight·xxᵀ, and is quick for an x that is mostly zeros.
func addOuter(dst *mat.SymDense, weight float64, x *mat.VecDense) {
	values, raw := x.RawVector().Data, dst.RawSymmetric()
	for i, value := range values {
		if value != 0 {
			floats.AddScaled(raw.Data[i*raw.Stride+i:][:len(values)-i], weight*value, values[i:])
		}
	}
}

// units calls do for each of a group's tracks, or of its clusters in the order in which they appear.
func (s *sandwich) units(g scored, byCluster bool, do func(unit)) {
	newUnit := func() *unit { return &unit{0, mat.NewVecDense(s.columns, nil), mat.NewVecDense(s.columns, nil)} }
	row, own := mat.NewVecDense(s.columns, nil), newUnit()
	var clusters []*unit
	known := map[int]*unit{}
	for k, i := range g.members {
		if byCluster {
			if known[s.cluster[i]] == nil {
				clusters = append(clusters, newUnit())
				known[s.cluster[i]] = clusters[len(clusters)-1]
			}
			own = known[s.cluster[i]]
		}
		s.setRow(row, i, s.centres)
		own.weight += g.weights[k]
		own.rows.AddScaledVec(own.rows, g.weights[k], row)
		residual := g.scores[k] - dot(row.RawVector().Data, s.coefficients.RawVector().Data)
		own.products.AddScaledVec(own.products, g.weights[k]*residual, row)
		if !byCluster {
			do(*own)
			own.weight = 0
			own.rows.Zero()
			own.products.Zero()
		}
	}
	for _, cluster := range clusters {
		do(*cluster)
	}
}

func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// meat is a group's part of the middle of the sandwich.
type meat struct {
	*mat.SymDense
	// units counts them, and effective is the number of equal ones that they are worth.
	units, effective float64
	// unitVariance is the mean square of their mean residuals.
	unitVariance float64
	// rows sums the rows of all.
	rows *mat.VecDense
}

func (s *sandwich) meatOf(g scored, byCluster bool) meat {
	const leastFree = 0.05
	m := meat{SymDense: mat.NewSymDense(s.columns, nil), rows: mat.NewVecDense(s.columns, nil)}
	var weights, squares float64
	s.units(g, byCluster, func(u unit) {
		free := max(leastFree, 1-mat.Inner(u.rows, &s.bread, u.rows)/u.weight)
		addOuter(m.SymDense, 1/free, u.products)
		m.rows.AddVec(m.rows, u.rows)
		m.units, weights, squares = m.units+1, weights+u.weight, squares+u.weight*u.weight
		m.unitVariance += numeric.Square(u.products.AtVec(0)/u.weight) / free
	})
	m.effective, m.unitVariance = weights*weights/squares, m.unitVariance/m.units
	return m
}

// clusterVariance pools those of the groups that have several clusters, and returns its degrees of freedom.
func (s *sandwich) clusterVariance(groups []scored) (variance, freedom float64) {
	for _, g := range groups {
		if m := s.meatOf(g, true); m.units > 1 {
			variance, freedom = variance+(m.units-1)*m.unitVariance, freedom+m.units-1
		}
	}
	return variance / freedom, freedom
}

// scatterOf never gives a group a smaller error than its tracks alone would. One that is a single cluster borrows the
// others' variance.
func (s *sandwich) scatterOf(g scored, borrowed, borrowedFreedom float64) (middle *mat.SymDense, freedom float64) {
	byTrack := s.meatOf(g, false)
	if s.clustersInUse() == 0 {
		return byTrack.SymDense, max(1, byTrack.effective-1)
	}
	byCluster := s.meatOf(g, true)
	freedom = max(1, byCluster.effective-1)
	if byCluster.units == 1 {
		byCluster.Zero()
		addOuter(byCluster.SymDense, borrowed, byCluster.rows)
		freedom = borrowedFreedom
	}
	if short := 1 - byCluster.At(0, 0)/byTrack.At(0, 0); short > 0 {
		byTrack.ScaleSym(short, byTrack.SymDense)
		byCluster.AddSym(byCluster.SymDense, byTrack.SymDense)
	}
	return byCluster.SymDense, freedom
}

func (s *sandwich) around(middle *mat.SymDense) *mat.SymDense {
	var product mat.Dense
	product.Product(&s.bread, middle, &s.bread)
	return mat.NewSymDense(s.columns, product.RawMatrix().Data)
}

func (a *Analysis) trackRegression(j int) regression {
	const mostForWelch = 30
	groups := a.scoresOf(j)
	s := newSandwich(a.subjects, groups)
	law := &mixed.Law{Coefficients: s.coefficients.RawVector().Data, FromParameters: mat.NewSymDense(s.columns, nil)}
	law.FromNull = law.FromParameters
	for k := range groups[0].shifts {
		shift := mat.NewVecDense(s.columns, nil)
		for g, own := range groups {
			shift.SetVec(g, own.shifts[k]-groups[0].shifts[k])
		}
		addOuter(law.FromParameters, 1, shift)
	}
	var borrowed, borrowedFreedom float64
	if s.clustersInUse() > 0 {
		borrowed, borrowedFreedom = s.clusterVariance(groups)
	}
	result, whole := regression{Law: law}, mat.NewSymDense(s.columns, nil)
	for _, g := range groups {
		middle, freedom := s.scatterOf(g, borrowed, borrowedFreedom)
		middle.SetSym(0, 0, middle.At(0, 0)+1e-100)
		whole.AddSym(whole, middle)
		law.Freedom += freedom
		if len(groups) > 1 && len(groups) <= mostForWelch {
			result.unequal = append(result.unequal, groupScatter{
				dispersion: middle.At(0, 0), weight: numeric.Square(float64(len(g.members))),
				freedom: freedom, covariance: s.around(middle),
			})
		}
	}
	law.Freedom = max(1, law.Freedom-float64(len(s.centres)))
	result.sampling = s.around(whole)
	return result
}
