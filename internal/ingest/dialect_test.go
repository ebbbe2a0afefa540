package ingest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/model"
)

func pick[T any](t *rapid.T, label string, options ...T) T {
	return rapid.SampledFrom(options).Draw(t, label)
}

// panel is subjects on shared times, with NaN for a missed observation.
type panel struct {
	ids    []string
	times  []float64
	values [][]float64
}

func drawPanel(t *rapid.T, rng *rand.Rand) panel {
	awkwardIDs := []string{"a", "Zoë", "007", "7", "rat 12", "x,y", `5" pipe`, "B;2", "12", "=1+1"}
	p := panel{times: []float64{0}}
	p.ids = rapid.SliceOfNDistinct(rapid.SampledFrom(awkwardIDs), 2, 6, rapid.ID).Draw(t, "ids")
	for k := range rapid.IntRange(2, 8).Draw(t, "steps") {
		p.times = append(p.times, p.times[k]+float64(1+rng.IntN(8))/4)
	}
	for range p.ids {
		values := make([]float64, len(p.times))
		for k := range values {
			values[k] = rng.NormFloat64() * math.Pow(10, float64(rng.IntN(12)-6))
			if k > 1 && rng.IntN(5) == 0 {
				values[k] = math.NaN()
			}
		}
		p.values = append(p.values, values)
	}
	return p
}

func (p panel) data() *Data {
	data := new(Data)
	for i, id := range p.ids {
		path := model.Path{ID: id}
		for k, value := range p.values[i] {
			if !math.IsNaN(value) {
				path.Times = append(path.Times, p.times[k])
				path.Values = append(path.Values, value)
			}
		}
		data.Paths = append(data.Paths, path)
	}
	return data
}

// drawRows lays the panel out in one of the three ways, with its numbers written by spell.
func (p panel) drawRows(t *rapid.T, rng *rand.Rand, spell func(float64) string) (rows [][]string) {
	subject := pick(t, "subject", "id", "Subject", "TRACK_ID")
	timeTitle := pick(t, "time", "time", "T", "Time (s)")
	addWide := func(label string, numbers []float64) {
		row := []string{label}
		for _, number := range numbers {
			row = append(row, spell(number))
		}
		rows = append(rows, row)
	}
	switch pick(t, "layout", "long", "rows", "columns") {
	case "long":
		order := rng.Perm(3)
		add := func(row ...string) { rows = append(rows, []string{row[order[0]], row[order[1]], row[order[2]]}) }
		add(subject, timeTitle, pick(t, "value", "value", "DV", "mass"))
		for _, n := range rng.Perm(len(p.ids) * len(p.times)) {
			i, k := n%len(p.ids), n/len(p.ids)
			add(p.ids[i], spell(p.times[k]), spell(p.values[i][k]))
		}
	case "rows":
		addWide(subject, p.times)
		for i, id := range p.ids {
			addWide(id, p.values[i])
		}
	default:
		rows = [][]string{append([]string{timeTitle}, p.ids...)}
		for k, at := range p.times {
			var values []float64
			for i := range p.ids {
				values = append(values, p.values[i][k])
			}
			addWide(spell(at), values)
		}
	}
	return rows
}

func drawSpelling(t *rapid.T, delimiter string) func(float64) string {
	mark := "."
	if delimiter != "," && delimiter != " " {
		mark = pick(t, "decimal mark", ".", ",")
	}
	missing := pick(t, "missing", "NA", "NaN", ".", "n/a", "")
	return func(value float64) string {
		if math.IsNaN(value) {
			return missing
		}
		return strings.Replace(fmt.Sprint(value), ".", mark, 1)
	}
}

func drawText(t *rapid.T, rows [][]string, delimiter string) string {
	quoteAll := rapid.Bool().Draw(t, "quote all")
	lineEnd := pick(t, "line end", "\n", "\r\n", "\r")
	padding := pick(t, "padding", "", " ")
	trailing := pick(t, "trailing", "", delimiter)
	text := pick(t, "preamble", "", "Growth"+lineEnd+lineEnd, "# saved by a script"+lineEnd)
	for _, row := range rows {
		for j, cell := range row {
			needsQuotes := strings.ContainsAny(cell, delimiter+`"`) || cell == "" && delimiter == " "
			if quoteAll || needsQuotes {
				row[j] = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
		}
		text += strings.Join(row, delimiter+padding) + trailing + lineEnd
	}
	return text
}

var encodings = []encoding.Encoding{
	unicode.UTF8,
	unicode.UTF8BOM,
	charmap.Windows1252,
	unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
	unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
}

func TestAnyDialectReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		p := drawPanel(t, rng)
		delimiter := pick(t, "delimiter", ",", ";", "\t", "|", " ")
		text := drawText(t, p.drawRows(t, rng, drawSpelling(t, delimiter)), delimiter)
		content := Must(pick(t, "encoding", encodings...).NewEncoder().String(text))
		if rapid.Bool().Draw(t, "gzip") {
			content = gzipped(content)
		}
		got, want := describe(read(content, "")), describe(p.data(), nil)
		if got != want {
			t.Fatalf("%s\n got %s\nwant %s", strings.ReplaceAll(text, "\r", "\n"), got, want)
		}
	})
}
