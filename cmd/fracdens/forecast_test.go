package main

import (
	"net/url"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func TestSummaryOfAChoiceAForecastAndTheirWarnings(t *testing.T) {
	r := decode[wire.Estimate](string(Must(os.ReadFile(Root("internal/outlook/testdata/estimate.json")))))
	r.Warnings = []fault.Warning{{
		Code: "poor_fit", Message: "It is.", Severity: fault.Serious,
		Mend: `{"model":{"hurst":null,"noise":"estimate"},"input":{"group":"it's \u001b"},"auto":true}`,
	}}
	r.HeldBack = []fault.Warning{{Code: "heavy_tails"}}
	var out strings.Builder
	Check(summarize(&out, &r))
	text := strings.Join(strings.Fields(out.String()), " ")
	if !strings.HasPrefix(text, r.Choice.Summary) {
		t.Error(out.String())
	}
	for _, want := range []string{
		"without --auto: --a '-lambda*x' --random phi,sigma --hurst 0.5 --transform log",
		"runner-up 12.2 25% a trend",
		"at 2024-03-01 2024-04-01 new 6 (3 to 12) 8 (4 to 16) new, arm=a – 7 (4 to 15)",
		"1 of 4 subjects have reached 10",
		"soon 80% 2024-03-11 (2024-02-15 to later) later 20%",
		"Warning (poor_fit), serious: It is.",
		`leave out --hurst, and use: --noise estimate --auto --group 'it'\''s ?'`,
		"mended: heavy_tails",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, out.String())
		}
	}
}

func TestFlagsGiveBackTheRequest(t *testing.T) {
	for _, document := range []string{
		`{"model":{"a":"max(x, 0)","b":"t^m","sigma":2,"noise":"estimate","random":["sigma","hurst"]}}`,
		`{"model":{"covariates":["a,b"," c"],"b":{"times":[0,1],"values":[1,2]}},"support":[0,null]}`,
		`{"input":{"value":["x, µm","y"],"scale":[1,2],"header":false,"where":{"Diet":{"!=":1}}}}`,
	} {
		flags, _ := flagsOf(wire.Raw(document))
		parameters := url.Values{}
		for _, f := range flags {
			parameters.Add(f.name, f.value)
		}
		got := Must(wire.ParseRequest(wire.KindEstimate, nil, parameters))
		if want := Must(wire.ParseRequest(wire.KindEstimate, []byte(document), nil)); !reflect.DeepEqual(got, want) {
			t.Errorf("%s gave %s", document, commandLine(flags))
		}
	}
}

func TestAutoNeedsNoValue(t *testing.T) {
	for args, want := range map[string]string{
		"--auto a.csv": "true", "a.csv --auto": "true", "--auto true a.csv": "true", "a.csv --auto=false": "false",
	} {
		v := Must(parseInvocation(wire.KindEstimate, strings.Fields(args), console{}))
		if v.parameters.Get("auto") != want || !slices.Equal(v.files, []string{"a.csv"}) {
			t.Errorf("%s gave %v and %v", args, v.parameters, v.files)
		}
	}
}
