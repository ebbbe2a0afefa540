package ingest

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// outcome is describe with all coordinates, and then the code of each warning after an exclamation mark.
func outcome(data *Data, err error) string {
	if err != nil {
		return describe(nil, err)
	}
	var parts, codes []string
	for _, s := range data.Subjects() {
		text := fmt.Sprint(s.ID, fmt.Sprint(s.Times))
		for _, series := range s.Coordinates() {
			text += fmt.Sprint(series)
		}
		parts = append(parts, text)
	}
	for _, w := range data.Warnings {
		codes = append(codes, "!"+w.Code)
	}
	slices.Sort(codes)
	return strings.Join(append(parts, codes...), " ")
}

// checkConventions takes a want that begins with a question mark for a part of the refusal.
func checkConventions(t *testing.T, samples []sample) {
	t.Helper()
	for _, s := range samples {
		data, err := read(s.file(), s.query)
		got := outcome(data, err)
		part, isRefusal := strings.CutPrefix(s.want, "?")
		if isRefusal && (err == nil || !strings.Contains(got, part)) || !isRefusal && got != s.want {
			t.Errorf("%s:\n got %s\nwant %s", s.name, got, s.want)
		}
	}
}

// Each case has the subjects' end-to-end slopes, or a word for the refusal or a warning to hold, or either.
func TestLayoutsOfExports(t *testing.T) {
	var cases map[string]struct {
		Input wire.InputOptions `json:"input"`
		Plain []float64         `json:"plain"`
		Says  string            `json:"says"`
	}
	Check(json.Unmarshal(Must(os.ReadFile("testdata/layouts/cases.json")), &cases))
	for name, c := range cases {
		data, err := readAsked(string(Must(os.ReadFile("testdata/layouts/"+name))), c.Input, false)
		var slopes []float64
		var said string
		if err != nil {
			said = fault.As(err).Detail
		} else {
			said = fmt.Sprint(data.Warnings)
			for _, p := range data.Paths {
				last := len(p.Times) - 1
				slopes = append(slopes, (p.Values[last]-p.Values[0])/(p.Times[last]-p.Times[0]))
			}
		}
		slices.Sort(slopes)
		slices.Sort(c.Plain)
		isNear := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
		isRead := c.Plain != nil && slices.EqualFunc(slopes, c.Plain, isNear)
		if !isRead && (c.Says == "" || !strings.Contains(said, c.Says)) {
			t.Errorf("%s: got %v and %q, want %v or %q", name, slopes, said, c.Plain, c.Says)
		}
	}
}

var conventionSamples = slices.Concat(
	whereSamples, measureSamples, timeSamples, plateSamples, trialSamples, trackerSamples,
)

func TestConventions(t *testing.T) { checkConventions(t, conventionSamples) }

func TestEachTrackersCoordinatesArePreferred(t *testing.T) {
	for content, coordinates := range map[string]string{
		cellProfiler: "[Nuclei_Location_Center_X Nuclei_Location_Center_Y]", imaris: "[Position X Position Y]",
		manualTracking: "[X Y]", multiMeasure: "[X Y]", deepLabCut: "[x y]", movebank: "[location-long location-lat]",
		withUntracked: "[x y]", partedTracks: "[x y]",
	} {
		checkPreferred(t, sample{content: content}.file(), coordinates)
	}
}

// The sample sees only the head of these files.
func TestSignsFarDownAFile(t *testing.T) {
	const rows = 150_000
	long := func(header, format, last string) string {
		var file strings.Builder
		file.WriteString(header + "\n")
		for i := range rows {
			fmt.Fprintf(&file, format+"\n", i)
		}
		return file.String() + last + "\n"
	}
	for _, c := range []struct{ name, file, want string }{
		{"an endpoint", long("ID,TIME,DV,DVID", "1,%d,0.5,1", "1,0.5,90,2"), `line 150002, column 4: column "DVID"`},
		{"a code", long("id,t,x", "a,%d,0.5", "a,-1,-99"), "missing_code"},
		{"another unit", long("id,t,t_unit,x", "a,%d,min,0.5", "a,0.5,h,1"), "time=t+t_unit"},
		{"another subject's unit", long("id,t,t_unit,x", "a,%d,min,0.5", "b,0,h,1\nb,1,h,2"), "time=t+t_unit"},
		{"another table", long("t,a,b", "%d,0.25,0.75", "t,a,c\n0.5,1,2"), "line 150002: another table begins"},
		{"another measure", long("OD\nt,A1,A2", "%d,0.25,0.75", "\nGFP\nt,A1,A2\n0.5,1,2\n1.5,1,2"), `"OD", "GFP"`},
	} {
		data, err := read(c.file, "")
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(data.Warnings)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s", c.name, got)
		}
	}
}

func TestPartedTracksAcrossChunks(t *testing.T) {
	const tracks = 40_000
	data := Must(read("t,x\n"+strings.Repeat("0,1.5\n1,2.5\n2,3.5\n\n", tracks), ""))
	if data.Report.Subjects != tracks || data.Report.Points != 3*tracks {
		t.Errorf("got %d subjects with %d points", data.Report.Subjects, data.Report.Points)
	}
}

// Two codes in one slot would hide the first.
func TestEachMissingCodeIsFound(t *testing.T) {
	for _, code := range missingCodes {
		got := outcome(read(fmt.Sprintf("id,t,x\na,0,1.5\na,1,%v\n", code), ""))
		if !strings.Contains(got, "!missing_code") {
			t.Errorf("%v: got %s", code, got)
		}
	}
}

func TestAllMissingCodesAreNamedInAMendThatWorks(t *testing.T) {
	for _, codes := range []string{"-99,-999", "999,9999"} {
		first, second, _ := strings.Cut(codes, ",")
		file := fmt.Sprintf("id,t,x\na,0,1\na,1,%s\na,2,%s\na,3,2\n", first, second)
		if got := fmt.Sprint(Must(read(file, "")).Warnings); !strings.Contains(got, "missing="+codes+".") {
			t.Errorf("%s: got %s", codes, got)
		}
		if got := outcome(read(file, "missing="+codes)); got != "a[0 3][1 2]" {
			t.Errorf("missing=%s: got %s", codes, got)
		}
	}
}

func TestNoSubjectIsOfferedThatLeavesOnePointEach(t *testing.T) {
	const file = "id,k,t,x\na,2,0,1\na,1,0,2\na,3,1,3\nb,2,0,1\nb,1,0,2\nb,3,1,4\n"
	got := describe(read(file, "value=x"))
	if !strings.Contains(got, "repeated times") || strings.Contains(got, "subject=") {
		t.Errorf("got %s", got)
	}
}
