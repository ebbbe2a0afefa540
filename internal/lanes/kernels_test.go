package lanes

import (
	"math"
	"math/rand/v2"
	"testing"
	"unsafe"
)

// arena deals out a kernel's arguments from one stretch of memory, with a row between them that none may touch.
type arena struct {
	all  []Row
	used int
}

// newArena fills its rows with numbers of either sign. They are small enough to keep a filter stable.
func newArena(rows int) *arena {
	a, rng := &arena{all: make([]Row, rows)}, rand.New(rand.NewPCG(1, 2))
	for i := range Flat(a.all) {
		Flat(a.all)[i] = (rng.Float64() - 0.5) / 2
	}
	return a
}

func (a *arena) rows(n int) []Row {
	a.used += 1 + n
	return a.all[a.used-n : a.used : a.used]
}

func (a *arena) row() *Row { return &a.rows(1)[0] }

// positive returns rows of numbers within three quarters of a middle.
func (a *arena) positive(n int, middle float64) []Row {
	rows := a.rows(n)
	for i, x := range Flat(rows) {
		Flat(rows)[i] = middle * (1 + 3*x)
	}
	return rows
}

// take returns n values of a type that is made of floats.
func take[T any](a *arena, n int) []T {
	bytes := n * int(unsafe.Sizeof(*new(T)))
	return unsafe.Slice((*T)(unsafe.Pointer(&a.rows(1 + bytes/int(unsafe.Sizeof(Row{})))[0])), n)
}

// calls has, for each kernel, a function that takes the arguments for n rows and so many states, and returns the call.
var calls = []struct {
	kernel  string
	prepare func(a *arena, n, states int) func(k *kernels)
}{
	{"normals", func(a *arena, n, _ int) func(*kernels) {
		var g Generator
		g.Seed(1, 0)
		dst, scale := a.rows(n), take[float64](a, n)
		return func(k *kernels) { k.normals(dst, scale, &g.state) }
	}},
	{"radix2", func(a *arena, n, _ int) func(*kernels) {
		rows := a.rows(n + n%2)
		return func(k *kernels) { k.radix2(rows) }
	}},
	{"radix4", func(a *arena, n, _ int) func(*kernels) {
		const order, group = 5, 1 << 5
		rows, twiddles := a.rows((n+group-1)/group*group), NewSpectrum(ones(group)).twiddles[order]
		return func(k *kernels) { k.radix4(rows, twiddles) }
	}},
	{"recur", func(a *arena, n, _ int) func(*kernels) {
		rows, steps, effects := a.rows(n+1), take[Step](a, n), a.row()
		return func(k *kernels) { k.recur(rows, steps, effects) }
	}},
	{"filter", func(a *arena, n, states int) func(*kernels) {
		rows, state, taps, scales := a.rows(n), a.rows(states), take[Tap](a, n*states), take[float64](a, n)
		return func(k *kernels) { k.filter(rows, state, taps, scales) }
	}},
	{"color", func(a *arena, n, states int) func(*kernels) {
		rows, state, taps, scales := a.rows(n), a.rows(states), take[Tap](a, n*states), Flat(a.positive(n, 2))[:n]
		return func(k *kernels) { k.color(rows, state, taps, scales) }
	}},
	{"dot", func(a *arena, n, _ int) func(*kernels) {
		dst, rows, weights := a.row(), a.rows(n), take[float64](a, n)
		return func(k *kernels) { k.dot(dst, rows, weights) }
	}},
	{"products", func(a *arena, n, _ int) func(*kernels) {
		dst, rows, others := a.row(), a.rows(n), a.rows(n)
		return func(k *kernels) { k.products(dst, rows, others) }
	}},
	{"inner", func(a *arena, n, _ int) func(*kernels) {
		dst, rows, others := a.row(), a.rows(n), a.rows(n)
		return func(k *kernels) { dst[0] = k.inner(rows, others) }
	}},
	{"greatest", func(a *arena, n, _ int) func(*kernels) {
		dst, rows := a.row(), a.rows(n)
		return func(k *kernels) { dst[0] = k.greatest(rows) }
	}},
	{"addScaled", func(a *arena, n, _ int) func(*kernels) {
		dst, rows := a.rows(n), a.rows(n)
		return func(k *kernels) { k.addScaled(dst, rows, -1.7) }
	}},
	{"addProducts", func(a *arena, n, _ int) func(*kernels) {
		dst, rows, others := a.rows(n), a.rows(n), a.rows(n)
		return func(k *kernels) { k.addProducts(dst, rows, others) }
	}},
	{"exp", func(a *arena, n, _ int) func(*kernels) {
		rows := a.positive(n, 10)
		return func(k *kernels) { k.exp(rows, 12) }
	}},
	{"log", func(a *arena, n, _ int) func(*kernels) {
		rows := a.positive(n, 2)
		return func(k *kernels) { k.log(rows) }
	}},
	{"multiply4", func(a *arena, n, inner int) func(*kernels) {
		blocks := (n + blockHeight - 1) / blockHeight
		height := blocks * blockHeight
		dst, left, right := Flat(a.rows(height)), take[float64](a, height*inner), Flat(a.rows(inner))
		return func(k *kernels) { k.multiply4(dst, left, right, blocks, inner, Width, inner, 1, Width, math.MaxUint64) }
	}},
	{"multiply1", func(a *arena, n, inner int) func(*kernels) {
		dst, transposed, right := Flat(a.rows(n)), take[float64](a, n*inner), Flat(a.rows(inner))
		return func(k *kernels) { k.multiply1(dst, transposed, right, n, inner, Width, 1, n, Width, 0) }
	}},
	{"predict", func(a *arena, _, states int) func(*kernels) {
		work, covariance, terms := a.rows(states), a.rows(states*(states+1)/2), take[Term](a, states)
		return func(k *kernels) { k.predict(work, covariance, terms) }
	}},
	{"update", func(a *arena, _, states int) func(*kernels) {
		work, gains, covariance := a.rows(states), a.rows(states), a.rows(states*(states+1)/2)
		terms, variance, scale := take[Term](a, states), &a.positive(1, 10)[0], a.row()
		return func(k *kernels) { k.update(work, gains, covariance, terms, variance, scale) }
	}},
	{"decays", func(a *arena, _, states int) func(*kernels) {
		terms, span, variance := take[Term](a, states), &a.positive(1, 1)[0], a.row()
		exponentials := take[Exponential](a, states)
		for j := range exponentials {
			exponentials[j].Rate = a.positive(1, math.Pow(3, float64(4-j)))[0]
		}
		return func(k *kernels) { k.decays(terms, exponentials, span, variance) }
	}},
	{"whiten", func(a *arena, n, states int) func(*kernels) {
		dst, all, gains, inputs := a.rows(n), a.rows(n*states), a.rows(states), take[float64](a, n)
		terms, scale := take[Term](a, states), a.row()
		return func(k *kernels) { k.whiten(dst, all, gains, inputs, terms, scale) }
	}},
	{"whitenRow", func(a *arena, _, states int) func(*kernels) {
		row, own, gains, terms, scale := a.row(), a.rows(states), a.rows(states), take[Term](a, states), a.row()
		return func(k *kernels) { k.whitenRow(row, own, gains, terms, scale) }
	}},
}

// arenaRows is enough for any call, and leaves rows to spare after its last argument.
func arenaRows(n, states int) int { return (n+states+10)*(states+4) + 16 }

// All of the arena is compared, so a kernel that writes beyond its results fails too.
func TestVectorKernelsMatchThePortableOnes(t *testing.T) {
	vectors := available[:len(available)-1]
	if len(vectors) == 0 {
		t.Skip("this build has no vector kernels")
	}
	for _, call := range calls {
		tolerance := 1e-14
		if call.kernel == "exp" {
			tolerance = 1e-11 // As Exp says
		}
		for _, size := range []struct{ n, states int }{{1, 1}, {2, 3}, {17, 2}, {67, 13}} {
			after := func(k *kernels) []float64 {
				a := newArena(arenaRows(size.n, size.states))
				call.prepare(a, size.n, size.states)(k)
				return Flat(a.all)
			}
			want := after(&portable)
			for _, k := range vectors {
				for i, got := range after(&k) {
					if !(math.Abs(got-want[i]) <= tolerance*max(1, math.Abs(want[i]))) {
						t.Errorf("%s %s, %+v: number %d is %v, want %v", k.name, call.kernel, size, i, got, want[i])
						break
					}
				}
			}
		}
	}
}
