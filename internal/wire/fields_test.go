package wire

import (
	"net/url"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
)

func TestEachKindTakesItsOwnFields(t *testing.T) {
	for _, c := range []struct {
		kind           Kind
		hasData        bool
		document, want string
	}{
		{KindEstimate, true, `{"input":{"step":1},"seed":1,"level":0.9}`, ""},
		{KindEstimate, false, `{"input":{"step":1}}`, "no use for input; there is no data"},
		{KindEstimate, false, `{"seed":1}`, "no use for seed; it belongs inside simulation"},
		{KindStudy, false, `{"replicates":2,"level":0.9}`, "no use for level"},
		{KindSimulate, false, `{"model":{}}`, "no use for model"},
	} {
		err := Must(ParseRequest(c.kind, []byte(c.document), nil)).CheckFields(c.kind, c.hasData)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %s gave %v", c.kind, c.document, err)
		}
	}
}

func TestAnUnknownFieldIsToldTheKnownOnes(t *testing.T) {
	const want = "trajectories, simulation, model, methods, smoothing, grid, support, level, auto, forecast, " +
		"weights, highlight, input; " +
		"in a study also replicates, scenarios, curves"
	if _, err := ParseRequest(KindStudy, []byte(`{"modell":{}}`), nil); !strings.HasSuffix(err.Error(), want) {
		t.Error(err)
	}
}

func TestEveryOptionSetsAFieldOfItsKind(t *testing.T) {
	for _, kind := range []Kind{KindEstimate, KindSimulate, KindStudy} {
		for _, option := range Options(kind) {
			request, err := ParseRequest(kind, nil, url.Values{option.Name: {"1"}})
			if err == nil {
				err = request.CheckFields(kind, true)
			}
			if fault.Is(err, fault.UnknownField) {
				t.Errorf("%s?%s: %v", kind, option.Name, err)
			}
		}
	}
}
