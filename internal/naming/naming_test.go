package naming

import (
	"net/url"
	"os/exec"
	"reflect"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// wordsOf has a real shell split a command line.
func wordsOf(t *testing.T, line string) []string {
	out := Must(exec.Command(Tool(t, "bash"), "-c", `printf '%s\0' `+line).Output())
	return strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00")
}

func TestAShellReadsBackWhatIsQuoted(t *testing.T) {
	texts := []string{
		"x", "", "-k*x", "it's", "a  b", "Diet!=1", "t>=10", "$HOME `id` \\", "=ls", "~", "#1", "µm",
		"a\nb", "\x1b[2J'\\7",
		"\u202eµ", "\xff",
	}
	var line []string
	for _, text := range texts {
		line = append(line, ForShell(text))
	}
	quoted := strings.Join(line, " ")
	if got := wordsOf(t, quoted); !reflect.DeepEqual(got, texts) || strings.ContainsAny(quoted, "\n\x1b\u202e") {
		t.Errorf("%s reads as %q", quoted, got)
	}
}

func TestOptionsGiveBackTheRequest(t *testing.T) {
	for _, document := range []string{
		`{"model":{"a":"max(x, 0)+1","b":"t^m","sigma":2,"noise":"estimate","random":["sigma","hurst"]}}`,
		`{"model":{"covariates":["a,b"," c"],"b":{"times":[0,1],"values":[1,2]}},"support":[0,null]}`,
		`{"input":{"value":["x, µm","y"],"scale":[1,2],"header":false,"where":{"Diet":{"!=":1}},"group":"a&b;'%#"}}`,
	} {
		query, _ := Parameters.Request(wire.Raw(document))
		line, _ := Flags.Request(wire.Raw(document))
		flags, words := url.Values{}, wordsOf(t, line)
		for i := 0; i < len(words); i += 2 {
			flags.Add(strings.TrimPrefix(words[i], "--"), words[i+1])
		}
		want := Must(wire.ParseRequest(wire.KindEstimate, []byte(document), nil))
		for written, parameters := range map[string]url.Values{line: flags, query: Must(url.ParseQuery(query))} {
			if got := Must(wire.ParseRequest(wire.KindEstimate, nil, parameters)); !reflect.DeepEqual(got, want) {
				t.Errorf("%s gave %s", document, written)
			}
		}
	}
}

func TestMessagesNameOptionsAsTheReaderGivesThem(t *testing.T) {
	for _, c := range []struct{ message, flags, parameters string }{
		{`Estimate again with a = "-k*x + c".`, `Estimate again with --a '-k*x + c'.`,
			`Estimate again with a=-k*x%20%2B%20c.`},
		{`Set noise to "estimate". Set auto to have a model chosen.`,
			`Set --noise estimate. Set --auto to have a model chosen.`,
			`Set noise=estimate. Set auto to have a model chosen.`},
		{`If it sums up the others, set ignore=Avg. (it's "all").`,
			`If it sums up the others, set --ignore 'Avg. (it'\''s "all")'.`,
			`If it sums up the others, set ignore=Avg.%20(it%27s%20%22all%22).`},
		{`keep a range with where=t>=1 and where=t<=2`, `keep a range with --where 't>=1' and --where 't<=2'`,
			`keep a range with where=t%3E=1 and where=t%3C=2`},
		{`as in subject=site+id; or, if they are one path, set ignore=site`,
			`as in --subject site+id; or, if they are one path, set --ignore site`,
			`as in subject=site%2Bid; or, if they are one path, set ignore=site`},
		{`set the option time to one of "t", "Day (n)"`, `use --time t or --time 'Day (n)'`,
			`use time=t or time=Day%20(n)`},
		{`drop the row with the option where`, `drop the row with --where`, `drop the row with the parameter where`},
		{`set layout and time, or step.`, `set --layout and --time, or --step.`, `set layout and time, or step.`},
		{`list them in model.random, or use the view msd`, `list them in --random, or use --view msd`,
			`list them in random, or use view=msd`},
		{`it does not parse; in a URL, write + as %2B`, `it does not parse`,
			`it does not parse; in a URL, write + as %2B`},
	} {
		if got := Flags.Message(c.message); got != c.flags {
			t.Errorf("got  %s\nwant %s", got, c.flags)
		}
		if got := Parameters.Message(c.message); got != c.parameters {
			t.Errorf("got  %s\nwant %s", got, c.parameters)
		}
	}
}

func TestOtherWordsAreLeftAlone(t *testing.T) {
	for _, message := range []string{
		`Column "set time" holds "input.group", "bin_width" and "\" where=1".`,
		`give a time as the data has them`,
		`save real numbers, as with a.astype(float)`,
		`convert it with write.csv(x, "data.csv", row.names = FALSE)`,
		`a is 2 at x = 1 (subject "1", time 3)`,
		`effects must be plain, corrected, gls or true`,
	} {
		if got := Flags.Message(message); got != message {
			t.Errorf("%s became %s", message, got)
		}
	}
	if got := Flags.Message(asideOpen + "7" + asideClose); got != "?7?" {
		t.Error(got)
	}
}

func TestAnErrorsPlaceIsItsOption(t *testing.T) {
	for _, c := range []struct {
		kind        wire.Kind
		field, want string
	}{
		{wire.KindEstimate, "/model/random/0", "--random: bad"},
		{wire.KindEstimate, "/forecast/times/2", "--forecast_times: bad"},
		{wire.KindEstimate, "/input/time_unit", "--time_unit: bad"},
		{wire.KindEstimate, "/model", "bad"},
		{wire.KindEstimate, "", "bad"},
		{wire.KindEstimate, "/simulation/steps", "the request's simulation.steps: bad"},
		{wire.KindSimulate, "/simulation/random/k/sd", "--law (k, sd): bad"},
		{wire.KindStudy, "/simulation/model/hurst", "--hurst: bad"},
		{wire.KindStudy, "/scenarios/3/hurst", "the request's scenarios[3].hurst: bad"},
	} {
		if got := Flags.Error(c.kind, fault.Invalid(c.field, "bad")); got != c.want {
			t.Errorf("%s gave %s", c.field, got)
		}
	}
}
