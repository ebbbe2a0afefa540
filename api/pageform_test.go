package api

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestPageShowsTheChosenModelToBeChanged(t *testing.T) {
	b := openPage(t, Config{})
	b.until(`[...document.querySelectorAll('input, select, textarea')].every((e) => e.labels.length || e.ariaLabel)`)
	b.photograph("empty")
	b.upload("wear.csv", exampleFile("wear.csv"))
	b.sent(`{"auto":true}`)
	b.says("#result > :first-child", "The finding")
	b.until(`document.activeElement.id === 'result' && $('[data-field="/model/hurst"].chosen').checkVisibility()`)
	b.holds("/model/hurst", "0.5")

	// A change outside the model has it chosen again.
	b.press("Forecast when a threshold is reached")
	b.keys("10" + kb.Enter)
	b.sent(`{"auto":true,"forecast":{"threshold":10}}`)
	b.says("#result", "When is 10 reached?")

	b.set("/model/hurst", "0.6"+kb.Enter)
	b.sent(`{"forecast":{"threshold":10},"model":{"random":["phi"],"hurst":0.6,"noise":0}}`)
	b.says("#result", "When is 10 reached?")
	b.click("#auto")
	b.holds("/model/noise", "")
	b.keys(kb.Enter)
	b.sent(`{"auto":true,"forecast":{"threshold":10},"model":{"hurst":0.6}}`)
	b.says("#result", "When is 10 reached?")

	b.upload("paths.csv", smallFile)
	b.sent(`{"auto":true}`)
}

func TestPageAppliesAMendAndForgetsItWithTheData(t *testing.T) {
	b := openPage(t, Config{})
	b.unfold("modelling")
	b.click("#auto")
	b.upload("paths.csv", exampleFile("example.csv"))
	b.says("#finding .verdict", "Do not rely")
	b.says("#finding + #warnings", "Drift a(x, t): -lambda*x")
	b.photograph("warning")
	b.press("Apply and run again")
	b.says("#finding .verdict", "Looks sound")
	b.until(`$('[data-field="/model/a"].mended').checkVisibility() && !$('#warnings')`)
	b.unfold("fit")
	b.says("#fit", "lambda\t0.31")

	b.set("/model/a", "-lambda*"+kb.Enter)
	b.says(`label:has([data-field="/model/a"]) + .error`, "does not parse")
	b.photograph("error")
	b.keys(kb.End + "x" + kb.Enter) // The field at fault has the focus.
	b.unfold("code")
	b.says("#as-curl", `"a":"-lambda*x"`)
	b.says("#as-python", "paths.csv")

	b.steps(chromedp.Reload())
	b.plotted()
	b.holds("/model/a", "-lambda*x")
	b.upload("other.csv", smallFile)
	b.sent(`{"auto":true}`)

	b.click("#example-file")
	b.says("#finding", "120 subjects")
	b.sent(`{"model":{"a":"-lambda*x"}}`)
	b.unfold("forecasting")
	b.set("/forecast/threshold", "3") // No result has used it, so it is meant for the next file.
	b.upload("other.csv", smallFile)
	b.sent(`{"auto":true,"forecast":{"threshold":3}}`)
}

func TestPageOffersAColumnAsTheGroup(t *testing.T) {
	b := openPage(t, Config{})
	const markup = "<img src=x>"
	b.upload("trial.csv", strings.NewReplacer("arm,age", "<b>arm,se", "low", markup).Replace(exampleFile("trial.csv")))
	b.says("#warnings", "Compare groups by: <b>arm")
	b.until(`$('#groupings option').value === '<b>arm'`)
	b.press("Compare by <b>arm")
	b.unfold("contrasts")
	b.says("#contrasts", "φ\t<b>arm\t< 0.0001")
	b.set("/model/covariates", "se"+kb.Enter)
	b.says("#contrasts", "φ\tse\t−0.03")
	b.unfold("subjects")
	b.says("#subject-table", "column_se")
	b.plotted()
	b.until(`$('#plot-groups') && $('#plot-contrasts') && !$('b') && !$('img[src=x]')`)
	b.fitsAPhone()
	b.photograph("groups")
}

func TestPageForecastsAtDates(t *testing.T) {
	b := openPage(t, Config{})
	b.unfold("forecasting")
	b.set("/forecast/times", "soon")
	b.set("/forecast/quantiles", "0.1, 0.5, 0.9")
	b.upload("paths.csv", datedPaths())
	b.says(`label:has([data-field="/forecast/times"]) + .error`, "neither a number nor a date")
	b.set("/forecast/times", "2024-01-15, 2024-01-20"+kb.Enter)
	b.says("#result", "from the 10% to the 90% quantile")
	b.unfold("fit")
	b.says("#fit", "runner-up")
	b.steps(chromedp.Reload())
	b.until(`$('#plot-forecast')?.naturalWidth > 0 && $('#auto').checked`)
	b.holds("/forecast/quantiles", "0.1, 0.5, 0.9")
}
