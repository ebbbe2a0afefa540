package main

import (
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func TestTheCommandLineGivesTheServersAnswers(t *testing.T) {
	server := launch(t, "serve", "FRACDENS_DATA_DIR="+t.TempDir())
	const (
		flags = "--subjects=30 --horizon 5 --steps=20 --hurst=0.7 --seed=1 --effects=gamma:shape=2 --format=csv"
		query = "?subjects=30&horizon=5&steps=20&hurst=0.7&seed=1&effects=gamma:shape=2&format=csv"
	)
	_, paths, _ := command(t, "", strings.Fields("simulate "+flags)...)
	if paths != server.post("/v1/simulate"+query, "") {
		t.Error("the simulations differ")
	}
	plot := filepath.Join(t.TempDir(), "plot.png")
	_, got, _ := command(t, paths, "estimate", "-", "--a", "-k*x", "--support=0,inf", "--plot", plot)
	if got != server.post("/v1/estimate?a=-k*x&support=0,inf", paths) {
		t.Error("the estimates differ")
	}
	Must(png.Decode(strings.NewReader(string(Must(os.ReadFile(plot))))))

	t.Setenv("FRACDENS_ADDR", strings.TrimPrefix(server.url, "http://"))
	ready, _, _ := command(t, "", "healthcheck")
	server.kill()
	if gone, _, _ := command(t, "", "healthcheck"); ready != 0 || gone != 1 {
		t.Error("healthcheck exits with", ready, "and then", gone)
	}
}

func TestMessagesAndExitCodes(t *testing.T) {
	for _, c := range []struct {
		args, setting string
		exitCode      int
		want          string
	}{
		{"estimate " + Root("examples/example.csv") + " --a=-lambda*x --format=text", "", 0, "lambda       0.3133"},
		{"study " + Root("examples/paper-study.json") + " --replicates=2 --subjects=50 --steps=10 --format=text",
			"", 0, "histogram_true"},
		{"estimate - --format=csv", "", 0, "Warning (fit_failed)"},
		{"estimate - --hurst=2", "", 1, "fracdens: --hurst is 2"},
		{"estimate - --sigma=-1", "", 1, "fracdens: --sigma"},
		{"estimate - --random=k", "", 1, "fracdens: --random: "},
		{"estimate - --format=csv --effect=k", "", 1, "set --effect to phi"},
		{"estimate - --format=json --effect=phi", "", 2, "--effect is for"},
		{"estimate missing.csv", "", 1, "missing.csv"},
		{"estimate - --hurts=2", "", 2, "--hurts is not a flag of estimate; did you mean --hurst?"},
		{"estimate - --hurst", "", 2, "--hurst needs a value"},
		{"estimate - --format=svg --width=360", "", 0, `width="360"`},
		{"estimate - --width=360", "", 2, "--width is for svg and png"},
		{"estimate - --view finding --plot " + filepath.Join(t.TempDir(), "a.svg"), "", 0, "The data are"},
		{"estimate " + os.DevNull + " --step 2", "", 1, "there is no data"},
		{"study --H 0.6", "", 2, "did you mean --hurst?"},
		{"simulate --drift -x", "", 2, "did you mean --a?"},
		{"study --hurst 0.6,0.8", "", 1, "--hurst: this must be one number; to compare several, set --scenarios hurst="},
		{"study --scenarios H=0.6", "", 1, `--scenarios: "H=0.6" is not a name with its values`},
		{"study --subjects 30 --horizon 1 --steps 5 --effects normal:sd=1 --replicates 1 --scenarios hurst=0.6 " +
			"--hurst 0.7 --format text", "", 0, "option_overridden"},
		{"simulate --law gamma:shape=2", "", 1, "for phi, set --effects LAW"},
		{"estimate - --methods kernel_true", "", 1, "only a simulation has"},
		{"study --subjects 30 --horizon 1 --steps 5 --effects normal:sd=1 --replicates 1 --scenarios hurst=0.6,0.8 " +
			"--methods histogram_true,kernel_true --format csv", "", 0, "30,1,5,0.8,kernel_true,"},
		{"estimat -", "", 2, "did you mean estimate?"},
		{"study " + Root("examples"), "", 2, "is a folder"},
		{"estimate - --plot=a.gif", "", 2, ".svg or .png"},
		{"estimate --help", "", 0, "--day_first"},
		{"frobnicate", "", 2, "--help"},
		{"version", "", 0, "fracdens "},
		{"serve --help", "", 0, "FRACDENS_MAX_UPLOAD_BYTES"},
		{"serve", "FRACDENS_WORKERS=many", 1, `FRACDENS_WORKERS is "many"`},
		{"serve", "FRACDENS_MAX_STEPS=0", 1, "FRACDENS_MAX_STEPS is 0"},
		{"serve", "FRACDENS_ADDR=8080", 1, "host:port"},
		{"worker", "FRACDENS_WORKERS=", 1, "FRACDENS_NATS_URL"},
		{"estimate -", "FRACDENS_MAX_SUBJECTS=1", 1, "limit of 1; FRACDENS_MAX_SUBJECTS"},
	} {
		t.Run(c.want, func(t *testing.T) {
			if name, value, ok := strings.Cut(c.setting, "="); ok {
				t.Setenv(name, value)
			}
			exitCode, stdout, stderr := command(t, smallFile, strings.Fields(c.args)...)
			if exitCode != c.exitCode || !strings.Contains(stdout+stderr, c.want) {
				t.Errorf("%s: exit %d\n%s%s", c.args, exitCode, stdout, stderr)
			}
		})
	}
}

func TestTheSummaryTellsOfAllThatVaries(t *testing.T) {
	const simulation = `"simulation":{"subjects":40,"horizon":3,"steps":20,"x0":3,"seed":1,
		"model":{"a":"-k*x","sigma":0.2,"hurst":0.6},
		"random":{"k":{"law":"normal","mean":1,"sd":0.2},"sigma":{"law":"lognormal","sdlog":0.4}},
		"groups":[{"name":"a"},{"name":"b\u001b","random":{"k":{"law":"normal","mean":3,"sd":0.2}}}],
		"covariates":{"dose":{"law":{"law":"uniform"}}}}`
	plot := filepath.Join(t.TempDir(), "plot.svg")
	for _, c := range []struct {
		args, request string
		want          []string
	}{
		{"estimate - --a=-k*x --random=k,sigma --effect=sigma --plot=" + plot, "{" + simulation + "}", []string{
			`k: the subject's own rate of return.*\s.*Unit: 1/time`, `group=b\? +20 +(2\.9|3\.[01])`,
			`k and log sigma +-?0\.`,
			`Does k depend on group\? p: <0.0001`, `group=b\? +(1\.[89]|2\.[01])`, `BIC -?\d`, `Not used.*dose`,
		}},
		{"study - --replicates=2", "{" + simulation + "}", []string{
			`sigma: lognormal\(sdlog 0.4\)\n.*MISE.*\n +deconvolution +0\.\d`, `k by group +1\n`, `sigma by dose`,
		}},
	} {
		exitCode, out, failure := command(t, c.request, append(strings.Fields(c.args), "--format=text")...)
		for _, want := range c.want {
			if exitCode != 0 || !regexp.MustCompile(want).MatchString(out) {
				t.Errorf("%s lacks %s:\n%s%s", c.args, want, out, failure)
			}
		}
	}
	if !strings.Contains(string(Must(os.ReadFile(plot))), "density of log10 σ") {
		t.Error("the plot is not of sigma")
	}
}

func TestAResultOutlivesAPlotThatCannotBeDrawn(t *testing.T) {
	plot := filepath.Join(t.TempDir(), "plot.svg")
	exitCode, out, failure := command(t, smallFile, "estimate", "-", "--plot", plot, "--effect=k")
	if exitCode != 1 || !strings.Contains(failure, "set --effect to phi") || len(decode[wire.Estimate](out).Grid) == 0 {
		t.Errorf("exit %d: %s", exitCode, failure)
	}
}

// The slopes are those of the paper's Corollary 3.3, and of its histogram's L1 risk.
func TestTheExampleShowsThePapersRates(t *testing.T) {
	largeScenarios := regexp.MustCompile(`,\s*\{"subjects": (16|64)000.*?\}`)
	spec := largeScenarios.ReplaceAllString(string(Must(os.ReadFile(Root("examples/rates-study.json")))), "")
	_, out, _ := command(t, spec, "study", "-", "--replicates=100")
	scenarios := decode[wire.Study](out).Scenarios
	first, last := scenarios[0].Methods, scenarios[2].Methods
	Near(t, "the fall in MISE over 16 times the subjects", float64(last[0].MISE/first[0].MISE), 0.109, 0.03)
	Near(t, "the fall in L1", float64(last[1].L1/first[1].L1), 0.397, 0.04)
}

func TestEverySettingIsDocumentedAndNoOtherIsNamed(t *testing.T) {
	known := map[string]bool{}
	page := string(Must(os.ReadFile(Root("docs/settings.md"))))
	for field := range reflect.TypeFor[settings]().Fields() {
		name := field.Tag.Get("envconfig")
		known[name] = true
		if !strings.Contains(page, "`"+name+"`") {
			t.Errorf("docs/settings.md lacks %s", name)
		}
	}
	settingName := regexp.MustCompile(`FRACDENS_[A-Z_]*[A-Z]\b`)
	for _, pattern := range []string{
		"*.md", "Dockerfile", "docs/*.md", "deploy/*.yaml", "deploy/*/*.yaml",
		"api/*.go", "service/*.go", "estimator/*.go", "internal/*/*.go",
	} {
		for _, file := range Must(filepath.Glob(Root(pattern))) {
			for _, name := range settingName.FindAllString(string(Must(os.ReadFile(file))), -1) {
				if !known[name] {
					t.Errorf("%s names %s", file, name)
				}
			}
		}
	}
}

// runNotebook returns it with its outputs. An assertion that fails in it fails the test.
func runNotebook(t *testing.T, name string) string {
	jupyter := Tool(t, "jupyter-nbconvert")
	python := filepath.Join(filepath.Dir(jupyter), "python3")
	if exec.Command(python, "-c", "import ipykernel, matplotlib, pandas, requests").Run() != nil {
		Missing(t, "ipykernel, matplotlib, pandas and requests")
	}
	server := launch(t, "serve", "FRACDENS_DATA_DIR="+t.TempDir())
	cmd := exec.CommandContext(t.Context(), jupyter, "--to=notebook", "--execute", "--stdout", Root("examples/"+name))
	searchPath := filepath.Dir(jupyter) + string(os.PathListSeparator) + os.Getenv("PATH")
	cmd.Env = append(os.Environ(), "FRACDENS_URL="+server.url, "PATH="+searchPath)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output[max(0, len(output)-3000):])
	}
	return string(output)
}

func TestTheNotebookRuns(t *testing.T) {
	out := runNotebook(t, "tour.ipynb")
	hasFigures := strings.Contains(out, "0.3133") && strings.Contains(out, "mise_se") &&
		strings.Contains(out, "arm=high")
	if strings.Count(out, `"image/png"`) != 3 || !hasFigures {
		t.Errorf("%.3000s", out)
	}
}

func TestTheNotebookOfTracksRuns(t *testing.T) {
	out := runNotebook(t, "tracks.ipynb")
	if strings.Count(out, `"image/png":`) < 3 || !strings.Contains(out, "From 12 movies") {
		t.Errorf("%.3000s", out)
	}
}
