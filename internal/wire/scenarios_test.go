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

func TestAParameterOverridesWhatEveryScenarioGives(t *testing.T) {
	const grid = `[{"horizon":1,"hurst":0.2},{"horizon":1,"hurst":0.8},{"horizon":9,"hurst":0.2}]`
	for _, c := range []struct{ scenarios, query, want string }{
		{grid, "hurst=0.6", `[{"horizon":1},{"horizon":9}]`},
		{grid, "hurst=0.6&horizon=5", `[{}]`},
		{grid, "steps=5", grid},
		{`[{},{"hurst":0.2},{}]`, "hurst=0.6", `[{},{"hurst":0.2},{}]`},
		{`[{"effects":{"law":"t"}},{"effects":{"law":"beta"}}]`, "effects=normal:sd=1", `[{}]`},
		{`[{"random":{"k":1,"m":2}},{"random":{"m":2,"k":3}}]`, "law=k=t:df=3", `[{"random":{"m":2}}]`},
		{`[{"groups":[{"name":"a"}]}]`, "groups=b,c", `[{}]`},
	} {
		if got, err := scenariosOf(c.scenarios, c.query); err != nil || got != c.want {
			t.Errorf("%s with %s gave %s, %v", c.scenarios, c.query, got, err)
		}
	}
	for _, name := range scenarioNumbers {
		if got, err := scenariosOf(`[{"`+name+`":1},{"`+name+`":2}]`, name+"=3"); err != nil || got != `[{}]` {
			t.Errorf("%s gave %s, %v", name, got, err)
		}
	}
}
