package wire

import (
	"net/url"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	. "github.com/fracdens/fracdens/internal/testkit"
)

func scenariosOf(scenarios, query string) (string, error) {
	request, err := ParseRequest(KindStudy, []byte(`{"scenarios":`+scenarios+`}`), Must(url.ParseQuery(query)))
	return string(Must(json.Marshal(request.Scenarios, json.Deterministic(true)))), err
}

func TestScenariosCombineTheirValues(t *testing.T) {
	for query, want := range map[string]string{
		"scenarios=hurst=0.6,.8&hurst=0.7": `[{"hurst":0.6},{"hurst":0.8}]`,
		`scenarios=[{"steps":3}]`:          `[{"steps":3}]`,
		"scenarios=steps=1,2&scenarios=mean-steps=3,4": `[{"steps":1,"mean_steps":3},{"steps":1,"mean_steps":4},` +
			`{"steps":2,"mean_steps":3},{"steps":2,"mean_steps":4}]`,
		"scenarios=effects=t:df=3&scenarios=effects=uniform:min=0,max=2": `[{"effects":{"df":3,"law":"t"}},` +
			`{"effects":{"law":"uniform","max":2,"min":0}}]`,
	} {
		if got, err := scenariosOf(`[{"horizon":5}]`, query); err != nil || got != want {
			t.Errorf("%s gave %s, %v", query, got, err)
		}
	}
}

func TestScenariosRefuseWhatTheyCannotVary(t *testing.T) {
	many := strings.Repeat("1,", 99) + "1"
	for query, want := range map[string]string{
		"scenarios=a=-x":        "is not a name with its values",
		"scenarios=hurst":       "is not a name with its values",
		"scenarios=hurst=0.6,,": "number",
		"hurst=0.6,0.8":         "set scenarios=hurst=",
		"scenarios=steps=" + many + "&scenarios=subjects=" + many + "&scenarios=horizon=" + many: "too many",
	} {
		if _, err := scenariosOf(`[]`, query); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s gave %v", query, err)
		}
	}
}

func TestAParameterLeavesTheScenariosAsTheyAre(t *testing.T) {
	const grid = `[{"horizon":1,"hurst":0.2},{"horizon":1,"hurst":0.8},{"hurst":0.2}]`
	query := Must(url.ParseQuery("hurst=0.6&horizon=5&steps=5"))
	if got, err := scenariosOf(grid, query.Encode()); err != nil || got != grid {
		t.Errorf("they became %s, %v", got, err)
	}
	request := Must(ParseRequest(KindStudy, []byte(`{"scenarios":`+grid+`}`), query))
	if got := request.OverriddenOptions(query); len(got) != 1 || got[0] != "hurst" {
		t.Errorf("the overridden options are %q", got)
	}
}
