package service

import (
	"bytes"
	"fmt"
	"net/url"
	"reflect"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/queue"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

const trialTable = "id,diet,dose,site,0,1\na,x,0.1,,1,2\nb,x,1e-9,süd,1,3\nc,y,-2,n,1,5\nd,y,7,n,1,4\n"

// toStore reads a request, and chooses its format.
func toStore(t *testing.T, kind wire.Kind, query, body string) storedInput {
	s := Must(New(Config{Workers: 1}))
	call := Must(s.Begin(t.Context(), kind, Must(url.ParseQuery(query))))
	defer call.End()
	Check(call.ReadBody("", strings.NewReader(body)))
	w := Must(call.finishReading()).seeded()
	return storedInput{Format: formatFor(w.Request, Must(s.prepare(w, true))), work: w}
}

func TestAJobHasTheEarliestFormatThatHoldsIt(t *testing.T) {
	const drawn = "subjects=9&steps=4&horizon=1&hurst=0.5&effects=gamma:shape=2"
	const scenarios = `{"replicates": 2, "scenarios": [{"hurst": 0.3}, `
	for _, c := range []struct {
		kind        wire.Kind
		query, body string
		want        int
	}{
		{wire.KindEstimate, "", trialTable, 1},
		{wire.KindEstimate, "a=-k*x&b=t&sigma=s&day_first=true&bin_width=1&where=diet=x&grid_min=0", trialTable, 1},
		{wire.KindEstimate, "where=diet!=z", trialTable, 2},
		{wire.KindEstimate, "missing=BQL", trialTable, 2},
		{wire.KindEstimate, "group=diet", trialTable, 2},
		{wire.KindEstimate, "covariates=dose", trialTable, 2},
		{wire.KindEstimate, "random=phi", trialTable, 2},
		{wire.KindEstimate, "b=t^m", trialTable, 2},
		{wire.KindEstimate, "sigma=sqrt(x)", trialTable, 2},
		{wire.KindEstimate, "a=smooth(x)", trialTable, 2},
		{wire.KindSimulate, drawn, "", 1},
		{wire.KindSimulate, drawn + "&a=-t*x", "", 2},
		{wire.KindStudy, drawn, scenarios + `{"steps": 5}]}`, 1},
		{wire.KindStudy, drawn, scenarios + `{"groups": [{"name": "a"}, {"name": "b"}]}]}`, 2},
	} {
		if got := toStore(t, c.kind, c.query, c.body).Format; got != c.want {
			t.Errorf("%s with %s and %.60q has format %d", c.kind, c.query, c.body, got)
		}
	}
}

func TestStoredSubjectsComeBackWhole(t *testing.T) {
	for _, query := range []string{"", "group=diet", "covariates=dose", "group=diet&covariates=dose"} {
		input := toStore(t, wire.KindEstimate, query, trialTable)
		var stored bytes.Buffer
		Check(input.write(&stored))
		if int64(stored.Len()) > input.size() {
			t.Errorf("%s: %d bytes were stored, and %d expected", query, stored.Len(), input.size())
		}
		cut := bytes.NewReader(stored.Bytes()[:stored.Len()-1])
		if _, err := readInput(t.Context(), cut); err == nil {
			t.Errorf("%s: an input that is cut short was read", query)
		}
		if back := Must(readInput(t.Context(), &stored)); !reflect.DeepEqual(back.data, input.data) {
			t.Errorf("%s: %+v came back as %+v", query, input.data, back.data)
		}
	}
}

const trackTable = "id,t,x,y,z,e,cell\na,0,1,2,3,1,c\na,1,2,4,5,2,c\nb,0,1,3,5,3,d\nb,1,4,2,1,4,d\nb,3,2,2,7,5,d\n"

// readFiles leaves it to the caller to choose the format.
func readFiles(t *testing.T, query string, files ...string) work {
	call := Must(Must(New(Config{Workers: 1})).Begin(t.Context(), wire.KindEstimate, Must(url.ParseQuery(query))))
	defer call.End()
	Check(call.Settle())
	for i, file := range files {
		Check(call.ReadFile(fmt.Sprint(i, ".csv"), strings.NewReader(file)))
	}
	return Must(call.finishReading())
}

func TestStoredTracksComeBackWhole(t *testing.T) {
	for _, query := range []string{
		"value=x", "value=x,y", `value=["x","y","z"]&error=e&scale=2`, "value=x&error=e", "value=x,y&cluster=cell&group=cell",
	} {
		input := storedInput{Format: queue.LatestFormat, work: readFiles(t, query, trackTable, trackTable)}
		var stored bytes.Buffer
		Check(input.write(&stored))
		afterLine := stored.Len() - bytes.IndexByte(stored.Bytes(), '\n') - 1
		if want := input.size() - firstLineBytes; int64(afterLine) != want {
			t.Errorf("%s: %d bytes were stored, and %d expected", query, afterLine, want)
		}
		if _, err := readInput(t.Context(), bytes.NewReader(stored.Bytes()[:stored.Len()-1])); err == nil {
			t.Errorf("%s: an input that is cut short was read", query)
		}
		back := Must(readInput(t.Context(), &stored))
		if !reflect.DeepEqual(back.work, input.work) || back.data.Clusters == nil {
			t.Errorf("%s: %+v came back as %+v", query, input.data, back.data)
		}
	}
}

func TestCoordinatesAndErrorsNeedTheSecondFormat(t *testing.T) {
	for file, query := range map[string]string{
		trackTable: "value=x,y",
		`{"times": [0, 1], "values": [[[1, 2], [3, 4]]]}`:           "",
		`{"times": [0, 1], "values": [[1, 2]], "errors": [[1, 1]]}`: "",
	} {
		w := readFiles(t, query, file)
		if got := formatFor(w.Request, &estimateTask{analysis: new(analysis), data: w.data}); got != queue.LatestFormat {
			t.Errorf("%s has format %d", file, got)
		}
	}
}

func TestTheFirstFormatStoresNoClusters(t *testing.T) {
	input := storedInput{Format: queue.FirstFormat, work: readFiles(t, "value=x", trackTable, trackTable)}
	var with, without bytes.Buffer
	Check(input.write(&with))
	input.data.Clusters = nil
	Check(input.write(&without))
	if with.String() != without.String() || !strings.Contains(with.String(), `"input":{"value":"x"}`) {
		t.Errorf("%q was stored, and not %q", &with, &without)
	}
}

func TestAModelOfTracksGetsTheUnitsOfOneCoordinate(t *testing.T) {
	const file = "id,t (s),x (nm)\na,0,1\na,1,2\n"
	for query, want := range map[string]string{"random=sigma,hurst": "nm", "": ""} {
		if got := readFiles(t, query, file).data.Report.ValueUnit; got != want {
			t.Errorf("%s: the unit is %q", query, got)
		}
	}
}

func TestAnotherGroupIsAnotherRequest(t *testing.T) {
	fingerprint := func(table string) string {
		return Must(toStore(t, wire.KindEstimate, "group=diet", table).fingerprint())
	}
	if fingerprint(trialTable) == fingerprint(strings.Replace(trialTable, "b,x", "b,y", 1)) {
		t.Error("the fingerprints are equal")
	}
}
