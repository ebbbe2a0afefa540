package lanes

// Generator is eight xoshiro256++ streams (Blackman and Vigna, 2021) side by side. Each feeds two
// lanes by the Box–Muller transform, which is exact in the tails as far as 64 random bits reach: 9.5 σ.
type Generator struct{ state [4][half]uint64 }

// Derive mixes a seed and an index into a new seed, by the SplitMix64 finaliser.
func Derive(seed, index uint64) uint64 {
	const golden = 0x9e3779b97f4a7c15
	return mix(mix(seed+golden) + (index+1)*golden)
}

func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Seed starts the streams of one block of paths.
func (g *Generator) Seed(seed uint64, block int) {
	for lane := range half {
		for word := range g.state {
			g.state[word][lane] = Derive(seed, uint64((block*half+lane)*len(g.state)+word))
		}
	}
}

// Normals fills dst[k] with independent normals of standard deviation scale[k].
func (g *Generator) Normals(dst []Row, scale []float64) {
	if len(scale) > 0 {
		active.normals(dst[:len(scale)], scale, &g.state)
	}
}
