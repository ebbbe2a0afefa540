package api

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	. "github.com/fracdens/fracdens/internal/testkit"
)

func TestPageAsksAboutAColumnBesideTheRowsAndKeepsTextAsText(t *testing.T) {
	b := openPage(t, Config{})
	const markup = "<img src=x onerror=alert(1)>"
	const hasNoMarkup = `!$('b') && !$('img[src=x]')`
	b.upload("<b>.csv", "id,time,mass,<b>size\n"+markup+",0,0,0\n"+markup+",1,1,5\nb,0,0,0\nb,1,2,7\n")
	b.says("#question", "Which column holds the values?")
	b.says("#preview", markup+"\t1\t1\t5")
	b.until(hasNoMarkup)
	b.keys(kb.Enter)
	b.says("#question", "Tick a column first")
	b.keys(kb.Tab + " " + kb.Enter)
	b.unfold("data")
	b.says("#data", "value column: <b>size")
	b.holds("/input/value", "<b>size")
	b.unfold("subjects")
	b.says("#subject-table", markup)
	b.until(hasNoMarkup)

	b.upload("bare.csv", "1,2,4,5\n3,5,9,11\n2,2.5,7,8\n")
	b.says("#question", "How much time lies between")
	b.says("#preview", "3\t5\t9\t11")
	b.fitsAPhone()
	b.keys("0.5" + kb.Enter)
	b.sent(`{"auto":true,"input":{"step":0.5}}`)
}

// trackFiles has a file with no header for each of twelve Brownian tracks, whose steps have the given size.
func trackFiles(folder string, size float64) (files []string) {
	rng := rand.New(rand.NewPCG(1, uint64(10*size)))
	for track := range 12 {
		var text strings.Builder
		x, y := 0.0, 0.0
		for frame := range 30 {
			fmt.Fprintf(&text, "%d %.3f %.3f\n", frame, x, y)
			x, y = x+size*rng.NormFloat64(), y+size*rng.NormFloat64()
		}
		files = append(files, fmt.Sprintf("%s/cell%d/track%d.txt", folder, track%3, track), text.String())
	}
	return files
}

func TestPageTakesTwoFoldersAsTwoGroups(t *testing.T) {
	b := openPage(t, Config{})
	others := []string{"control/film.tif", "\x00\x01", "control/.DS_Store", "\x00", "treated/README.txt", "day 1"}
	root := b.write(slices.Concat(trackFiles("control", 1), trackFiles("treated", 0.5), others)...)
	control, treated := filepath.Join(root, "control"), filepath.Join(root, "treated")
	b.drop(control, treated)
	b.says("#chosen", "control/ 12 files; 1 passed over as not data (film.tif)")
	b.says("#question", "column 3")
	b.keys(" " + kb.Tab + " " + kb.Enter)
	b.says("#finding", "24 tracks in 2 groups")
	b.says("#finding", "The groups differ")
	b.until(`$('#plot-groups')`)

	b.press("Yes, column 1 is the time")
	b.press("Give the frame time and pixel size")
	b.keys("0.1" + kb.Enter) // Its unit comes by itself.
	b.says("#finding", "length²/s")
	b.press("Give the pixel size")
	b.keys("0.2" + kb.Tab + kb.Tab + "0.05" + kb.Enter)
	b.says("#finding", "µm²/s")
	b.until(`history.state.options.model.exposure === 0.05 && history.state.options.input.scale === 0.2`)
	b.unfold("code")
	b.says("#as-curl", `file=@"control/cell0/track0.txt";filename="control/cell0_track0.txt"`)

	// A dialog takes one folder at a time. What the user has said holds for both.
	b.press("Remove treated")
	b.says("#finding", "12 tracks in 3 groups") // The folders within the one that is left
	b.choose("#folder", treated)
	b.says("#finding", "24 tracks in 2 groups")
	b.says("#finding", "µm²/s")

	b.steps(chromedp.Reload())
	b.says("#finding", "24 tracks")
	b.click("#run")
	b.says("#problem", "does not keep files over a reload")
	b.drop(control, treated)
	b.says("#finding", "µm²/s")

	b.drop(filepath.Join(b.write("paths.csv", smallFile), "paths.csv"))
	b.sent(`{"auto":true}`)
}

func TestPageWithRealData(t *testing.T) {
	b := openPage(t, Config{})
	b.upload("laser.csv", string(RealData(t, "laser.csv")))
	b.press("Forecast when a threshold is reached")
	b.keys("10" + kb.Enter)
	b.says("#finding", "3 have already reached 10")
	b.plotted()
	b.photograph("laser")

	b.upload("trackmate.csv", string(RealData(t, "trackmate.csv")))
	b.says("#finding", "79 tracks")
	b.holds("/input/value", "POSITION_X,POSITION_Y")
	b.plotted()
	b.photograph("tracker")
}
