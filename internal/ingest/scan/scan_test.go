package scan

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
)

// withEachKernel runs a test in Go alone, and with each set of kernels that the processor has.
func withEachKernel(t *testing.T, test func(t *testing.T, rng *rand.Rand)) {
	defer func(fastest kernels) { inUse = fastest }(inUse)
	for i, set := range available {
		inUse = set
		t.Run(fmt.Sprint("set ", i), func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

// columnOf has each cell in a row of its own, with so many pieces.
func columnOf(cells []string, stride int) *Column {
	c := &Column{Places: []int32{-1}, Pieces: 1, Stride: stride}
	for _, text := range cells {
		for range stride {
			c.Data = append(c.Data, text...)
			c.Places = append(c.Places, int32(len(c.Data)))
			c.Data, text = append(c.Data, ';'), "-1."
		}
	}
	return c
}

func TestTheIndexListsEverySeparator(t *testing.T) {
	withEachKernel(t, func(t *testing.T, rng *rand.Rand) {
		index := new(Index)
		for trial := range 60 {
			delimiter := ",;\t |"[trial%5]
			data := make([]byte, rng.IntN([]int{200, 3 * window}[trial%2]))
			var want []int32
			for i := range data {
				data[i] = byte(rng.IntN(256))
				if rng.IntN(59) < trial {
					data[i] = delimiter
				}
				if data[i] == delimiter || data[i] == '"' || data[i] <= '\r' {
					want = append(want, int32(i))
				}
			}
			index.Reset(data, delimiter)
			for pos := 0; len(want) > 0; {
				places, kinds := index.From(pos, 1)
				n := 1 + rng.IntN(len(kinds))
				if int(places[0]) != pos-1 || !slices.Equal(places[1:], want[:len(kinds)]) {
					t.Fatalf("trial %d: other places from %d on", trial, pos)
				}
				for i, kind := range kinds {
					if kind != data[want[i]] {
						t.Fatalf("trial %d: another kind at %d", trial, want[i])
					}
				}
				pos, want = int(places[n])+1, want[n:]
			}
		}
	})
}

func TestSameStopsAtTheFirstCellThatDiffers(t *testing.T) {
	withEachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for size := range 40 {
			text := strings.Repeat("x", size)
			others := []string{text + "x", "y"}
			for i := range size {
				others = append(others, text[:i], text[:i]+"y"+text[i+1:])
			}
			for _, other := range others {
				cells, odd := slices.Repeat([]string{text}, 60), 3+rng.IntN(20)
				cells[odd] = other
				c := columnOf(cells, 1+size%3)
				got := []int{c.Same(2, 25), c.Same(2, 60), c.Same(0, odd), c.Same(odd+1, 60)}
				if want := []int{odd - 2, odd - 2, odd, 59 - odd}; !slices.Equal(got, want) {
					t.Fatalf("%q among %q: got %v, want %v", other, text, got, want)
				}
			}
		}
	})
}

func TestLookUpFindsShortCellsAndNoOthers(t *testing.T) {
	withEachKernel(t, func(t *testing.T, rng *rand.Rand) {
		table := &Table{Slots: make([]atomic.Uint32, 64)} // It is nearly full, so many cells collide.
		var known []string
		for size := range LongestWords + 1 {
			text := strings.Repeat("x", size)
			known = append(known, text)
			if size > 0 {
				known = append(known, text[1:]+"\x00", "y"+text[1:])
			}
		}
		for i, text := range known {
			table.Words = append(table.Words, WordsOf([]byte(text)))
			table.Count.Add(1)
			place := table.Words[i].Hash()
			for !table.Slots[place%64].CompareAndSwap(0, uint32(i+1)) {
				place++
			}
		}
		for _, other := range []string{"z", "xxxxxxxxxy", "xxxxxxxxxxxxxxxy", strings.Repeat("x", LongestWords+1)} {
			var cells []string
			var want []uint32
			order := rng.Perm(len(known))
			for _, i := range slices.Concat(order, slices.Sorted(slices.Values(order))) {
				cells, want = append(cells, known[i]), append(want, uint32(i))
			}
			cells = slices.Concat(cells, []string{other}, known)
			got := make([]uint32, len(cells))
			end := columnOf(cells, 2).LookUp(table, got, 1, len(other)%2 == 0)
			if end != len(want) || !slices.Equal(got[1:end], want[1:]) {
				t.Errorf("before %q: got %v, want %v", other, got[:end], want)
			}
		}
	})
}

// nearTie is the middle between two neighbouring floats, to so many digits.
func nearTie(x float64, digits int) string {
	middle := new(big.Float).SetPrec(64).SetFloat64(x)
	middle.Add(middle, big.NewFloat(math.Nextafter(x, math.Inf(1)))).Quo(middle, big.NewFloat(2))
	return middle.Text('f', max(0, digits-int(math.Ceil(math.Log10(x)))))
}

func randomCell(rng *rand.Rand, kind int) string {
	x := math.Pow(10, 26*rng.Float64()-6)
	switch kind {
	case 0:
		return strconv.FormatFloat(x*float64(1-2*rng.IntN(2)), 'f', rng.IntN(24)-1, 64)
	case 1:
		return strconv.FormatFloat(rng.NormFloat64()*100, 'f', rng.IntN(4), 64)
	case 2:
		return nearTie(x, 16+rng.IntN(5))
	case 3: // Floats lie twice as close below a power of two.
		return nearTie(math.Nextafter(math.Ldexp(1, rng.IntN(80)-16), float64(rng.IntN(2))*1e300), 16+rng.IntN(5))
	}
	text := make([]byte, rng.IntN([]int{9, 28}[kind%2]))
	for i := range text {
		const letters = "00000000000001234567899999999..--+e/: \xb0"
		text[i] = letters[rng.IntN(len(letters))]
	}
	return string(text)
}

func TestNumbersHaveTheBitsOfStrconv(t *testing.T) {
	isNumber := regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$`)
	edges := []string{
		"0", "-0", "-0.000", "5.", ".5", "-.", ".", "-", "", "9007199254740993", "18446744073709551616",
		"18439999999999999999", "18440000000000000000", ".00000000000000000000001", "0.0000000000000000000001",
		"99999999", "-9999999", ".9999999", "000000000000000000000001", "-00000000000000000000001",
		strings.Repeat("0", 8192) + "1",
	}
	withEachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 1200 {
			cells, mark := make([]string, rng.IntN(100)), ".,"[trial/6%2]
			want := make([]float64, len(cells))
			for i := range cells {
				text := randomCell(rng, trial%6)
				if trial%5 == 0 && rng.IntN(4) == 0 {
					text = edges[rng.IntN(len(edges))]
				}
				number, err := strconv.ParseFloat(text, 64)
				if err != nil || !isNumber.MatchString(text) {
					number = math.NaN()
				}
				cells[i], want[i] = strings.ReplaceAll(text, ".", string(mark)), number
			}
			got := make([]float64, len(cells))
			if columnOf(cells, 1+rng.IntN(3)).Numbers(got, mark) != slices.ContainsFunc(want, math.IsNaN) {
				t.Fatalf("trial %d is wrong about its gaps", trial)
			}
			for i := range got {
				if math.Float64bits(got[i]) != math.Float64bits(want[i]) {
					t.Fatalf("%q: got %v, want %v", cells[i], got[i], want[i])
				}
			}
		}
	})
}

// The kernels would pass the test above by leaving every cell to Go.
func TestTheKernelsReadOrdinaryNumbersThemselves(t *testing.T) {
	withEachKernel(t, func(t *testing.T, rng *rand.Rand) {
		if inUse.numbers == nil {
			t.Skip("this set has no kernel")
		}
		cells := make([]string, 2000)
		for i := range cells {
			cells[i] = strconv.FormatFloat(rng.NormFloat64()*10, 'f', i/1000*3-1, 64)
		}
		got := make([]float64, len(cells))
		columnOf(cells, 1).numbersByKernel(got, '.')
		if left := len(cells) - len(slices.DeleteFunc(got, math.IsNaN)); left > len(cells)/100 {
			t.Errorf("%d cells were left", left)
		}
	})
}

func BenchmarkRows(b *testing.B) {
	const rows = 10_000
	rng := rand.New(rand.NewPCG(1, 2))
	var data []byte
	for k := range rows {
		data = fmt.Appendf(data, "123,%v,%v\n", float64(k%1000)/10, 50*rng.NormFloat64())
	}
	defer func(fastest kernels) { inUse = fastest }(inUse)
	index, numbers := new(Index), make([]float64, window)
	for i, set := range available {
		inUse = set
		b.Run(fmt.Sprint("set ", i), func(b *testing.B) {
			for b.Loop() {
				index.Reset(data, ',')
				for pos := 0; pos < len(data); {
					places, kinds := index.From(pos, 3)
					n := len(kinds) / 3
					(&Column{data, places, 1, 3}).Same(0, n)
					(&Column{data, places[1:], 1, 3}).Numbers(numbers[:n], '.')
					(&Column{data, places[2:], 1, 3}).Numbers(numbers[:n], '.')
					index.Pass(3 * n)
					pos = int(places[3*n]) + 1
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/rows, "ns/row")
		})
	}
}

// Some cells are too long for the kernel, and the last rows are too near the end.
func TestJoinPutsEachRowsPartsInOneCell(t *testing.T) {
	withEachKernel(t, func(t *testing.T, rng *rand.Rand) {
		const rows, stride = 30, 5
		var joiner Joiner
		for longest := range 40 {
			var cells, want []string
			for range rows {
				row := make([]string, stride)
				for j := range row {
					row[j] = strings.Repeat(string(rune('a'+rng.IntN(26))), rng.IntN(longest+1))
				}
				cells, want = append(cells, row...), append(want, row[0]+"\n"+row[3]+";"+row[4])
			}
			table := columnOf(cells, 1)
			for _, n := range []int{1, rows - 10, rows} {
				joined := joiner.Join(table.Data, table.Places, stride, n, []Pieces{{0, 1}, {3, 2}})
				for i := range n {
					if got := string(joined.Cell(i)); got != want[i] {
						t.Fatalf("row %d of %d is %q, want %q", i, n, got, want[i])
					}
				}
			}
		}
	})
}
