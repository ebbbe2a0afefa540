// This file follows the README and the guides, and checks that each recovers the truth that it simulated.

package main

import (
	"encoding/csv"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"gonum.org/v1/gonum/stat/distuv"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

var outputFlag = regexp.MustCompile(`--(format|view) \w+`)

// answerTo repeats the first of the page's commands that begins so, for its whole answer.
func answerTo[T any](s *shell, beginning string) (answer T) {
	s.Helper()
	i := slices.IndexFunc(s.commands, func(command string) bool { return strings.HasPrefix(command, beginning) })
	if i < 0 {
		s.Fatalf("the page has no command %s", beginning)
	}
	stdout, _ := s.run(outputFlag.ReplaceAllString(s.commands[i], "") + " --format json")
	Check(json.Unmarshal([]byte(stdout), &answer))
	return answer
}

func (s *shell) read(name string) *strings.Reader {
	return strings.NewReader(string(Must(os.ReadFile(filepath.Join(s.folder, name)))))
}

func (s *shell) drew(name string) {
	s.Helper()
	if _, err := png.DecodeConfig(s.read(name)); err != nil {
		s.Errorf("%s: %v", name, err)
	}
}

func TestManualsFirstCall(t *testing.T) {
	follow(t, "README.md")
}

func TestManualOnTracks(t *testing.T) {
	s := follow(t, "docs/guide-tracks.md")
	s.drew("tracks.png")
	r := answerTo[wire.Estimate](s, "fracdens estimate control treated")

	for effect, truth := range map[string]float64{"diffusion": 2 * (-1.95 + 1.6), "alpha": -0.2} {
		c := r.Contrasts[slices.IndexFunc(r.Contrasts, func(c wire.Contrast) bool { return c.Effect == effect })]
		if !(float64(c.Lower) < truth && truth < float64(c.Upper) && c.Upper < 0) {
			t.Errorf("the contrast %+v should hold %v, and not 0", c, truth)
		}
	}
	for i, truth := range []struct{ logSigma, alpha float64 }{{-1.6, 0.9}, {-1.95, 0.7}} {
		group := r.Groups[i].Random
		medianD := math.Exp(2*truth.logSigma) / 2
		Near(t, "the median D", float64(group["diffusion"].Quantiles["0.5"]), medianD, 0.1*medianD)
		Near(t, "the mean of alpha", float64(group["alpha"].Mean), truth.alpha, 0.05)
		Near(t, "the sd of alpha", float64(group["alpha"].SD), 0.16, 0.04)
	}
}

// failureTimes finds where the line between two measurements first reaches the threshold, by subject.
func failureTimes(table [][]string, threshold float64) map[string]float64 {
	failures := map[string]float64{}
	var lastTime, lastWear float64
	for _, row := range table[1:] {
		time, wear := Must(strconv.ParseFloat(row[1], 64)), Must(strconv.ParseFloat(row[2], 64))
		if _, hasFailed := failures[row[0]]; !hasFailed && wear >= threshold {
			failures[row[0]] = lastTime + (time-lastTime)*(threshold-lastWear)/(wear-lastWear)
		}
		lastTime, lastWear = time, wear
	}
	return failures
}

func TestManualOnWear(t *testing.T) {
	const threshold, today = 10, 4000
	s := follow(t, "docs/guide-wear.md")
	s.drew("wear.png")
	r := answerTo[wire.Estimate](s, "fracdens estimate wear.csv")

	if names := r.Fit.Parameters; len(names) != 2 || !slices.Equal(r.RandomNames, []string{"phi"}) {
		t.Errorf("the model that was simulated has only phi, H and sigma, not %v and %v", r.RandomNames, names)
	}
	hurst := r.Fit.Parameters["hurst"]
	Near(t, "H", float64(hurst.Value), 0.7, 1.96*float64(hurst.SE))

	// The tolerances are about two standard errors for 50 subjects.
	rates := distuv.Gamma{Alpha: 16, Beta: 1 / 0.000125}
	Near(t, "the mean rate", float64(r.Random["phi"].Mean), rates.Mean(), 0.00015)
	Near(t, "the rates' sd", float64(r.Random["phi"].SD), rates.StdDev(), 0.0001)
	Near(t, "a new part's median life", r.Forecast.Passage.Time.New[1], threshold/rates.Quantile(0.5), 450)

	failures := failureTimes(Must(csv.NewReader(s.read("future.csv")).ReadAll()), threshold)
	var forecast, held float64
	for i, quantiles := range r.Forecast.Passage.Time.Subjects {
		earliest, latest := quantiles[0], quantiles[2]
		if earliest > today && !math.IsNaN(latest) {
			forecast++
			if failure := failures[r.Subjects.ID[i]]; earliest <= failure && failure <= latest {
				held++
			}
		}
	}
	t.Logf("%v of %v intervals miss the time of failure, which the guide quotes", forecast-held, forecast)
	Near(t, "the coverage of the times of failure", held/forecast, 0.9, 2*math.Sqrt(0.9*0.1/forecast))
}

func TestManualOnThePaper(t *testing.T) {
	// The tolerances are about two standard errors for 1,000 subjects.
	const sd, meanTolerance, sdTolerance = 0.894, 0.07, 0.06
	s := follow(t, "docs/guide-paper.md")
	s.drew("figure-1.png")

	long := answerTo[wire.Estimate](s, "fracdens estimate long.csv").Densities
	short := answerTo[wire.Estimate](s, "fracdens estimate short.csv").Densities
	Near(t, "what f1 shrinks phi to", float64(long[0].Mean/long[1].Mean), (1-math.Exp(-0.3))/0.3, 0.01)
	Near(t, "the sd of f2", float64(short[1].SD), math.Hypot(sd, math.Pow(10, 0.85-1)), sdTolerance)
	for _, deconvolution := range []wire.Density{long[2], short[2]} {
		Near(t, "the deconvolution's mean", float64(deconvolution.Mean), 1, meanTolerance)
		Near(t, "its sd", float64(deconvolution.SD), sd, sdTolerance)
	}

	methods := answerTo[wire.Study](s, "fracdens study --subjects").Scenarios[0].Methods
	for _, papers := range methods[:4] {
		if methods[4].MISE >= papers.MISE {
			t.Errorf("the deconvolution's MISE is %v, and that of %s %v", methods[4].MISE, papers.Name, papers.MISE)
		}
	}
}
