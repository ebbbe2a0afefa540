package lanes

// This file lends the kernels to one series of any length, sixteen neighbouring numbers at a time.

// Increments sets dst[k] = x[k+1] − x[k].
func Increments(dst, x []float64) {
	copy(dst, x[1:len(dst)+1])
	AddScaledSeries(dst, -1, x)
}

// AddScaledSeries adds scale·x[k] to each dst[k].
func AddScaledSeries(dst []float64, scale float64, x []float64) {
	x = x[:len(dst)]
	AddScaled(AsRows(dst), scale, AsRows(x))
	for k := len(x) - len(x)%Width; k < len(x); k++ {
		dst[k] += scale * x[k]
	}
}

// InnerOfSeries returns the sum of x[k]·y[k] over all of x.
func InnerOfSeries(x, y []float64) float64 {
	y = y[:len(x)]
	sum := Inner(AsRows(x), AsRows(y))
	for k := len(x) - len(x)%Width; k < len(x); k++ {
		sum += x[k] * y[k]
	}
	return sum
}
