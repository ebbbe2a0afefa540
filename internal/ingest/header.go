package ingest

import (
	"slices"
	"strings"
)

// heading is how a file begins.
type heading struct {
	table
	// start is where reading begins.
	start *record
	// skipped counts the title lines and further header rows.
	skipped int
	// marksAreIDs is set if the rows themselves begin with #, as in #12.
	marksAreIDs bool
}

// findHeader splits the records into titles, a header and data. The table has no rows if there is no data.
func findHeader(all []*record, declared *bool, hasStep bool) heading {
	var h heading
	records := slices.DeleteFunc(slices.Clone(all), func(r *record) bool { return r.commented || strings.HasPrefix(strings.ToLower(r.cell(0)), "sep=") })
	if !slices.ContainsFunc(records, func(r *record) bool { return r.numbers() > 0 }) {
		if len(all)-len(records) < 2 {
			return h
		}
		h.marksAreIDs, records = true, all
	}
	h.kinds = columnKinds(records)
	start := slices.IndexFunc(records, h.isData)
	if start < 0 {
		return heading{}
	}
	header := -1
	if declared == nil || *declared {
		if header = h.textHeader(records); header >= 0 {
			start = header + slices.IndexFunc(records[header:], h.isData)
		}
		// A row of times may stand where the data seemed to begin, or after a few short notes.
		first := start
		for first+2 < len(records) && records[first].filled() <= 2 && records[len(records)/2].filled() > 4 {
			first++
		}
		if header < 0 && declared != nil || h.isNumericHeader(records[first], records[first+1:], header >= 0, hasStep) {
			header, start = first, first+1
		}
	}
	if header >= 0 {
		h.header = records[header].cells
		// Further header rows, such as units, are words where the data has numbers.
		for start = header + 1; start < len(records) && records[start].numbers() == 0 && h.words(records[start]) > 0; start++ {
			h.skipped++
		}
		h.skipped += header
	} else {
		for start > 0 && h.words(records[start-1]) == 0 && records[start-1].filled() > 1 {
			start-- // A row of missing values is data too.
		}
		h.skipped = start
		// NONMEM's #ID and NumPy's savetxt put the header in the last comment.
		if before := slices.Index(all, records[start]) - 1; before >= 0 && all[before].commented && (declared == nil || *declared) &&
			len(all[before].cells) == len(records[start].cells) && all[before].numbers() == 0 && len(all[before].cells) > 1 {
			h.header = all[before].cells
		}
	}
	if h.rows = records[start:]; len(h.rows) == 0 {
		return h
	}
	first := slices.Index(all, h.rows[0])
	for first > 0 && all[first-1].commented && all[first-1].numbers() > 0 && !h.marksAreIDs {
		first-- // So that rows which were commented out are counted.
	}
	h.start = all[first]
	h.kinds = columnKinds(h.rows)
	// R's write.table gives the row names no header.
	if h.header != nil && h.width() > 0 && h.header[len(h.header)-1] != "" && !slices.ContainsFunc(spread(h.rows, 60), func(r *record) bool {
		return len(r.cells) != len(h.header)+1 || r.cells[len(h.header)] == ""
	}) && h.unique(0) {
		h.header = slices.Insert(slices.Clone(h.header), 0, "")
	}
	for len(h.kinds) < len(h.header) {
		h.kinds = append(h.kinds, kindMissing)
	}
	for last := len(h.kinds) - 1; last > 0 && h.title(last) == "" && h.isStray(last); last-- {
		h.kinds = h.kinds[:last]
	}
	return h
}

// isStray reports whether a last column comes only of trailing separators, or of a few rows that are too long.
func (h *heading) isStray(j int) bool {
	rows, present := spread(h.rows, 60), 0
	for _, r := range rows {
		if r.cell(j) != "" || h.header == nil && j < len(r.cells) {
			present++
		}
	}
	return h.kinds[j] == kindMissing || 2*present < len(rows)
}

func (h *heading) numeric(j int) bool { return j < len(h.kinds) && h.kinds[j].numeric() }

func (h *heading) isData(r *record) bool {
	return r.count(func(j int, k kind) bool { return k.numeric() && h.numeric(j) }) > 0
}

// words counts a record's text in the numeric columns.
func (h *heading) words(r *record) int {
	return r.count(func(j int, k kind) bool { return k == kindText && h.numeric(j) })
}

// textHeader finds the row of words that best names the numeric columns, or −1. Rows above it that hold
// numbers, such as "Exported, 2024-01-31", must be shorter than it.
func (h *heading) textHeader(records []*record) int {
	numeric := len(h.where(h.numeric))
	best, bestScore, widest := -1, 0, 0
	for i, r := range records[:min(len(records), 200)] {
		if r.numbers() > 0 {
			if h.words(r) == 0 && h.isData(r) {
				widest = max(widest, r.filled())
			}
			if widest >= h.width()-1 && widest > 2 {
				break
			}
			continue
		}
		if h.words(r) == 0 || 2*h.words(r) < numeric-1 || r.filled() <= widest || !slices.ContainsFunc(records[i:], h.isData) {
			continue
		}
		different := map[string]bool{}
		score := r.count(func(j int, _ kind) bool { return j < 50 && isKnownName(r.cells[j]) })
		for _, cell := range r.cells {
			different[cell] = true
		}
		delete(different, "")
		if score += 2 * min(len(different), h.width()); len(r.cells) > h.width() && h.width() > 1 && r.filled() > h.width() {
			score = 1 // A sentence, cut at its spaces or commas
		}
		if score > bestScore || score == bestScore && r.line > records[i-1].line+1 {
			best, bestScore = i, score
		}
	}
	// A title is no header for data with more columns.
	if best >= 0 && records[best].filled() == 1 && h.width() > 2 {
		return -1
	}
	return best
}

// isNumericHeader decides whether a row with numbers holds the times, or the subjects' numbers. Under a
// row of words only a label that says so will do.
func (h *heading) isNumericHeader(r *record, below []*record, underWords, hasStep bool) bool {
	lead := 0
	for lead < len(r.cells) && !r.kind(lead).numeric() {
		lead++
	}
	numbers := seriesOf(r.cells[lead:])
	if len(below) == 0 || len(numbers) == 0 {
		return false
	}
	t := table{rows: below, kinds: h.kinds}
	label := r.cell(0)
	labelled := lead > 0 && isKnownName(label) && !slices.Contains(t.cells(0), label)
	if !underWords && (h.words(r) > r.numbers() || r.count(func(j int, k kind) bool { return j < 50 && k == kindText && h.numeric(j) && isKnownName(r.cells[j]) }) > 0) {
		return true
	}
	if labelled || underWords {
		return labelled && len(numbers) > 1 && (!underWords || numbers.monotone())
	}
	if r.kind(lead) == kindDate && below[0].kind(lead) != kindDate && len(numbers) > 1 {
		return true
	}
	if lead > 0 && h.numeric(0) && numbers.monotone() {
		return true // Words, or nothing, above a column of numbers
	}
	if !numbers.monotone() || lead > 0 && !t.unique(0) && label != "" && len(numbers) < 4 {
		return false
	}
	if lead > 0 && label == "" {
		return true
	}
	others := func(test func(series) bool) bool {
		return slices.ContainsFunc(spread(below, 20), func(r *record) bool { return test(seriesOf(r.cells[min(lead, len(r.cells)):])) })
	}
	if len(numbers) < 3 || others(series.even) || lead == 0 && len(numbers) == 3 && !t.unique(0) && t.series(0).whole() {
		return false
	}
	if down := append(series{numbers[0]}, t.series(0)...); lead == 0 && len(numbers) < 5 && !numbers.counts() && down.rising() {
		return false // The first column may as well be the times.
	}
	if hasStep {
		return numbers.counts() && !others(series.whole)
	}
	// Times are rounder than measurements, and rise where those mostly do not.
	digits := func(r *record) float64 {
		return float64(len(strings.Join(r.cells[min(lead, len(r.cells)):], ""))) / float64(r.numbers())
	}
	rounder := !slices.ContainsFunc(spread(below, 20), func(other *record) bool { return digits(other) < digits(r)+1 })
	return numbers.even() || numbers.whole() && !others(series.whole) || len(numbers) > 7 && !others(series.monotone) || rounder && (lead > 0 || len(numbers) > 4)
}
