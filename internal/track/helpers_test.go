package track

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
)

// variogram is the formula of docs/tracks.md, written out.
func variogram(lag, hurst, exposure float64) float64 {
	lag, p := math.Abs(lag), 2*hurst+2
	if exposure == 0 || lag == 0 {
		return math.Pow(lag, 2*hurst)
	}
	sum := math.Pow(lag+exposure, p) + math.Pow(math.Abs(lag-exposure), p) - 2*math.Pow(lag, p) - 2*math.Pow(exposure, p)
	return sum / (p * (p - 1) * exposure * exposure)
}

// truth is one track's parameters, in its own units.
type truth struct{ hurst, sigma, noise, exposure, drift, driftSD float64 }

// lawOf is the dense law of one coordinate's steps.
func (p truth) lawOf(t Track, random rand.Source) *distmv.Normal {
	n := len(t.Times) - 1
	motion := mat.NewSymDense(n+1, nil)
	for i, later := range t.Times {
		for j, earlier := range t.Times[:i] {
			motion.SetSym(i, j, p.sigma*p.sigma*variogram(later-earlier, p.hurst, p.exposure))
		}
	}
	between := func(i, j int) float64 {
		v := motion.At(i, j)
		if i == j {
			return 0
		} else if t.Errors != nil {
			return v + p.noise*p.noise*(t.Errors[i]*t.Errors[i]+t.Errors[j]*t.Errors[j])
		}
		return v + 2*p.noise*p.noise
	}
	mean, covariance := make([]float64, n), mat.NewSymDense(n, nil)
	for i := range n {
		span := t.Times[i+1] - t.Times[i]
		mean[i] = p.drift * span
		for j := range i + 1 {
			ofDrift := p.driftSD * p.driftSD * span * (t.Times[j+1] - t.Times[j])
			covariance.SetSym(i, j, ofDrift+(between(i+1, j)+between(i, j+1)-between(i, j)-between(i+1, j+1))/2)
		}
	}
	law, _ := distmv.NewNormal(mean, covariance, random)
	return law
}

func (p truth) logLikelihood(t Track) (sum float64) {
	law := p.lawOf(t, nil)
	for _, values := range t.Coordinates {
		steps := make([]float64, len(values)-1)
		for k := range steps {
			steps[k] = values[k+1] - values[k]
		}
		sum += law.LogProb(steps)
	}
	return sum
}

func (p truth) draw(random *rand.Rand, t Track, dimensions int) Track {
	law := p.lawOf(t, random)
	for range dimensions {
		values := []float64{random.Float64()}
		for k, step := range law.Rand(nil) {
			values = append(values, values[k]+step)
		}
		t.Coordinates = append(t.Coordinates, values)
	}
	return t
}

const frame = 0.01

// frames returns so many times, with each frame missed by some chance.
func frames(random *rand.Rand, points int, missed float64) (times []float64) {
	for k := 0; len(times) < points; k++ {
		if random.Float64() >= missed {
			times = append(times, float64(k)*frame)
		}
	}
	return times
}

func sigmaOf(step, hurst float64) float64 { return step / math.Pow(frame, hurst) }
