package lanes

// This file holds the normals in pure Go. The radius and the direction of the Box–Muller transform each come from a
// table and a short Taylor series, to full precision.

import (
	"math"
	"math/bits"
)

// normalsBatch is how many rows normalsGo takes through each of its passes. Short loops overlap their iterations
// better than one long one, and keep their values in registers.
const normalsBatch = 16

// pairs holds what becomes the pairs of normals of a batch, row after row.
type pairs struct {
	// radial is at first a word read as a signed number, and then the radius.
	radial  [normalsBatch * half]float64
	angular [normalsBatch * half]uint64
}

func normalsGo(dst []Row, scale []float64, state *[4][half]uint64) {
	var p pairs
	for len(dst) > 0 {
		rows := min(len(dst), normalsBatch)
		for lane := range half {
			p.draw(rows, lane, state)
		}
		toRadii(p.radial[:rows*half])
		for k := range rows {
			setPairs(&dst[k], scale[k], (*[half]float64)(p.radial[k*half:]), (*[half]uint64)(p.angular[k*half:]))
		}
		dst, scale = dst[rows:], scale[rows:]
	}
}

// draw takes two words for each row from the stream of one lane.
func (p *pairs) draw(rows, lane int, state *[4][half]uint64) {
	s0, s1, s2, s3 := state[0][lane], state[1][lane], state[2][lane], state[3][lane]
	radial := p.radial[:rows*half]
	for i := uint(lane); i < uint(len(radial)); i += half {
		var word uint64
		word, s0, s1, s2, s3 = xoshiro(s0, s1, s2, s3)
		radial[i] = float64(int64(word))
		p.angular[i], s0, s1, s2, s3 = xoshiro(s0, s1, s2, s3)
	}
	state[0][lane], state[1][lane], state[2][lane], state[3][lane] = s0, s1, s2, s3
}

// xoshiro returns the next word of a stream, and its next state.
func xoshiro(s0, s1, s2, s3 uint64) (word, _, _, _, _ uint64) {
	word = bits.RotateLeft64(s0+s3, 23) + s0
	s2 ^= s0
	s3 ^= s1
	return word, s0 ^ s3, s1 ^ s2, s2 ^ s1<<17, bits.RotateLeft64(s3, 45)
}

// The radius √(−2 log u) is singular at u = 0 and at u = 1, so its table goes by the distance from the nearer end,
// which is the size of the word as a signed number. Each octave of that distance is cut into equal pieces. The
// leading bits of a float then say which piece it is in.
const (
	radiusOctaves = 8
	pieceBits     = 5
	pieces        = radiusOctaves << pieceBits
	// pieceShift leaves a float's sign, its exponent and pieceBits more.
	pieceShift = fractionBits - pieceBits
	// firstPiece starts at the distance 2^(63 − radiusOctaves).
	firstPiece = (1023 + 63 - radiusOctaves) << pieceBits
)

// radiusSeries holds the radius's Taylor coefficients about the middle of each piece: near u = 0, then near u = 1.
var radiusSeries = func() (table [pieces][2][8]float64) {
	for piece := range table {
		distance := middleOfPiece(firstPiece+uint64(piece)) * 0x1p-64
		table[piece] = [2][8]float64{expandRadius(distance), expandRadius(1 - distance)}
	}
	return table
}()

func middleOfPiece(piece uint64) float64 {
	return math.Float64frombits(piece<<pieceShift | 1<<(pieceShift-1))
}

// expandRadius returns the series in t of r = √(−2 log(u + step·t)). In r², tᵏ has the coefficient 2(−step/u)ᵏ/k.
func expandRadius(u float64) (r [8]float64) {
	const step = 0x1p-64
	r[0] = math.Sqrt(-2 * math.Log(u))
	power := 1.0
	for k := 1; k < len(r); k++ {
		power *= -step / u
		rest := 2 * power / float64(k)
		for j := 1; j < k; j++ {
			rest -= r[j] * r[k-j]
		}
		r[k] = rest / (2 * r[0])
	}
	return r
}

// toRadii replaces each signed word by √(−2 log u), where u = (word + ½)/2⁶⁴ for the word without a sign.
func toRadii(values []float64) {
	for i := range values {
		pattern := math.Float64bits(values[i])
		piece, end := pattern<<1>>(pieceShift+1)-firstPiece, pattern>>63
		if piece >= pieces { // One word in 256
			values[i] = math.Sqrt(-2 * math.Log(float64(end)+(values[i]+0.5)*0x1p-64))
			continue
		}
		c, t := &radiusSeries[piece][end], values[i]-middleOfPiece(pattern>>pieceShift)
		z := t * t
		values[i] = c[0] + t*c[1] + z*(c[2]+t*c[3]) + z*z*(c[4]+t*c[5]+z*(c[6]+t*c[7]))
	}
}

const (
	arcBits = 8
	arcs    = 1 << arcBits
)

// directions cuts the angles within ±π/2 into equal arcs, and holds the cosine and sine at the middle of each.
var directions = func() (table [arcs]struct{ cos, sin float64 }) {
	for j := range table {
		table[j].sin, table[j].cos = math.Sincos(((float64(j)+0.5)/arcs - 0.5) * math.Pi)
	}
	return table
}()

var cosineSigns = [2]float64{1, -1}

// setPairs sets the halves of a row to scale·radius times the cosine and the sine of an angle. The top 52 bits of its
// word place the angle within ±π/2, and the lowest is the sign of the cosine.
func setPairs(row *Row, scale float64, radii *[half]float64, words *[half]uint64) {
	const (
		restBits = fractionBits - arcBits
		// unit is the angle of the last of those bits.
		unit  = math.Pi / (1 << fractionBits)
		unit2 = unit * unit
	)
	_, _, _ = row[0], radii[0], words[0] // Checks for nil outside the loop.
	for l, word := range words {
		// With its top bit flipped, the rest of the word is a signed distance from the arc's middle.
		rest := float64(int64(word<<arcBits^1<<63) >> (64 - restBits))
		z, radius := rest*rest, scale*radii[l]
		sin := radius * rest * (unit + z*(z*(unit*unit2*unit2/120)-unit*unit2/6))
		cos := radius * (1 + z*(z*(unit2*unit2/24)-unit2/2))
		middle := directions[word>>(64-arcBits)]
		row[l] = (middle.cos*cos - middle.sin*sin) * cosineSigns[word&1]
		row[l+half] = middle.sin*cos + middle.cos*sin
	}
}
