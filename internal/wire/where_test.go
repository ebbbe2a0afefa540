package wire

import (
	"net/url"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/fault"
)

func TestWhereInEachForm(t *testing.T) {
	for _, c := range []struct {
		document string
		query    []string
		want     string
	}{
		{`{"DVID":1,"id":["a","b|c"]}`, nil, `{"DVID":["1"],"id":["a","b|c"]}`},
		{`{"Diet":{"!=":1},"t":{">=":2,"<":5}}`, nil, `{"Diet":{"!=":["1"]},"t":{"<":["5"],">=":["2"]}}`},
		{`"Diet!=1"`, nil, `{"Diet":{"!=":["1"]}}`},
		{`null`, []string{"id=a", "id=b", "arm:x"}, `{"arm":["x"],"id":["a","b"]}`},
		{`null`, []string{"id=a", "id=b|c"}, `{"id":{"=":["a","b|c"]}}`},
		{`null`, []string{"t>1", "t<=12:30", "k≥2"}, `{"k":{">=":["2"]},"t":{"<=":["12:30"],">":["1"]}}`},
		{`null`, []string{"conc=<0.1", "age>60=yes"}, `{"age>60":["yes"],"conc":["<0.1"]}`},
		{`null`, []string{`{"a":1}`, "b=2"}, `{"a":["1"],"b":["2"]}`},
		{`null`, []string{"Diet"}, `/input/where: "Diet" is no condition`},
		{`{"Diet":{"~":1}}`, nil, `/input/where: "~" is no operator`},
		{`{"Diet":{}}`, nil, `/input/where: a comparison has a value`},
	} {
		query := url.Values{}
		if c.query != nil {
			query["where"] = c.query
		}
		request, err := ParseRequest(KindEstimate, []byte(`{"input":{"where":`+c.document+`}}`), query)
		written, _ := json.Marshal(request.Input.Where, json.Deterministic(true))
		got := string(written)
		if e := fault.As(err); e != nil {
			got = e.Field + ": " + e.Detail
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%s %q: got %s, want %s", c.document, c.query, got, c.want)
		}
	}
}
