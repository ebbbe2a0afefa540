package mixed

// One subject's likelihood, with its own coefficients integrated out (Pinheiro and Bates 2000, section 2.2).
//
// The latent coefficients come first among the columns. Cholesky's method on them splits the subject's quadratic
// form into ‖Rv‖² and a rest S that holds none of them. If they are normal, with the covariance LLᵀ about their
// entries of v, twice the negative log-likelihood is
//
//	constant + log det B + (Rv)ᵀB⁻¹(Rv) + vᵀSv,   B = I + (RL)(RL)ᵀ.
//
// No term of that cancels, whether a subject says much of its coefficients or nothing.

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fracdens/fracdens/internal/terms"
)

// mostLatent counts the random coefficients and the true start.
const mostLatent = terms.MostRandom + 1

type (
	latentVector [mostLatent]float64
	// latentFactor is lower triangular.
	latentFactor [mostLatent]latentVector
)

// covariance returns an entry of LLᵀ.
func (l *latentFactor) covariance(i, j int) float64 { return floats.Dot(l[i][:], l[j][:]) }

// marginal is room for one subject at a time.
type marginal struct {
	*population
	subject int
	steps   float64
	// v holds the means of the subject's coefficients less their origins, and last −1.
	v []float64
	// chains[k] lists the derivatives of entry k of v in the population's coefficients.
	chains [][]entry
	// ownFactor is the subject's L.
	ownFactor latentFactor

	// form holds Rᵀ in its first columns, and S in the rest. constant goes with it.
	form     packed
	constant float64
	// inflation is the factor of B, and whitened is its inverse times Rv.
	inflation packed
	whitened  latentVector

	origin       []float64
	interpolated record
	// room is for forms that are used at once.
	room packed
}

func (p *population) newMarginal() *marginal {
	stored := p.table.size()
	chains := make([][]entry, p.size()-1)
	for c, scale := range p.curveScales {
		chains[p.latent+c] = []entry{{c, scale}}
	}
	return &marginal{
		chains:       chains,
		population:   p,
		v:            make([]float64, p.size()),
		form:         make(packed, packedSize(stored)),
		room:         make(packed, packedSize(stored)),
		inflation:    make(packed, packedSize(p.latent)),
		interpolated: make(record, p.table.stride()),
	}
}

// choose takes up a subject, with the population's means at the given coefficients.
func (m *marginal) choose(subject int, coefficients []float64) {
	x := m.data.Paths[subject].Values
	m.subject, m.steps = subject, float64(len(x)-1)
	m.origin = m.data.originOf(m.origin, m.system, subject)
	m.ownFactor = m.factorOf(subject)
	for j := range m.latent {
		m.chains[j] = m.chain(m.chains[j], subject, j)
		m.v[j] = dot(m.chains[j], coefficients) - m.originOfLatent(j)
	}
	for c, scale := range m.curveScales {
		m.v[m.latent+c] = scale*coefficients[c] - m.origin[len(m.system.Random)+c]
	}
	m.v[len(m.v)-1] = -1
}

func (m *marginal) originOfLatent(j int) float64 {
	if j < m.system.firstColumn() {
		return m.data.Paths[m.subject].Values[0]
	}
	return m.origin[j-m.system.firstColumn()]
}

// condition sets form and constant, for the subject's noise scaled by τ = exp(logScale).
func (m *marginal) condition(logScale float64) {
	stored, precision := m.table.size(), math.Exp(-2*logScale)
	own := m.table.at(m.interpolated, m.subject, m.steps, m.noise, logScale)
	for k, entry := range own.gram(stored) {
		m.form[k] = entry * precision
	}
	for k, entry := range own.jacobian(stored) {
		m.form[k] += entry
	}
	m.constant = m.steps*(math.Log(2*math.Pi)+2*logScale) + *own.logVolume()
	if stored > m.size() {
		m.foldIto(1/precision - m.origin[len(m.origin)-1])
	}
	if m.system.latentStart { // The first measurement itself
		m.form[0] += 1 / (m.noise * m.noise)
		m.constant += m.logNoiseVariance + 2*m.data.between.startLogDensity(m.subject)
	}
	m.form.eliminate(m.size(), m.latent)
}

// foldIto takes Itô's column, times the change of its coefficient τ², off y. y then has that column's place.
func (m *marginal) foldIto(change float64) {
	last := m.size() - 1
	ito, y := m.form.row(last), m.form.row(last+1)
	squares := y[last+1] - 2*change*y[last] + change*change*ito[last]
	for k := range ito {
		ito[k] = y[k] - change*ito[k]
	}
	ito[last] = squares
}

// root returns the entry of R in a latent row and any column.
func (m *marginal) root(row, column int) float64 {
	if column < row {
		return 0
	}
	return m.form[packedSize(column)+row]
}

// residual returns Rv.
func (m *marginal) residual() (r latentVector) {
	for column, weight := range m.v {
		for j, entry := range m.form.row(column)[:min(column+1, m.latent)] {
			r[j] += entry * weight
		}
	}
	return r
}

// inflate sets inflation, for latent coefficients with the covariance LLᵀ.
func (m *marginal) inflate(factor *latentFactor) {
	var product latentFactor
	for i := range m.latent {
		for j, entry := range m.form.row(i) {
			for k, weight := range factor[i][:m.latent] {
				product[j][k] += entry * weight
			}
		}
	}
	for i := range m.latent {
		row := m.inflation.row(i)
		for j := range row {
			row[j] = 0
			for k, entry := range product[i][:m.latent] {
				row[j] += entry * product[j][k]
			}
		}
		row[i]++
	}
	m.inflation.eliminate(m.latent, m.latent)
}

// logLikelihood is that at one τ. It leaves the marginal conditioned on that.
func (m *marginal) logLikelihood(logScale float64) float64 {
	m.condition(logScale)
	m.inflate(&m.ownFactor)
	m.whitened = m.residual()
	m.inflation.forward(m.whitened[:m.latent])
	squares, volume := m.within(m.form), 1.0
	for j, e := range m.whitened[:m.latent] {
		squares += e * e
		volume *= m.inflation.at(j, j)
	}
	return -(m.constant+squares)/2 - math.Log(volume)
}

// within returns vᵀSv for a form whose latent columns have been eliminated.
func (m *marginal) within(form packed) (squares float64) {
	shared := m.v[m.latent:]
	for i, weight := range shared {
		row := form.row(m.latent + i)[m.latent:]
		squares += weight * weight * row[i]
		for j, entry := range row[:i] {
			squares += 2 * weight * entry * shared[j]
		}
	}
	return max(0, squares)
}

// gradient follows logLikelihood. It sets dst to the derivatives in all entries of v but the last.
func (m *marginal) gradient(dst []float64) {
	weighted := m.whitened
	m.inflation.backward(weighted[:m.latent])
	for column := range dst {
		dst[column] = 0
		for j, entry := range m.form.row(column)[:min(column+1, m.latent)] {
			dst[column] -= entry * weighted[j]
		}
		for k := m.latent; k < len(m.v) && column >= m.latent; k++ {
			dst[column] -= m.form.at(column, k) * m.v[k]
		}
	}
}

// information follows logLikelihood. It sets dst to minus the second derivatives in the same entries.
// columns is room for one vector for each.
func (m *marginal) information(dst packed, columns []latentVector) {
	for i := range columns {
		columns[i] = latentVector{}
		copy(columns[i][:m.latent], m.form.row(i))
		m.inflation.forward(columns[i][:m.latent])
		row := dst.row(i)
		for j := range row {
			row[j] = 0
			if j >= m.latent {
				row[j] = m.form.at(i, j)
			}
			for k, entry := range columns[i][:m.latent] {
				row[j] += entry * columns[j][k]
			}
		}
	}
}

// posterior follows logLikelihood. It returns the mean of the latent coefficients less the population's, and a
// square root of their covariance: with T = RL and A = I + TᵀT, these are −L·Tᵀ·B⁻¹Rv and L·A^(−½).
func (m *marginal) posterior() (mean latentVector, root latentFactor) {
	weighted := m.whitened
	m.inflation.backward(weighted[:m.latent])
	var transposed latentFactor
	for k := range m.latent {
		for j := range m.latent {
			for i := j; i < m.latent; i++ {
				transposed[k][j] += m.root(j, i) * m.ownFactor[i][k]
			}
		}
	}
	precision := m.room[:packedSize(m.latent)]
	for k := range m.latent {
		pull := floats.Dot(transposed[k][:], weighted[:])
		for i := range m.latent {
			mean[i] -= m.ownFactor[i][k] * pull
		}
		for j := range k + 1 {
			precision.row(k)[j] = transposed.covariance(k, j)
		}
		precision.add(k, k, 1)
	}
	precision.eliminate(m.latent, m.latent)
	root = m.ownFactor
	for i := range m.latent {
		precision.forward(root[i][:m.latent])
	}
	return mean, root
}
