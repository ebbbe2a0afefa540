package finding_test

// These tests hold the sentences against simulations whose truth is known. They also tie the finding to the words in
// which the service gives meanings and warnings.

import (
	"flag"
	"fmt"
	"regexp"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/service"
)

var seeds = flag.Int("seeds", 1, "simulations of each truth; above 1, only log how often each claim is made")

func findingOf(t *testing.T, svc *service.Service, request string) (text string) {
	call := Must(svc.Begin(t.Context(), wire.KindEstimate, nil))
	defer call.End()
	Check(call.ReadOptions(strings.NewReader(request)))
	for _, sentence := range Must(call.Run(nil)).(*wire.Estimate).Finding.Sentences {
		text += sentence.Text + "\n"
	}
	return text
}

func TestThePowerOfAPowerLawIsTold(t *testing.T) {
	svc := Must(service.New(service.Config{}))
	defer svc.Close()
	for b, want := range map[string]string{"x": "the value", "t": "time"} {
		text := findingOf(t, svc, fmt.Sprintf(`{"model":{"b":"%s^m","hurst":0.5},"simulation":{"subjects":50,"x0":1,`+
			`"horizon":1,"steps":50,"seed":1,"model":{"b":"%[1]s^1.5","hurst":0.5,"sigma":0.01},`+
			`"effects":{"law":"normal","mean":0.8,"sd":0.1}}}`, b))
		if !regexp.MustCompile(`proportional to ` + want + ` to the power m = 1\.(4[5-9]|5[0-5])`).MatchString(text) {
			t.Error(text)
		}
	}
}

func TestWhatIsSaidOfSimulationsIsTrue(t *testing.T) {
	const (
		quiet  = `"model":{"hurst":0.5,"sigma":0.2},`
		normal = `"effects":{"law":"normal","mean":2,"sd":0.5}`
		equal  = `"effects":{"law":"normal","mean":2,"sd":1e-9}`
	)
	svc := Must(service.New(service.Config{}))
	defer svc.Close()
	for name, c := range map[string]struct{ simulation, want, never string }{
		// 90% of this law lies between 1.18 and 2.82.
		"one kind": {quiet + normal, `typically (1\.9|2\.0)\d per .* between 1\.[0-3]\d and 2\.[6-9]\d\.`, `two kinds`},
		"skewed":   {quiet + `"effects":{"law":"gamma","shape":2}`, `differs between subjects`, `There are \w+ kinds`},
		"flat":     {quiet + `"effects":{"law":"uniform"}`, `differs between subjects`, `There are \w+ kinds`},
		"two kinds": {quiet + `"effects":{"law":"mixture","components":[` +
			`{"law":"normal","mean":1,"sd":0.2},{"law":"normal","mean":3,"sd":0.2}]}`,
			`There are two kinds of subject: [45]\d% near (0\.9\d|1\.[01]) and [45]\d% near (2\.9|3\.[01])`,
			`typically`},
		"no spread": {quiet + equal, `not seen to differ|evidence is weak`, `differs between subjects:`},
		"hidden by memory": {`"model":{"hurst":0.9,"sigma":5},"effects":{"law":"normal","sd":0.1}`,
			`cannot tell whether`, `not seen to differ`},
		"equal groups": {quiet + normal + `,"groups":[{"name":"a"},{"name":"b"}]`,
			`do not show whether the rate of change differs`, `groups differ`},
		"a group lower by 1": {
			quiet + normal + `,"groups":[{"name":"a"},{"name":"b","effects":{"law":"normal","mean":1,"sd":0.5}}]`,
			`"b", the rate of change is on average (0\.[89]\d|1\.[012]) per unit of time lower`, `higher`},
		"a rate of return": {`"x0":5,"model":{"a":"-k*x","hurst":0.5,"sigma":0.05},` + normal +
			`,"random":{"k":{"law":"normal","mean":0.5,"sd":0.05}}`,
			`As measured at time 5.*\n.*constant part of the rate.*\n.*levels off\) differs.* typically 0\.(4[7-9]|5[0-2])\d `,
			`coefficient`},
	} {
		t.Run(name, func(t *testing.T) {
			var wanted, forbidden int
			for seed := range *seeds {
				const request = `{"simulation":{"subjects":200,"horizon":5,"steps":20,"seed":%d,%s}}`
				text := findingOf(t, svc, fmt.Sprintf(request, 1+seed, c.simulation))
				wanted += len(regexp.MustCompile(c.want).FindAllString(text, 1))
				forbidden += len(regexp.MustCompile(c.never).FindAllString(text, 1))
				if *seeds == 1 && (wanted == 0 || forbidden > 0) {
					t.Error(text)
				}
			}
			t.Logf("of %d, %d say what is true and %d what is not", *seeds, wanted, forbidden)
		})
	}
}
