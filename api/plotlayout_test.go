package api

import (
	"encoding/xml"
	"fmt"
	"image/png"
	"net/http"
	"regexp"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// svgGroup is an SVG, or a group in it.
type svgGroup struct {
	Width     string     `xml:"width,attr"`
	ViewBox   string     `xml:"viewBox,attr"`
	Transform string     `xml:"transform,attr"`
	Groups    []svgGroup `xml:"g"`
	Texts     []struct {
		X      float64 `xml:"x,attr"`
		Y      float64 `xml:"y,attr"`
		Length float64 `xml:"textLength,attr"`
		Style  string  `xml:"style,attr"`
		Text   string  `xml:",chardata"`
	} `xml:"text"`
}

// textBox is in points, from the bottom left corner.
type textBox struct {
	text                           string
	size, left, right, bottom, top float64
}

// boxes follows the only rotation that plots have, a quarter turn to the left.
func (g svgGroup) boxes() (all []textBox) {
	const ascent, descent = 0.73, 0.2 // of the letters, in ems
	for _, text := range g.Texts {
		b := textBox{text: text.Text, left: text.X, right: text.X + text.Length}
		_, size, _ := strings.Cut(text.Style, "font-size:")
		Must(fmt.Sscanf(strings.Replace(size, "px", " ", 1), "%g", &b.size))
		b.bottom, b.top = -text.Y-descent*b.size, -text.Y+ascent*b.size
		if strings.HasPrefix(g.Transform, "rotate") {
			b.left, b.right, b.bottom, b.top = -b.top, -b.bottom, b.left, b.right
		}
		all = append(all, b)
	}
	for _, inner := range g.Groups {
		all = append(all, inner.boxes()...)
	}
	return all
}

// bareNumber is a label that says nothing: a column's position, or a unit made of them.
var bareNumber = regexp.MustCompile(`^\d+(, log scale)?$|\(\d+/|/\d+\)| by \d`)

func (r storedResult) checkLayout(view string, pixels int) {
	const leastPixels, labelSize = 11, 10.5
	query := "?format=svg&view=" + view
	if pixels > 0 {
		query += fmt.Sprint("&width=", pixels)
	}
	answer := r.get(r.path + query)
	if answer.StatusCode != http.StatusOK {
		r.Fatalf("%s: %.300s", query, answer.text)
	}
	var svg svgGroup
	var width, height float64
	Check(xml.Unmarshal([]byte(answer.text), &svg))
	Must(fmt.Sscanf(svg.ViewBox, "0 0 %g %g", &width, &height))
	if pixels > 0 && svg.Width != fmt.Sprint(pixels) {
		r.Errorf("%s is %s wide", query, svg.Width)
	}
	boxes := svg.boxes()
	if len(boxes) != strings.Count(answer.text, "</text>") || len(boxes) == 0 {
		r.Fatalf("%s: %d texts were found", query, len(boxes))
	}
	for i, b := range boxes {
		switch {
		case b.left == b.right || b.bottom == b.top:
			r.Errorf("%s: %q has no length, so a wider font would overrun", query, b.text)
		case b.left < 0 || b.right > width || b.bottom < 0 || b.top > height:
			r.Errorf("%s: %+v is clipped", query, b)
		case pixels > 0 && b.size*float64(pixels)/width < leastPixels:
			r.Errorf("%s: %q is too small", query, b.text)
		case b.size == labelSize && bareNumber.MatchString(b.text):
			r.Errorf("%s has the label %q", query, b.text)
		}
		for _, a := range boxes[:i] {
			if a.left < b.right && b.left < a.right && a.bottom < b.top && b.bottom < a.top {
				r.Errorf("%s: %q covers %q", query, b.text, a.text)
			}
		}
	}
}

// withLongNames gives the columns, the groups and the subjects of withWrongValue names that fit nowhere.
func withLongNames() string {
	long := strings.Repeat("Wide_and_Massive_", 3)
	file := fmt.Sprintf("id,day,%sweight,%sarm\n", long, long)
	for i, row := range strings.Fields(withWrongValue())[1:] {
		if day := i % 401; day < 20 {
			file += fmt.Sprintf("%s%s,%d%s\n", long, row, i/401%2, long)
		}
	}
	return file
}

func TestEveryPlotsTextIsWholeAndApartAtAnyWidth(t *testing.T) {
	s := start(t, withJobs(t), Config{})
	_, headless, _ := strings.Cut(s.post("/v1/simulate?format=csv", "{"+twoSpeeds+"}").text, "\n")
	for _, c := range []struct{ route, body, views string }{
		{"/v1/estimate?value=3&group=4&threshold=25&random=phi,sigma&hurst=0.5&methods=deconvolution,f1,f4",
			withLongNames(),
			"densities subjects paths diagnostics random groups joint contrasts overview forecast passage"},
		{"/v1/estimate?subject=1&time=2&value=3,4&group=5&random=sigma,hurst&highlight=7",
			headless, "overview densities paths msd tracks subjects contrasts"},
		{"/v1/study", "{" + smallSim + `,"replicates":2,
			"scenarios":[{},{"effects":{"law":"gamma","shape":0.3,"scale":1e-6}}]}`,
			"densities risks"},
		{"/v1/simulate", "{" + richSimulation + "}", "paths"},
	} {
		job := s.store(c.route, c.body)
		for view := range strings.FieldsSeq(c.views) {
			for _, pixels := range []int{0, 320, 390, 700} {
				job.checkLayout(view, pixels)
			}
		}
	}
}

func TestAPNGHasTheWidthThatWasAskedFor(t *testing.T) {
	for _, pixels := range []int{200, 391, 1500} {
		answer := plainSite(t).post(fmt.Sprint("/v1/estimate?format=png&width=", pixels), "{"+smallSim+"}")
		if got := Must(png.DecodeConfig(strings.NewReader(answer.text))).Width; got != pixels {
			t.Errorf("%d pixels for %d", got, pixels)
		}
	}
}

func TestAPlotIsTrustedAsTheFindingIs(t *testing.T) {
	s, seen := start(t, withJobs(t), Config{}), map[wire.Trust]bool{}
	const simulation = `{"simulation":{"subjects":%d,"horizon":10,"steps":50,"seed":1,
		"model":{"a":"%s","hurst":0.5},"effects":{"law":"normal","mean":2,"sd":1}},"model":{"hurst":0.5}}`
	for _, body := range []string{
		fmt.Sprintf(simulation, 100, "0"), fmt.Sprintf(simulation, 8, "0"), fmt.Sprintf(simulation, 100, "-x"),
	} {
		job := s.store("/v1/estimate", body)
		trust := decoded[wire.Estimate](t, job.get(job.path)).Finding.Trust
		seen[trust] = true
		for _, view := range []string{"densities", "subjects", "paths", "diagnostics"} {
			text := job.lettering("view=" + view)
			if strings.Contains(text, "Do not rely") != (trust == wire.TrustUnsound) ||
				strings.Contains(text, "with caution") != (trust == wire.TrustCaution) {
				t.Errorf("the finding is %s, and %s says %.150s", trust, view, text)
			}
		}
	}
	if len(seen) != 3 {
		t.Errorf("only %v were tried", seen)
	}
}
