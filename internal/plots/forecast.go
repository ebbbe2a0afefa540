// This file builds the view of a forecast, and the default picture of an estimate that has one.

package plots

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/fracdens/fracdens/internal/outlook"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	// maxForecastGroups have a panel each, and leastForecastSubjects follow them, or more to fill the last row.
	maxForecastGroups, leastForecastSubjects = 6, 6
	// maxOverlaidSubjects have bands that do not hide each other.
	maxOverlaidSubjects = 4
	// maxFilledBands of new subjects, which start together, keep their colours where they overlap.
	maxFilledBands = 2
	// maxMarkedTimes are so few that the lines between them say little, so each gets a dot and a bar.
	maxMarkedTimes = 6

	narrowPanelWidth, narrowPanelHeight = 235, 180
)

// The colours of forecasts, where colours do not stand for groups.
var newColour, subjectColour = green, vermillion

var (
	observedLine  = draw.LineStyle{Color: black, Width: 1}
	contextLine   = draw.LineStyle{Color: translucent(grey, 110), Width: 0.5}
	thresholdLine = draw.LineStyle{Color: black, Width: 0.9, Dashes: seriesDashes(1)}
)

// seenSubject is one whose path is in the preview.
type seenSubject struct {
	outlook.Outlook
	shownPath
}

// forecastView holds what the panels of a forecast share.
type forecastView struct {
	*figure
	r    *wire.Estimate
	span outlook.Span
	seen []seenSubject
	// news has a new subject of each group that is shown, or one if there are no groups.
	news []outlook.Outlook
}

func newForecastView(f *figure, r *wire.Estimate) *forecastView {
	v := &forecastView{figure: f, r: r, span: outlook.SpanOf(r.Forecast.Quantiles), news: outlook.OfNew(r.Forecast)}
	if groups := v.news[1:]; len(groups) > 0 {
		v.news = groups[:min(len(groups), maxForecastGroups)]
	}
	for _, path := range shownPaths(r) {
		if path.subject >= 0 {
			v.seen = append(v.seen, seenSubject{outlook.OfSubject(r, path.subject), path})
		}
	}
	return v
}

// forecasts has a panel for a new subject of each group, and one for each of some subjects.
func forecasts(f *figure, r *wire.Estimate, _ []string) {
	const columns = 3
	v := newForecastView(f, r)
	f.columns, f.panelWidth, f.panelHeight = columns, narrowPanelWidth, narrowPanelHeight
	var panels []*valuePanel
	for _, o := range v.news {
		panels = append(panels, v.addNews("A new subject"+v.ofGroup(o), o))
	}
	shown := v.markedSubjects()
	rows := (len(v.news) + max(leastForecastSubjects, len(shown)) + columns - 1) / columns
	shown = append(shown, v.someSubjects(rows*columns-len(v.news)-len(shown))...)
	for _, s := range shown {
		panels = append(panels, v.addSubjects(markLabel(r, s.ID)+v.ofGroup(s.Outlook), s))
	}
	isShared := v.finish(panels)
	f.addNote(fmt.Sprintf("Shown are %d of %d subjects.", len(shown), len(r.Subjects.ID)))
	v.noteGroups()
	noteMarks(f, r)
	if !isShared {
		f.addNote("Each panel has its own vertical scale.")
	}
}

// forecastOverview has the densities, a few subjects, the new ones, and the passage if there is a threshold.
func forecastOverview(f *figure, r *wire.Estimate, names []string) {
	for _, name := range names {
		quantity := symbol(r.Notation(name))
		if r.Groups == nil {
			addQuantity(f, r, name).Title.Text = spreadVerdict(r, name)
		} else {
			addGroups(f, r, name).Title.Text = quantity + ", " + groupsVerdict(r, name)
		}
	}
	if r.Diagnostics.Predictive != nil && len(names)%2 == 1 { // It fills the row.
		addPredictive(f, r)
	}
	addForecasts(f, r)
	f.arrange(len(f.panels))
}

// addForecasts adds two panels, and two more if there is a threshold.
func addForecasts(f *figure, r *wire.Estimate) {
	v := newForecastView(f, r)
	shown := v.someSubjects(maxOverlaidSubjects)
	if shown == nil { // All are marked.
		shown = v.seen[:min(len(v.seen), maxOverlaidSubjects)]
	}
	subjects := v.addSubjects(fmt.Sprintf("Forecasts of %d of %d subjects", len(shown), len(r.Subjects.ID)), shown...)
	title := "Forecast of a new subject"
	if r.Forecast.Groups != nil {
		title += " in each group"
	}
	v.finish([]*valuePanel{subjects, v.addNews(title, v.news...)})
	if r.Forecast.Passage != nil {
		const maxRows = 13
		v.addChances()
		v.addPassageTimes(maxRows)
	}
	v.noteGroups()
}

// markedSubjects has all that were asked for, and a few that a warning names.
func (v *forecastView) markedSubjects() (marked []seenSubject) {
	const maxWarnedOf = 3
	for _, id := range markedIDs(v.r) {
		i := slices.IndexFunc(v.seen, func(s seenSubject) bool { return s.id == id })
		if i >= 0 && (len(marked) < maxWarnedOf || slices.Contains(v.r.Marked, wire.Mark{ID: id})) {
			marked = append(marked, v.seen[i])
		}
	}
	return marked
}

// someSubjects spreads over the rest of the preview. It passes over those that lie far out or have no forecast,
// unless all are such.
func (v *forecastView) someSubjects(most int) (some []seenSubject) {
	marked := markedIDs(v.r)
	rest := slices.DeleteFunc(slices.Clone(v.seen), func(s seenSubject) bool { return slices.Contains(marked, s.id) })
	isUnfit := func(s seenSubject) bool { return s.isFar || s.Values[outlook.LastTime(v.r.Forecast)] == nil }
	candidates := slices.DeleteFunc(slices.Clone(rest), isUnfit)
	if len(candidates) == 0 {
		candidates = rest
	}
	for _, i := range spreadRanks(len(candidates), most) {
		some = append(some, candidates[i])
	}
	return some
}

func (v *forecastView) ofGroup(o outlook.Outlook) string {
	if o.Group == "" {
		return ""
	}
	const maxNameLength = 14
	return ", " + groupLabel(v.r, wire.Group{Name: shortened(o.Group, maxNameLength)})
}

func (v *forecastView) noteGroups() {
	if all := len(v.r.Forecast.Groups); all > len(v.news) {
		v.addNote(fmt.Sprintf("New subjects of the first %d of %d groups.", len(v.news), all))
	}
}

// colourOf is the group's, as in the other views.
func (v *forecastView) colourOf(o outlook.Outlook) color.NRGBA {
	series := slices.IndexFunc(v.r.Groups, func(g wire.Group) bool { return g.Name == o.Group })
	switch {
	case series >= 0:
		return groupColour(min(series, maxShownGroups))
	case o.IsNew:
		return newColour
	}
	return subjectColour
}

// addSubjects continues each path by its forecast.
func (v *forecastView) addSubjects(title string, subjects ...seenSubject) *valuePanel {
	p := v.addValuePanel(v.r, title)
	for _, s := range subjects {
		last := len(s.times) - 1
		p.holdsFarPath = p.holdsFarPath || s.isFar
		v.addFan(p, s.Outlook, false, plotter.XY{X: s.times[last], Y: s.values[last]})
		p.line(s.times, s.values, observedLine)
		v.addToLegend("observed", &plotter.Line{LineStyle: observedLine})
	}
	return p
}

// addNews has the paths that were seen in the same groups behind the new subjects.
func (v *forecastView) addNews(title string, news ...outlook.Outlook) *valuePanel {
	p := v.addValuePanel(v.r, title)
	for _, s := range v.seen {
		if slices.ContainsFunc(news, func(o outlook.Outlook) bool { return o.Group == "" || o.Group == s.Group }) {
			if s.isFar {
				p.farLine(subjectLabel(v.r, s.id), s.times, s.values, contextLine)
			} else {
				p.line(s.times, s.values, contextLine)
			}
			v.addToLegend("some subjects", &plotter.Line{LineStyle: contextLine})
		}
	}
	for _, o := range news {
		v.addFan(p, o, len(news) > maxFilledBands)
	}
	return p
}

// finish draws the panels, with the threshold in each whose scale has room for it. It reports whether they share one.
func (v *forecastView) finish(panels []*valuePanel) (isShared bool) {
	v.holdBackRunaways(panels)
	threshold := v.r.Forecast.Threshold
	if threshold == nil {
		return drawTogether(panels)
	}
	isShared = drawTogether(panels, *threshold)
	for _, p := range panels {
		if y := onAxis([]float64{*threshold}, p.isLog)[0]; y >= p.Y.Min && y <= p.Y.Max {
			line := p.addLine([]float64{p.X.Min, p.X.Max}, []float64{y, y}, thresholdLine)
			v.addToLegend("threshold "+plain(*threshold), line)
		}
	}
	return isShared
}
