package text

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/rivo/uniseg"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/naming"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// example has a choice, groups, a forecast with dates, and a warning.
func example() *wire.Estimate {
	r := new(wire.Estimate)
	Check(json.Unmarshal(Must(os.ReadFile(Root("internal/outlook/testdata/estimate.json"))), r))
	r.Warnings = []fault.Warning{{
		Code: "poor_fit", Message: `Estimate again with a = "c - k*x".`, Severity: fault.Serious,
		Mend: `{"model":{"hurst":null,"noise":"estimate"},"input":{"group":"it's \u001b"},"auto":true}`,
	}}
	r.HeldBack = []fault.Warning{{Code: "heavy_tails"}}
	return r
}

func written(s Style, r *wire.Estimate, view string) string {
	var out strings.Builder
	Check(s.Write(&out, r, view, r.LeadingNames()))
	return out.String()
}

func inOneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestViewsOfAChoiceAForecastAndTheirWarnings(t *testing.T) {
	for _, c := range []struct {
		names naming.Style
		view  string
		want  []string
	}{
		{naming.Flags, Overview, []string{
			"without --auto, use: --a '-lambda*x' --random phi,sigma --hurst 0.5 --transform log",
			"at 2024-03-01 2024-04-01 new 6 (3 to 12) 8 (4 to 16) new, arm=a – 7 (4 to 15)",
			"soon 80% 2024-03-11 (2024-02-15 to later) later 20%",
			"Warning (poor_fit), serious: Estimate again with --a 'c - k*x'.",
			`leave out --hurst, and add or replace: --noise estimate --auto --group $'it\047s \033'`,
			"mended: heavy_tails (see --format json)",
		}},
		{naming.Parameters, Overview, []string{
			"without auto, use: a=-lambda*x&random=phi,sigma&hurst=0.5&transform=log",
			"leave out hurst, and add or replace: noise=estimate&auto=true&group=it%27s%20%1B",
			"see view=forecast",
		}},
		{naming.Flags, "candidates", []string{example().Choice.Summary, "runner-up 12.2 25% a trend", "(poor_fit)"}},
	} {
		text := written(Style{Names: c.names}, example(), c.view)
		for _, want := range c.want {
			if !strings.Contains(inOneLine(text), want) {
				t.Errorf("no %q in\n%s", want, text)
			}
		}
	}
}

func TestTheOverviewBeginsWithTheFinding(t *testing.T) {
	r := example()
	if found := written(Style{}, r, Finding); !strings.HasPrefix(written(Style{}, r, Overview), found+"\n") {
		t.Error(found)
	}
	r.Finding = &wire.Finding{Sentences: []wire.Sentence{{Text: "One."}, {Text: "Two\x1b\n."}}}
	if got := written(Style{}, r, Finding); got != "One.\nTwo??.\n" {
		t.Errorf("%q", got)
	}
}

func TestOnlyWhatIsToBePastedPassesTheWidth(t *testing.T) {
	words := func(text string) []string { return slices.Compact(slices.Sorted(strings.FieldsSeq(text))) }
	wide := words(written(Style{Width: 1000, Names: naming.Flags}, example(), Finding))
	for _, width := range []int{50, 60, 80, 120} {
		style := Style{Width: width, Names: naming.Flags}
		text := written(style, example(), Overview)
		for line := range strings.Lines(text) {
			if uniseg.StringWidth(line) > width && !strings.HasPrefix(line, indent+indent+"--") {
				t.Errorf("wider than %d: %s", width, line)
			}
		}
		if !strings.Contains(text, "--a 'c - k*x'") || !slices.Equal(words(written(style, example(), Finding)), wide) {
			t.Errorf("a word or a flag is broken at %d:\n%s", width, text)
		}
	}
}

func TestTablesAlignByWhatATerminalShows(t *testing.T) {
	var out strings.Builder
	rows := [][]any{{"日本", 1000.25, nil, 123456.7}, {"a\tb", 2.0, nil, wire.Number(1. / 3)}}
	Check(Style{}.WriteTable(&out, new(wire.Study), []string{"id", "time", "none", "y\r"}, slices.Values(rows)))
	if want := "id    time     y?\n日本  1000.25  123457\na?b   2        0.3333\n"; out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}

func TestALongTableLosesNoRow(t *testing.T) {
	for _, count := range []int{1999, 2000, 2001, 2500} {
		var out strings.Builder
		rows := append(slices.Repeat([][]any{{"a", nil}}, count-1), []any{"last", 7})
		Check(Style{}.WriteTable(&out, new(wire.Study), []string{"id", "n"}, slices.Values(rows)))
		if strings.Count(out.String(), "\n") != 1+count || !strings.HasSuffix(out.String(), "last  7\n") {
			t.Errorf("%d rows end in %q", count, out.String()[out.Len()-30:])
		}
	}
}

func TestAStudyNamesOnlyAClearWinner(t *testing.T) {
	scenario := func(errorOfF2 wire.Number) wire.ScenarioResult {
		return wire.ScenarioResult{Methods: []wire.MethodRisk{
			{Name: "kernel_true", Effects: "true", MISE: 0.1, MISESE: 0.01},
			{Name: "f2", MISE: errorOfF2, MISESE: 0.1},
			{Name: "deconvolution", MISE: 1, MISESE: 0.1},
		}}
	}
	for want, errorsOfF2 := range map[string][]wire.Number{
		"No method is clearly the best; more replicates could tell.":          {0.9},
		"error is deconvolution. The true effects":                            {2},
		"error is deconvolution, in every scenario.":                          {2, 3},
		"error is deconvolution in 2 scenarios, and f2 in one scenario.":      {0.2, 2, 3},
		"deconvolution in 2 scenarios. In one other none is clearly the best": {0.9, 2, 3},
	} {
		r := &wire.Study{Replicates: 1}
		for _, errorOfF2 := range errorsOfF2 {
			r.Scenarios = append(r.Scenarios, scenario(errorOfF2))
		}
		var out strings.Builder
		Check(Style{}.Write(&out, r, Finding, nil))
		for _, part := range []string{"simulated one sample", want, "were given to kernel_true"} {
			if !strings.Contains(inOneLine(out.String()), part) {
				t.Errorf("%q is not in %q", part, out.String())
			}
		}
	}
}
