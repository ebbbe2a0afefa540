package api

import (
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/fracdens/fracdens/internal/wire"
)

func TestPageShowsEachRandomQuantity(t *testing.T) {
	b := openPage(t, Config{})
	b.click("#example-effects")
	b.unfold("joint")
	b.says("#joint", "φ and lambda\t0.4")
	b.unfold("numbers")
	b.says("#numbers", "Unit: 1/time")
	b.until(`$('#own-rate').checked && $('#plot-densities-lambda') && $('#plot-joint')`)
	b.unfold("subjects")
	b.enter("#ranked-by", kb.ArrowDown)
	b.press("Show the path of 2")
	b.until(`$('#plot-subjects-lambda') && $('#plot-shown') && !$('.leave')`)
	b.plotted()
	b.photograph("effects")

	b.enter(control("/model/random"), kb.End+", k"+kb.Enter)
	b.says(`label:has([data-field="/model/random"]) + .error`, "is not in the model")
}

func TestPageKeepsThePapersScenariosWhenTheReplicatesChange(t *testing.T) {
	b := openPage(t, Config{})
	b.click("#example-study")
	b.says("#status", "of 600 replicates")
	b.says("#scenario-count", "12 scenarios. Not used above: Horizon T, True H, Law of φ.")
	b.set("/simulation/subjects", "50")
	b.set("/replicates", "2"+kb.Enter)
	b.says("#result", "over 2 replicates")
	b.says("#result > :first-child", "2 samples in each of 12 scenarios, with seed 1, and compared each estimated density")
	b.until(`$('#result tbody').rows.length === 12 * 2`) // Each has two methods.

	b.set("/scenarios", `[{"steps": 5}, {"steps": 7}]`)
	b.set("/replicates", "1"+kb.Enter)
	b.says("#result tbody", "0.75\t7\t")

	b.upload("paths.csv", smallFile)
	b.sent(`{"auto":true}`)
}

func TestPageStudiesARandomRateAndSigmaWithNoPhi(t *testing.T) {
	b := openPage(t, Config{})
	b.click("[name=source][value=simulation]")
	b.click("#own-rate")
	b.click("#own-sigma")
	b.enter("#law", kb.End)
	b.click("#more-laws summary")
	b.enter(control("/simulation/groups"), `[{"name": "a"}, {"name": "b"}]`)
	b.enter(control("/simulation/subjects"), kb.End+kb.Backspace)
	b.enter(control("/replicates"), "2"+kb.Enter)
	b.says("#result", "Errors in the density of σ")
	b.says("#result", "50\tlambda\tgroup")
	b.plotted()
	b.photograph("study")
	b.steps(chromedp.Reload())
	b.until(`$('#plot-risks-lambda') && $('#own-sigma').checked`)
	b.until(`$('[data-field="/simulation/effects"]').value === ''`)
	b.click("#own-rate")
	b.until(`$('[data-field="/simulation/model/a"]').value === ''`)
}

func TestPageShowsProgressSurvivesAReloadAndCancels(t *testing.T) {
	b := openPage(t, Config{})
	b.click("[name=source][value=simulation]")
	b.enter(control("/replicates"), "100000"+kb.Enter)
	b.until("$('#progress').value > 0 && $('#progress').max === 100000")
	b.steps(chromedp.Reload())
	b.says("#status", "of 100000 replicates")
	b.photograph("progress")
	b.click("#cancel")
	b.says("#notice", "Cancelled")
	if jobs := decoded[wire.JobPage](t, b.get("/v1/jobs")).Jobs; len(jobs) != 1 || jobs[0].State != wire.Cancelled {
		t.Error(jobs)
	}
}
