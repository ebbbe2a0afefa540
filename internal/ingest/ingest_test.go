package ingest

import (
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func TestFiles(t *testing.T) {
	for _, s := range samples {
		data, err := read(s.file(), s.query)
		got := describe(data, err)
		if got != s.want && (err == nil || !strings.HasPrefix(got, s.want)) {
			t.Errorf("%s:\n got %s\nwant %s", s.name, got, s.want)
		}
	}
}

func TestEverythingLeftOutIsCounted(t *testing.T) {
	const file = "Title|id,time,value,MDV|1,0,1,0|1,1,2,0|1,2,NA,0|1,,3,0||,4,5,0|2,0,1,0|3,0,1,1|#4,0,1,0|"
	data := Must(read(sample{content: file}.file(), ""))
	want := []wire.LeftOut{
		{What: "rows", Reason: "title or further header", Count: 1},
		{What: "rows", Reason: "no value", Count: 1, FirstLine: 5},
		{What: "rows", Reason: "no time", Count: 1, FirstLine: 6},
		{What: "rows", Reason: "empty", Count: 1, FirstLine: 7},
		{What: "rows", Reason: "no subject", Count: 1, FirstLine: 8},
		{What: "rows", Reason: "MDV is not 0", Count: 1, FirstLine: 10},
		{What: "rows", Reason: commentedData.reason, Count: 1, FirstLine: 11},
		{What: "subjects", Reason: "fewer than two observations", Count: 2, IDs: []string{"2", "3"}},
	}
	if !reflect.DeepEqual(data.Report.LeftOut, want) || len(data.Warnings) != 2 {
		t.Errorf("got %v with %v", data.Report.LeftOut, data.Warnings)
	}
}

func TestLineNumbersHoldAcrossChunks(t *testing.T) {
	var file strings.Builder
	file.WriteString("id,time,value,note\r\n")
	for i := range 60000 {
		fmt.Fprintf(&file, "s%d,%d,0.5,\"two\r\nlines\"\r\n", i/100, i%100)
	}
	if data := Must(read(file.String(), "")); data.Report.Points != 60000 || data.Report.Subjects != 600 {
		t.Errorf("got %+v", data.Report)
	}
	if _, err := read(file.String()+"s1,200,x,\r\n", ""); fault.As(err) == nil || fault.As(err).Line != 120002 {
		t.Errorf("got %v", err)
	}
}

// endless repeats its text for ever.
type endless string

func (e endless) Read(p []byte) (int, error) {
	for n := 0; ; n += copy(p[n:], e) {
		if len(p)-n < len(e) {
			return n, nil
		}
	}
}

func TestLimits(t *testing.T) {
	small := limitsOf(1<<20, 3, 1000)
	big := strings.Repeat("1,2,3\n", 1<<20)
	text := strings.NewReader
	for _, c := range []struct {
		name    string
		content io.Reader
		setting string
	}{
		{"an endless line", endless("1"), "MAX_BYTES"},
		{"endless cells", endless("1,"), "MAX_BYTES"},
		{"too many cells", text(strings.Repeat("1,", 3000)), "MAX_STEPS"},
		{"too many steps", text("id,time,value\n" + strings.Repeat("a,1,2\n", 1002)), "MAX_STEPS"},
		{"endless steps", io.MultiReader(text("id,time,value\n"), endless("a,1,2\n")), "MAX_"},
		{"an endless string", io.MultiReader(text(`[{"id":"`), endless("a")), "MAX_BYTES"},
		{"gzip", text(gzipped(big)), "MAX_BYTES"},
		{"zip", text(zipped("a.csv", big)), "MAX_BYTES"},
		{"xlsx", text(zipped("[Content_Types].xml", "", "xl/worksheets/sheet1.xml", big)), "MAX_BYTES"},
		{"subjects", text("id,0,1\na,1,2\nb,1,2\nc,1,2\nd,1,2\n"), "MAX_SUBJECTS"},
	} {
		_, err := readWithin(small, c.content, "")
		if !fault.Is(err, fault.LimitExceeded) || !strings.Contains(err.Error(), c.setting) {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}

// The counts are those of the files' own descriptions.
func TestRealFiles(t *testing.T) {
	for _, c := range []struct {
		name, query, layout string
		subjects, points    int
	}{
		{"neuronal.csv", "step=0.00015", "rows", 240, 480000},
		{"telomeres.zip", "value=2", "long", 363, 22800},
		{"telomeres.csv", "value=x", "long", 363, 22800},
		{"trackmate.csv", "value=POSITION_X", "long", 79, 1436},
		{"virkler.csv", "", "columns", 68, 68 * 164},
		{"chickweight.csv", "", "long", 50, 578},
		{"exchange-rates.csv", "", "long", 34, 17237},
	} {
		data, err := read(string(RealData(t, c.name)), c.query)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if r := data.Report; r.Layout != c.layout || r.Subjects != c.subjects || r.Points != c.points {
			t.Errorf("%s: %s layout, %d subjects, %d points", c.name, r.Layout, r.Subjects, r.Points)
		}
	}
}
