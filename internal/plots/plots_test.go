package plots

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/memory"
	"github.com/fracdens/fracdens/internal/parallel"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func Draw(ctx context.Context, result wire.Result, view, format string) ([]byte, error) {
	return Picture{View: view, Format: format}.Draw(ctx, result)
}

// series returns n values of f, from 0 to 1.
func series(n int, f func(x float64) float64) wire.Numbers {
	values := make(wire.Numbers, n)
	for i := range values {
		values[i] = f(float64(i) / float64(n-1))
	}
	return values
}

func identity(x float64) float64 { return x }

// crowdedEstimate has so many curves of a shape, each with as many points as are ever drawn.
func crowdedEstimate(curves int, shape func(x float64) float64) *wire.Estimate {
	r := &wire.Estimate{Grid: series(maxPoints-1, identity)}
	for i := range curves {
		r.Densities = append(r.Densities, wire.Density{Name: fmt.Sprint(i), Values: series(len(r.Grid), shape)})
	}
	r.Subjects.Corrected = series(100_000, identity)
	r.Subjects.ID = make([]string, len(r.Subjects.Corrected))
	return r
}

// noise is the shape of a histogram with very fine bins.
func noise() func(float64) float64 {
	rng := rand.New(rand.NewPCG(1, 2))
	return func(float64) float64 { return rng.Float64() }
}

// pathThrough scales values from 0 to 1 into a canvas of 120 by 80 points.
func pathThrough(values []float64) (path vg.Path) {
	for i, value := range values {
		path.Line(vg.Point{X: 10 + 100*vg.Length(i)/vg.Length(len(values)), Y: 10 + 60*vg.Length(value)})
	}
	path[0].Type = vg.MoveComp
	return path
}

func TestDensePathsLookAsVgimgPaintsThem(t *testing.T) {
	zigzag := pathThrough(series(200, noise()))
	stroke := func(width vg.Length, dashes ...vg.Length) func(vg.Canvas) {
		return func(c vg.Canvas) {
			c.SetLineWidth(width)
			c.SetLineDash(dashes, 0)
			c.Stroke(zigzag)
		}
	}
	for name, paint := range map[string]func(vg.Canvas){
		"thin":   stroke(0.45),
		"thick":  stroke(2.2),
		"dashed": stroke(0.8, 7, 2, 2, 2),
		"filled": func(c vg.Canvas) { c.Fill(append(zigzag, vg.PathComp{Type: vg.CloseComp})) },
	} {
		newCanvas := func() *vgimg.Canvas { return vgimg.NewWith(vgimg.UseWH(120, 80), vgimg.UseDPI(pngDPI)) }
		plain, dense := newCanvas(), &densePNG{Canvas: newCanvas()}
		for _, canvas := range []vg.Canvas{plain, dense} {
			canvas.SetColor(translucent(blue, 150))
			paint(canvas)
		}
		if dense.maskPixels == nil {
			t.Errorf("%s: the path was not taken for dense", name)
		}
		want, got := plain.Image().(*image.RGBA).Pix, dense.Image().(*image.RGBA).Pix
		var ink, difference float64
		for i := range want {
			ink += 255 - float64(want[i])
			difference += math.Abs(float64(got[i]) - float64(want[i]))
		}
		Near(t, name+": the share of the ink that differs", difference/ink, 0, 0.02)
	}
}

func TestSimplifyingMovesNoVertexVisibly(t *testing.T) {
	for name, c := range map[string]struct {
		shape       func(float64) float64
		maxVertices int
	}{
		"smooth": {func(x float64) float64 { return math.Exp(-50 * (x - 0.5) * (x - 0.5)) }, 150},
		"steps":  {func(x float64) float64 { return math.Floor(10*x) / 10 }, 50},
		"noise":  {noise(), maxPoints},
	} {
		path := pathThrough(series(maxPoints, c.shape))
		kept := simplify(path)
		if len(kept) > c.maxVertices {
			t.Errorf("%s: %d vertices are left", name, len(kept))
		}
		for _, vertex := range path {
			nearest := math.Inf(1)
			for i := 1; i < len(kept); i++ {
				nearest = min(nearest, float64(squaredDistance(vertex.Pos, kept[i-1].Pos, kept[i].Pos)))
			}
			Near(t, name+": a vertex's distance", math.Sqrt(nearest), 0, float64(tolerance))
		}
	}
}

func TestACrowdedSVGHasNoDetailThatItCannotShow(t *testing.T) {
	const curves = 100
	svg := Must(Draw(t.Context(), crowdedEstimate(curves, math.Sqrt), "densities", "svg"))
	if perPoint := float64(len(svg)) / (curves * maxPoints); perPoint > 3 {
		t.Errorf("it has %.1f bytes for each point", perPoint)
	}
}

func TestRanksAreThoseOfAStableSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 299, 300, 301, 50_000} {
		values, order := make([]float64, n), make([]int, n)
		for i := range values {
			values[i] = math.Sqrt(float64(rng.IntN(40) - 1)) // With ties, and NaN
			order[i] = i
		}
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
		ranks := spreadRanks(n, maxShownSubjects)
		var want []int
		for _, rank := range ranks {
			want = append(want, order[rank])
		}
		if got := indicesAtRanks(&task{ctx: t.Context()}, values, ranks); !slices.Equal(got, want) {
			t.Errorf("of %d values: got %v, want %v", n, got, want)
		}
	}
}

// watchedContext calls onCheck each time that it is asked whether it has ended.
type watchedContext struct {
	context.Context
	onCheck func()
}

func (c watchedContext) Err() error {
	c.onCheck()
	return c.Context.Err()
}

func TestDrawingStopsAtAnyStep(t *testing.T) {
	r := crowdedEstimate(2, noise())
	for _, view := range []string{"densities", "subjects"} {
		for _, format := range []string{"svg", "png"} {
			// draw cancels at the given check of the context, and counts the checks.
			draw := func(cancelAt int) (checks int, err error) {
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				_, err = Draw(watchedContext{ctx, func() {
					checks++
					if checks == cancelAt {
						cancel()
					}
				}}, r, view, format)
				return checks, err
			}
			total := Must(draw(0))
			if total < maxShownSubjects {
				t.Errorf("%s as %s: only %d chances to stop", view, format, total)
			}
			for _, cancelAt := range []int{1, 5, total / 2} {
				checks, err := draw(cancelAt)
				if !errors.Is(err, context.Canceled) || checks != cancelAt {
					t.Errorf("%s as %s, cancelled at check %d: %v at %d", view, format, cancelAt, err, checks)
				}
			}
		}
	}
}

// The picture goes on for as long as the other task has not run, which it can only if the picture yields.
func TestDrawingLetsAWaitingTaskRun(t *testing.T) {
	pool := parallel.NewPool(1)
	r := crowdedEstimate(1, math.Sqrt)
	var otherRan atomic.Bool
	Check(parallel.Do(pool.With(t.Context()), func(ctx context.Context) error {
		go func() {
			_ = parallel.Do(pool.With(t.Context()), func(context.Context) error {
				otherRan.Store(true)
				return nil
			})
		}()
		Eventually(t, "the other task to run", func() bool {
			Must(Draw(ctx, r, "densities", "svg"))
			return otherRan.Load()
		})
		return nil
	}))
}

func TestDrawingReservesTheMemoryThatItHolds(t *testing.T) {
	r := crowdedEstimate(16, noise())
	for _, format := range []string{"svg", "png"} {
		budget := memory.NewBudget(1<<30, "a setting")
		ctx, release := budget.Open(t.Context())
		Must(Draw(ctx, r, "subjects", format)) // The fonts are loaded once, for all pictures.
		before := liveHeap()
		var checks int
		var held, reserved int64
		Must(Draw(watchedContext{ctx, func() {
			checks++
			if checks%200 == 0 {
				held = max(held, liveHeap()-before)
			}
			reserved = max(reserved, budget.Used())
		}}, r, "densities", format))
		if held == 0 || held > reserved || budget.Used() != 0 {
			t.Errorf("as %s it held %d bytes, reserved %d, and kept %d", format, held, reserved, budget.Used())
		}
		release()

		ctx, release = memory.NewBudget(reserved/2, "a setting").Open(t.Context())
		if _, err := Draw(ctx, r, "densities", format); !fault.Is(err, fault.LimitExceeded) {
			t.Errorf("as %s, with half of that memory: %v", format, err)
		}
		release()
	}
}

func liveHeap() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// BenchmarkFineHistograms draws the most methods that a request may have, each of them as jagged as can be.
func BenchmarkFineHistograms(b *testing.B) {
	r := crowdedEstimate(32, noise())
	for _, format := range []string{"svg", "png"} {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				Must(Draw(b.Context(), r, "densities", format))
			}
		})
	}
}
