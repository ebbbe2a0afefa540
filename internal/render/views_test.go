package render

import (
	"os"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func rendered(t *testing.T, result wire.Result, format, view string, effects ...string) (string, error) {
	output := Must(Must(Choose(result.Kind(), format, view)).WithEffects(effects))
	write, err := output.Prepare(t.Context(), result)
	if err != nil {
		return "", err
	}
	var text strings.Builder
	Check(write(&text))
	return text.String(), nil
}

func TestUsersColumnsStayTheirOwn(t *testing.T) {
	r := &wire.Estimate{Subjects: wire.Subjects{
		ID: []string{"a", "b"}, Points: []int{2, 3}, Group: []string{"-1", "x"},
		Columns: []wire.Column{
			{Name: "ID", Values: []string{"007", "8"}},
			{Name: "column_ID", Values: []string{"-0.50", ""}},
			{Name: "group", Values: []string{"-2+3", "1"}},
			{Name: "=cmd", Values: []string{"@a", "1e999"}},
		},
	}}
	const want = "id,points,plain,corrected,gls,se,posterior_mean,posterior_lower,posterior_upper,misfit,true," +
		"group,column_column_ID,column_ID,column_group,'=cmd\n" +
		"a,2,,,,,,,,,,'-1,007,-0.50,'-2+3,'@a\n" +
		"b,3,,,,,,,,,,x,8,,1,1e999\n"
	if got := Must(rendered(t, r, "csv", "subjects")); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	const wantRow = `"group":"-1","column_column_ID":"007","column_ID":-0.50,"column_group":"-2+3","=cmd":"@a"}`
	if got := Must(rendered(t, r, "rows", "subjects")); !strings.Contains(got, wantRow) {
		t.Error(got)
	}
}

func TestWhatTheFirstReleaseStoredIsShownOrRefusedClearly(t *testing.T) {
	released := map[string]bool{
		"densities": true, "subjects": true, "parameters": true, "paths": true, "diagnostics": true, "risks": true,
	}
	for name, result := range map[string]wire.Result{
		"estimate-unknown-drift.json":     new(wire.Estimate),
		"estimate-too-little-to-fit.json": new(wire.Estimate),
		"study-paper.json":                new(wire.Study),
	} {
		Check(json.Unmarshal(Must(os.ReadFile("testdata/format-1/"+name)), result))
		kind := result.Kind()
		for format, views := range map[string][]string{"csv": tableViews[kind], "svg": plotViews[kind]} {
			for _, view := range views {
				text, err := rendered(t, result, format, view)
				if released[view] && text == "" || !released[view] && !fault.Is(err, fault.InvalidValue) {
					t.Errorf("%s, %s as %s: %v", name, view, format, err)
				}
			}
		}
		if Must(rendered(t, result, "csv", "densities", "phi")) != Must(rendered(t, result, "csv", "densities")) {
			t.Errorf("%s: its effect is not phi", name)
		}
	}
}
