package layout

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/ingest/format"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// detect judges a table whose rows are parted by bars, and its cells by commas.
func detect(table, query string) (*Finding, error) {
	sample := format.Sample{Origin: format.Origin{Format: format.Text}, Delimiter: ','}
	for i, line := range strings.Split(table, "|") {
		cells, isComment := strings.CutPrefix(line, "#")
		record := format.Record{Cells: strings.Split(cells, ","), Line: i + 1, Commented: isComment}
		sample.Records = append(sample.Records, record)
	}
	request := Must(wire.ParseRequest(wire.KindEstimate, nil, Must(url.ParseQuery(query))))
	return Detect(sample, Options{InputOptions: request.Input}, new(time.Time))
}

// summary gives the shape and the names of the subject, time and value columns, or the option that is asked for.
func summary(f *Finding, err error) string {
	if err != nil {
		return "asks " + fault.As(err).Field
	}
	times := fmt.Sprint(f.HeaderTimes)
	if f.Time != None {
		times = f.Header.Name(f.Time)
	}
	return fmt.Sprintf("%s %v %s %v", f.Shape, f.Header.Names(f.Subject), times, f.Header.Names(f.Values))
}

func TestRoles(t *testing.T) {
	for _, c := range []struct{ name, table, query, want string }{
		{"by name", "value,id,time|1.5,a,0|2.5,a,1", "", "long [id] time [value]"},
		{"by cells", "p,q,r|1.5,1,0|1.1,1,1|3.5,2,0|2.5,2,1", "", "long [q] r [p]"},
		{"by option", "p,q,r|1,2,3|4,5,6", "subject=3&time=Q&value=p", "long [r] q [p]"},
		{"a diet is no value", "id,t,diet,mass|a,0,1,5|a,1,1,6|b,0,2,5|b,1,2,7", "", "long [id] t [mass]"},
		{"a track outranks a spot", "ID,TRACK_ID,FRAME,x|1,0,0,5|2,0,1,6", "", "long [TRACK_ID] FRAME [x]"},
		{"frames with a step", "track,t,frame,x|1,0,0,5|1,0.5,1,6", "step=2", "long [track] frame [x]"},
		{"a header in a comment", "#ID,TIME,DV|1,0,5|1,1,6", "", "long [ID] TIME [DV]"},
		{"times in the header", "rat,diet,0,7|a,x,1.5,2|b,x,3,4", "", "rows [rat] [0 7] [0 7]"},
		{"worded times", "id,day_0,day_7|a,1.5,2|b,3,4", "", "rows [id] [0 7] [day_0 day_7]"},
		{"row names from R", "V1,V2,V3|r1,1.5,2,1|r2,3,4,2", "step=1", "rows [1] [] [V1 V2 V3]"},
		{"subjects in the header", "time,1,2|0,1.5,3|1,2.5,1", "", "columns [] time [1 2]"},
		{"a total is no subject", "day,a,b,Total|0,1,2,3|1,2,3,5", "", "columns [] day [a b]"},
		{"coordinates", "track,frame,x,y|1,0,1,2|1,1,2,2", "", "asks /input/value"},
		{"two times", "id,day,week,value|a,0,1,5|a,7,2,6", "", "asks /input/time"},
		{"no times", "V1,V2,V3|1,5,3|4,2,6", "", "asks /input/step"},
	} {
		if got := summary(detect(c.table, c.query)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestTitlesAndUnitsAreSkipped(t *testing.T) {
	f := Must(detect("Growth|Exported,2024-01-05|id,time,value|,s,mV|a,0,1.5|a,1,2.5|a,2,2", ""))
	if f.Start.Line != 5 || f.Skipped != 3 || !f.Certain() {
		t.Errorf("starts at line %d after %d, certain %v", f.Start.Line, f.Skipped, f.Certain())
	}
	if _, err := detect("only,words|and,more", ""); !errors.Is(err, ErrNoData) {
		t.Errorf("got %v", err)
	}
}

func TestDosesAreFilteredOnlyInPharmacometricTables(t *testing.T) {
	for header, want := range map[string]string{
		"ID,TIME,DV,AMT,EVID":  "[EVID is not 0]",
		"ID,TIME,DV,AMT,WT":    "[AMT is not 0]",
		"ID,TIME,value,AMT,WT": "[]",
	} {
		var reasons []string
		for _, filter := range Must(detect(header+"|1,0,0,100,1|1,1,2.5,0,0|1,2,2,0,0", "")).Filters {
			reasons = append(reasons, filter.Reason)
		}
		if got := fmt.Sprint(reasons); got != want {
			t.Errorf("%s: got %s, want %s", header, got, want)
		}
	}
}

// A name that is not a key would never match, and one in two lists would have the rank of whichever came last.
func TestTheFieldsListEachKeyOnce(t *testing.T) {
	seen := map[string]bool{}
	for _, f := range fields {
		lists := []string{
			f.trackIDs, f.subjectIDs, f.subjectNouns, f.times, f.dates, f.timeUnits, f.frames, f.values, f.measures,
			strings.NewReplacer(axisMark, "x", "/", " ", "|", " ").Replace(f.coordinates), f.indexes, f.totals,
			f.uniqueIDs, f.notSubjects, f.quantities, f.surroundings, f.counters, f.endpoints, f.maybeEndpoints,
			f.summaries, f.maybeSummaries, f.gases, f.spreads, f.measureLevels, f.subjectLevels, f.otherLevels,
		}
		for name := range strings.FieldsSeq(strings.Join(lists, " ")) {
			if name != key(name) || seen[name] {
				t.Errorf("%q is no key, or stands twice", name)
			}
			seen[name] = true
		}
	}
}
