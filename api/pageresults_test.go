package api

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
)

func TestPageHasExamplesOfTracksAndOfWear(t *testing.T) {
	b := openPage(t, Config{})
	b.click("#example-tracks")
	b.says("#finding", "300 tracks in 2 groups")
	b.says("#finding", "µm²/s")
	b.says("#finding + #density", "D and α in each group")
	b.plotted()
	b.photograph("tracks")
	for _, id := range []string{"subjects", "contrasts", "numbers", "joint", "fit", "checks", "data"} {
		b.unfold(id)
	}
	b.says("#contrasts", "D, as a ratio\tcondition=treated\t0.4") // The simulation has e^−0.8 = 0.45.
	b.plotted()
	b.fitsAPhone()
	b.photograph("phone")
	const isMarked = "(box) => box.scrollHeight <= box.clientHeight && " +
		"(box.scrollWidth > box.clientWidth) === box.previousSibling.checkVisibility()"
	b.until("$('.more:not([hidden])') && [...document.querySelectorAll('.scroll')].every(" + isMarked + ")")

	b.click("#example-wear")
	b.sent(`{"auto":true,"forecast":{"threshold":10}}`)
	b.says("#finding + section", "When is 10 reached?")
	b.says("#finding", "and 95% by") // Unasked, it looks far enough.
	b.set("/forecast/times", "0, 4400"+kb.Enter)
	b.press("Look twice as far ahead")
	b.says("#warnings", "beyond the data")
	b.until(`history.state.options.forecast.times.at(-1) === "8800"`)
	b.plotted()
}

func TestPageTakesTracksToDAndAlphaWithNoChoiceOfModel(t *testing.T) {
	b := openPage(t, Config{})
	b.unfold("modelling")
	b.click("#auto")
	b.set("/model/noise", "estimate")
	b.unfold("tracking")
	b.set("/input/scale", "0.1, 0.1")
	b.set("/input/value_unit", "nm")
	b.unfold("estimating")
	b.enter(control("/weights"), "s")
	b.unfold("grouping")
	b.set("/input/group", "group")
	b.upload("tracks.csv", b.post("/v1/simulate?format=csv", "{"+twoSpeeds+"}").text)
	b.until(`[...document.querySelectorAll('#preview :checked')].map((box) => box.value).join() === 'x,y'`)
	b.click("#settle")
	b.holds("/model/random", "sigma, hurst")
	b.says("#density", "many steps have that value")
	for _, fold := range [][2]string{
		{"numbers", "Unit: nm²/"}, {"numbers", "% at "}, {"joint", "log D and α"}, {"fit", "the localisation error"},
		{"subjects", "belongs to that peak"},
	} {
		b.unfold(fold[0])
		b.says("#"+fold[0], fold[1])
	}
	b.plotted()
	b.until(`!$('#plot-densities-sigma') && !$('.error') && !$('b')`)
}

// manySubjects have the rates 1 to count in a shuffled order, and ids that are joined from two columns.
func manySubjects(count int) string {
	rng := rand.New(rand.NewPCG(1, 2))
	var file strings.Builder
	file.WriteString("cage,rat,time,value\n")
	for _, i := range rng.Perm(count) {
		value := 0.0
		for time := range 4 {
			fmt.Fprintf(&file, "\"a,%d\",%d,%d,%.3f\n", i%2, i+1, time, value)
			value += float64(i+1) + 0.01*rng.NormFloat64()
		}
	}
	return file.String()
}

func TestPageSortsShowsAndLeavesOutAmongManySubjects(t *testing.T) {
	b := openPage(t, Config{})
	b.unfold("modelling")
	b.click("#auto")
	b.set("/model/hurst", "0.5")
	b.unfold("reading")
	b.set("/input/subject", "cage+rat")
	b.upload("rats.csv", manySubjects(6000))
	b.unfold("subjects")
	b.says("#range", "1 to 10 of 6,000 subjects")
	b.says("#subjects .glossary", "How much rougher")

	const firstRow = "#subject-table tbody tr"
	b.press("φ alone")
	b.says(firstRow, "a,0/1\t")
	b.keys(kb.Enter)
	b.says(firstRow, "a,1/6000")
	b.press("Next")
	b.says(firstRow, "a,1/5990")
	b.enter("#search", "0/4321")
	b.says("#range", "1 to 1 of 1 subject")
	b.press("Show the path of a,0/4321") // The result has not kept it.
	b.until(`$('#plot-shown')?.naturalWidth > 0`)
	b.photograph("subjects")

	b.press("Leave out a,0/4321")
	b.says("#range", "of 5,999 subjects")
	b.says(firstRow, "a,1/6000") // The order is kept.
	b.press("Leave out a,1/6000")
	b.says(firstRow, "a,0/5999")
	b.holds("/input/leave_out", `["a,0/4321","a,1/6000"]`)
	b.press("Take back a,0/4321")
	b.says("#left-out", "You left out 1 subject")
	b.press("Take back a,1/6000")
	b.says("#range", "of 6,000 subjects")
}

func TestPageShowsAndLeavesOutTheSubjectThatAWarningNames(t *testing.T) {
	b := openPage(t, Config{})
	b.unfold("modelling")
	b.click("#auto")
	b.set("/model/hurst", "0.5")
	file := exampleFile("wear.csv")
	for k := range 16 {
		file += fmt.Sprintf("loose,%d,%.1f\n", 200*k, 0.5*float64(k)+0.6*float64(k%2))
	}
	b.upload("wear.csv", file)
	b.press("Show their paths")
	b.until(`$('#warnings #plot-outliers')?.naturalWidth > 0`)
	b.press("Leave out loose")
	b.says("#finding", "40 subjects")
	b.says("#finding .verdict", "Looks sound")
}

func TestPageSaysWhyADensityHasAWidthWhereTheFitHasNone(t *testing.T) {
	b := openPage(t, Config{})
	rng := rand.New(rand.NewPCG(3, 4))
	var file strings.Builder
	file.WriteString("id,time,value\n")
	for id := range 30 {
		for time, end := 0, 0.5*rng.NormFloat64(); time <= 10; time++ { // The ends differ less than the noise explains.
			value := float64(time) + rng.NormFloat64()
			if time%10 == 0 {
				value = float64(time) * (1 + end/10)
			}
			fmt.Fprintf(&file, "%d,%d,%.3f\n", id, time, value)
		}
	}
	b.unfold("modelling")
	b.click("#auto")
	b.set("/model/hurst", "0.5")
	b.upload("alike.csv", file.String())
	b.says("#density", "The width of φ is a spread that the data cannot rule out")
	b.unfold("numbers")
	b.says("#numbers", "Its sd is 0, as no spread is likeliest")
}
