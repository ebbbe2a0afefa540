package ingest

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

func TestMain(m *testing.M) {
	Check(flag.Set("rapid.seed", "1"))
	Check(flag.Set("rapid.checks", "1000"))
	Check(flag.Set("rapid.nofailfile", "true"))
	os.Exit(m.Run())
}

func pick[T any](t *rapid.T, label string, options ...T) T {
	return rapid.SampledFrom(options).Draw(t, label)
}

func TestAnyDialectReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ids := rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"a", "Zoë", "007", "7", "rat 12", "x,y", `5" pipe`, "B;2", "12", "=1+1"}), 2, 6, rapid.ID).Draw(t, "ids")
		delimiter := pick(t, "delimiter", ",", ";", "\t", "|", " ")
		comma := delimiter != "," && delimiter != " " && rapid.Bool().Draw(t, "decimal comma")
		missing, quoteAll, rng := pick(t, "missing", "NA", "NaN", ".", "n/a", ""), rapid.Bool().Draw(t, "quote all"), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		number := func(v float64) string {
			if math.IsNaN(v) {
				return missing
			} else if comma {
				return strings.Replace(fmt.Sprint(v), ".", ",", 1)
			}
			return fmt.Sprint(v)
		}
		times := []float64{0}
		for range rapid.IntRange(2, 8).Draw(t, "steps") {
			times = append(times, times[len(times)-1]+float64(1+rng.IntN(8))/4)
		}
		want := new(Data)
		cells := make([][]string, len(ids))
		for i, id := range ids {
			path := model.Path{ID: id}
			for k, at := range times {
				value := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(12)-6))
				if k > 1 && rng.IntN(5) == 0 {
					value = math.NaN()
				} else {
					path.Times, path.Values = append(path.Times, at), append(path.Values, value)
				}
				cells[i] = append(cells[i], number(value))
			}
			want.Paths = append(want.Paths, path)
		}

		var rows [][]string
		switch subject, time := pick(t, "subject", "id", "Subject", "TRACK_ID"), pick(t, "time", "time", "T", "Time (s)"); pick(t, "layout", "long", "rows", "columns") {
		case "long":
			order := rng.Perm(3)
			add := func(row ...string) { rows = append(rows, []string{row[order[0]], row[order[1]], row[order[2]]}) }
			add(subject, time, pick(t, "value", "value", "DV", "mass"))
			for _, n := range rng.Perm(len(ids) * len(times)) {
				add(ids[n%len(ids)], number(times[n/len(ids)]), cells[n%len(ids)][n/len(ids)])
			}
		case "rows":
			rows = [][]string{{subject}}
			for _, at := range times {
				rows[0] = append(rows[0], number(at))
			}
			for i, id := range ids {
				rows = append(rows, append([]string{id}, cells[i]...))
			}
		default:
			rows = [][]string{append([]string{time}, ids...)}
			for k, at := range times {
				rows = append(rows, []string{number(at)})
				for i := range ids {
					rows[k+1] = append(rows[k+1], cells[i][k])
				}
			}
		}

		end, padding := pick(t, "line end", "\n", "\r\n", "\r"), pick(t, "padding", "", " ")
		trailing := pick(t, "trailing", "", delimiter)
		file := pick(t, "preamble", "", "Growth"+end+end, "# saved by a script"+end)
		for _, row := range rows {
			for j, cell := range row {
				if quoteAll || strings.ContainsAny(cell, delimiter+`"`) || cell == "" && delimiter == " " {
					row[j] = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
				}
			}
			file += strings.Join(row, delimiter+padding) + trailing + end
		}
		code := pick[encoding.Encoding](t, "encoding", unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
			unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM))
		content := Must(code.NewEncoder().String(file))
		if rapid.Bool().Draw(t, "gzip") {
			content = gzipped(content)
		}
		if got := describe(read(content, "")); got != describe(want, nil) {
			t.Fatalf("%s\n got %s\nwant %s", strings.ReplaceAll(file, "\r", "\n"), got, describe(want, nil))
		}
	})
}

func checkFloat(t *testing.T, written string) {
	want, err := strconv.ParseFloat(written, 64)
	for _, after := range []string{"", strings.Repeat(",12345678", 6)} {
		if got, n := scanFloat([]byte(written+after), '.'); n == len(written) && n > 0 && (err != nil || math.Float64bits(got) != math.Float64bits(want)) {
			t.Fatalf("%q is %v, want %v (%v)", written, got, want, err)
		} else if n != len(written) && err == nil && strings.Trim(written, "0123456789+-.eE") == "" {
			t.Fatalf("%q was not read", written)
		}
	}
}

func TestFloatsAreCorrectlyRounded(t *testing.T) {
	for _, written := range []string{"0", "-0", ".5", "5.", "9007199254740993", "9007199254740992.5", "1e23", "4.9e-324", "1e400", "0.000000000000000000000123", "1.9999999999999999", "18446744073709551616"} {
		checkFloat(t, written)
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200_000 {
		value := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(100)-50))
		checkFloat(t, strconv.FormatFloat(value, "eg"[rng.IntN(2)], rng.IntN(22)-1, 64))
		checkFloat(t, strconv.FormatUint((rng.Uint64()>>10|1)<<rng.IntN(10)+uint64(rng.IntN(3))-1, 10)) // Ties, and their neighbours
	}
}

func FuzzFloat(f *testing.F) {
	f.Add("-12.345678901234567e-5")
	f.Fuzz(checkFloat)
}

var queries = []string{"", "step=1", "value=2", "layout=rows&step=1", "layout=columns", "subject=1&time=2", "header=true", "header=false&duplicates=mean", "layout=long&step=2", "decimal=,"}

// Tables of telling words reach corners of the layout's rules that random bytes do not.
func TestJumbledTablesNeverPanic(t *testing.T) {
	cells := strings.Split(`||0|1|2|3|1.5|2,5|NA|a|b|id|time|value|x|y|V1|V2|t0|t1|2024-01-02|01/02/2024|12:30|#|#ID|Total|frame|date|MDV|"|day_1|X|index|DV|AMT|C`, "|")
	rng := rand.New(rand.NewPCG(5, 6))
	for range 10000 {
		width, delimiter, file := 1+rng.IntN(5), string(",; \t"[rng.IntN(4)]), ""
		for line := range 1 + rng.IntN(6) {
			row := make([]string, max(0, width+rng.IntN(12)/11-rng.IntN(12)/11))
			for j := range row {
				if row[j] = cells[rng.IntN(len(cells))]; line > 0 && rng.IntN(4) > 0 {
					row[j] = cells[rng.IntN(11)]
				}
			}
			file += strings.Join(row, delimiter) + "\n"
		}
		validOrRefused(t, file, uint8(rng.IntN(len(queries))))
	}
}

func FuzzRead(f *testing.F) {
	for i, c := range readable {
		if !strings.HasPrefix(c.content, "PK") && !strings.HasPrefix(c.content, "\x1f") {
			c.content = strings.ReplaceAll(c.content, "|", "\n")
		}
		f.Add(c.content, uint8(i%2))
	}
	f.Add("#ID date 2024-01-02 time\n DV 0 0\nC NA NA time\n", uint8(4))
	f.Fuzz(validOrRefused)
}

// Whatever the bytes, the reader returns valid paths or an error fit for a user.
func validOrRefused(t *testing.T, content string, query uint8) {
	limits := Limits{Bytes: 1 << 20, Subjects: 1000, Steps: 1000}
	data, err := readWithin(limits, strings.NewReader(content), queries[int(query)%len(queries)])
	if _, _, requestErr := Must(NewReader(wire.InputOptions{}, limits)).AddRequest(strings.NewReader(content)); requestErr != nil && fault.As(requestErr) == nil {
		t.Fatal(requestErr)
	}
	if IsRequest([]byte(content)); err != nil {
		if fault.As(err) == nil {
			t.Fatal(err)
		}
		return
	}
	for _, path := range data.Paths {
		if len(path.Times) != len(path.Values) || len(path.Times) < 2 || !slices.IsSorted(path.Times) || slices.ContainsFunc(path.Values, math.IsNaN) {
			t.Fatalf("invalid path %v", path)
		}
	}
}

// B/point is the memory that the paths keep.
func BenchmarkRead(b *testing.B) {
	for _, points := range []int{1e6, 1e7} {
		for _, order := range []string{"by subject", "own times", "by time"} {
			b.Run(fmt.Sprint(points, "/", order), func(b *testing.B) {
				rng, file := rand.New(rand.NewPCG(1, 2)), []byte("id,time,value\n")
				for n := range points {
					id, at := n/1000, float64(n%1000)/10
					switch order {
					case "by time":
						id, at = n%(points/1000), float64(n/(points/1000))/10
					case "own times":
						at = float64(n%1000*100+rng.IntN(90)) / 1000
					}
					file = fmt.Appendf(file, "%d,%v,%v\n", id, at, 50*rng.NormFloat64())
				}
				heap := func() float64 {
					var stats runtime.MemStats
					runtime.GC()
					runtime.GC()
					runtime.ReadMemStats(&stats)
					return float64(stats.HeapAlloc)
				}
				before := heap()
				var data *Data
				for b.Loop() {
					data = Must(readWithin(Limits{Bytes: 1 << 30, Subjects: 1e7, Steps: 1e6}, bytes.NewReader(file), ""))
				}
				b.ReportMetric((heap()-before)/float64(points), "B/point")
				runtime.KeepAlive(data)
				runtime.KeepAlive(file)
			})
		}
	}
}

// The kernel must give strconv's bits, and leave to the careful reader whatever is not a plain row.
func TestTheVectorKernelChangesNothing(t *testing.T) {
	rng, kernel := rand.New(rand.NewPCG(1, 2)), scanRun
	defer func() { scanRun = kernel }()
	odd := []string{"", "-", ".", "-.", "1.2.3", "1e5", "+1", "--1", "1-", " 1", "NA", `"1"`, "0", "-0", "-0.000", "5.", ".5", "9007199254740993", "18446744073709551616",
		"18439999999999999999", "0.000000000000000000000001", "00000000000000000000000001", "1:", "1/"}
	for trial := range 200 {
		delimiter, end, order := string(",;\t "[trial%4]), []string{"\n", "\r\n"}[trial/4%2], rng.Perm(3+trial/8%2)
		var file strings.Builder
		var want []float64
		write := func(cells ...string) {
			for j, from := range order {
				file.WriteString(strings.Repeat(delimiter, min(j, 1)) + cells[from])
			}
			file.WriteString(end)
		}
		write("id", "time", "value", "note")
		for k := range 1500 {
			value := strconv.FormatFloat(rng.NormFloat64()*math.Pow(10, float64(rng.IntN(24)-8)), 'f', rng.IntN(20)-1, 64)
			if k == 1400 || k%50 == 7 {
				if value = odd[rng.IntN(len(odd))]; k != 1400 {
					value = odd[12+rng.IntN(10)]
				}
			}
			if k < 1000 {
				want = append(want, Must(strconv.ParseFloat(value, 64)))
			}
			write(fmt.Sprint("s", k/1000, strings.Repeat("x", trial%35)), fmt.Sprint(float64(k)/8), value, []string{"n", "n", "n", `"q"`}[k%97%4*(k%3/2)])
			if k%301 == 300 {
				file.WriteString("#")
				write("s0", "0", "0", "n")
			}
		}
		scanRun = kernel
		data, err := read(file.String(), "decimal=.")
		if scanRun = nil; describe(data, err) != describe(read(file.String(), "decimal=.")) {
			t.Fatalf("trial %d differs with the kernel: %.200s", trial, describe(data, err))
		}
		if err == nil && !slices.EqualFunc(data.Paths[0].Values, want, func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }) {
			t.Fatalf("trial %d differs from strconv", trial)
		}
	}
}
