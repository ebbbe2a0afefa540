package layout

// This file parts the records of a sample into titles, a header and data, and finds a header of words.

import (
	"slices"
	"strings"

	"github.com/fracdens/fracdens/internal/ingest/cell"
)

const (
	// headerDepth is how many of the first records may be the header.
	headerDepth = 200
	// scoredCells is how many of a record's first cells are looked up as names.
	scoredCells = 50
	// noteCells is the most cells in a note, such as "Exported, 2024-01-31".
	noteCells = 2
)

// heading is how a file begins. Its table has no rows if there is no data.
type heading struct {
	table
	// start is where reading begins.
	start *record
	// skipped counts the title lines and further header rows.
	skipped int
	// further holds the header rows below the names.
	further []*record
	// marksAreIDs is set if the rows themselves begin with #, as in #12.
	marksAreIDs bool
}

// findHeader takes hasHeader from the user or the format. It is nil if neither has said.
func findHeader(all []*record, hasHeader *bool, hasStep bool) heading {
	var h heading
	records := slices.DeleteFunc(slices.Clone(all), isRemark)
	if !slices.ContainsFunc(records, (*record).hasNumbers) {
		if remarks := len(all) - len(records); remarks < 2 {
			return h
		}
		h.marksAreIDs = true
		records = all
	}
	h.kinds = columnKinds(records)
	firstData := slices.IndexFunc(records, h.isData)
	if firstData < 0 {
		return heading{}
	}

	mayHaveHeader := hasHeader == nil || *hasHeader
	header := None
	labelled, levelRows := labelledLevels(records)
	if mayHaveHeader && labelled != nil {
		header = levelRows - 1
	} else if mayHaveHeader {
		header = h.chooseHeader(records, firstData, hasHeader != nil, hasStep)
	}
	if header != None {
		h.startBelow(records, header)
	} else {
		h.startAt(records, firstData)
	}
	if len(h.rows) == 0 {
		return h
	}

	first := slices.Index(all, h.rows[0])
	if header == None && mayHaveHeader && first > 0 && isCommentedHeader(all[first-1], all[first]) {
		h.header = all[first-1].Cells
	}
	for !h.marksAreIDs && first > 0 && all[first-1].isComment && all[first-1].hasNumbers() {
		first-- // So that rows which were commented out are counted.
	}
	h.start = all[first]
	h.dropRepeatedHeaders()
	if header != None && labelled != nil {
		h.takeLevels(labelled, cornerOf(h.further))
	}
	h.settleColumns()
	if header != None && labelled == nil {
		h.findLevels(records[:header+1+len(h.further)])
	}
	return h
}

// dropRepeatedHeaders is for files that were joined end to end. Reading passes over those rows too.
func (h *heading) dropRepeatedHeaders() {
	repeats := func(r *record) bool { return len(r.Cells) > 1 && slices.Equal(r.Cells, h.header) && !r.hasNumbers() }
	if slices.ContainsFunc(h.rows, repeats) {
		h.rows = slices.DeleteFunc(slices.Clone(h.rows), repeats)
	}
}

// isRemark knows comments, programs' notes, and the line in which Excel names the delimiter.
func isRemark(r *record) bool {
	if first := r.cell(0); first == "" || cell.IsDigit(first[0]) {
		return r.isComment
	}
	return r.isComment || strings.HasPrefix(strings.ToLower(r.cell(0)), "sep=") || IsNote(r.cell(0), r.cell(1))
}

// isCommentedHeader is for NONMEM's #ID and NumPy's savetxt, which put the header in the last comment.
func isCommentedHeader(r, firstRow *record) bool {
	fitsRows := len(r.Cells) > 1 && len(r.Cells) == len(firstRow.Cells)
	return r.isComment && fitsRows && !r.hasNumbers()
}

// chooseHeader returns the index of the header among the records, or None. isCertain says that there is one.
func (h *heading) chooseHeader(records []*record, firstData int, isCertain, hasStep bool) int {
	header := h.textHeader(records)
	underWords := header != None
	if underWords {
		firstData = header + slices.IndexFunc(records[header:], h.isData)
	}

	// A row of times may stand where the data seemed to begin, or in a wide table after a few short notes.
	candidate := firstData
	isWide := records[len(records)/2].filled() > 2*noteCells
	for isWide && candidate+2 < len(records) && records[candidate].filled() <= noteCells {
		candidate++
	}
	if isCertain && !underWords {
		return candidate
	}
	if h.isNumericHeader(records[candidate], records[candidate+1:], underWords, hasStep) {
		return candidate
	}
	return header
}

// startBelow takes a header. Further header rows, such as units, are words where the data has numbers.
func (h *heading) startBelow(records []*record, header int) {
	start := header + 1
	for start < len(records) && !records[start].hasNumbers() && h.words(records[start]) > 0 {
		if start+1 < len(records) && sharesDuration(records[start], records[start+1]) {
			break
		}
		start++
	}
	h.header = records[header].Cells
	h.further = records[header+1 : start]
	h.rows = records[start:]
	h.skipped = start - 1
}

// startAt takes data with no header. A row of missing values above the first number is data too.
func (h *heading) startAt(records []*record, start int) {
	for start > 0 && h.words(records[start-1]) == 0 && records[start-1].filled() > 1 {
		start--
	}
	h.rows = records[start:]
	h.skipped = start
}

// settleColumns fixes the number of columns and their kinds, once the rows of data are known.
func (h *heading) settleColumns() {
	h.kinds = columnKinds(h.rows)
	if h.hasUntitledRowNames() {
		h.header = slices.Concat(Header{""}, h.header)
	}
	for h.width() < len(h.header) {
		h.kinds = append(h.kinds, cell.KindMissing)
	}
	for last := h.width() - 1; last > 0 && h.title(last) == "" && h.isStray(last); last-- {
		h.kinds = h.kinds[:last]
	}
}

// isStray reports whether a last column comes only of trailing separators, or of a few rows that are too long.
func (h *heading) isStray(j int) bool {
	rows := spread(h.rows, votingRows)
	present := 0
	for _, r := range rows {
		isGapInMatrix := h.header == nil && j < len(r.Cells)
		if r.cell(j) != "" || isGapInMatrix {
			present++
		}
	}
	return h.kinds[j] == cell.KindMissing || 2*present < len(rows)
}

// isData reports whether a record has a number in a numeric column.
func (h *heading) isData(r *record) bool {
	return r.count(func(j int) bool { return r.kind(j).Numeric() && h.isNumeric(j) }) > 0
}

// isWord reports whether a record has text in a numeric column.
func (h *heading) isWord(r *record, j int) bool { return r.kind(j) == cell.KindText && h.isNumeric(j) }

func (h *heading) words(r *record) int { return r.count(func(j int) bool { return h.isWord(r, j) }) }

// textHeader finds the row of words that best names the numeric columns, or None. Rows above it that hold
// numbers are an instrument's notes, and must be shorter than it.
func (h *heading) textHeader(records []*record) int {
	numericColumns := len(h.columnsWhere(h.isNumeric))
	best, bestScore := None, 0
	widestData := 0
	for i, r := range records[:min(len(records), headerDepth)] {
		words := h.words(r)
		if r.hasNumbers() {
			if words == 0 && h.isData(r) {
				widestData = max(widestData, r.filled())
			}
			if widestData > noteCells && widestData >= h.width()-1 {
				break // The table has begun.
			}
			continue
		}
		namesHalf := words > 0 && 2*words >= numericColumns-1
		if !namesHalf || r.filled() <= widestData || !slices.ContainsFunc(records[i:], h.isData) {
			continue
		}
		score := h.headerScore(r)
		followsGap := i > 0 && r.Line > records[i-1].Line+1 // An empty line parts a title from its table.
		if score > bestScore || score == bestScore && followsGap {
			best, bestScore = i, score
		}
	}
	if best != None && records[best].filled() == 1 && h.width() > 2 {
		return None // A title is no header for data with more columns.
	}
	return best
}

// headerScore gives two points for each different title, and one more for each known name. So TrackMate's first
// header row beats its row of units.
func (h *heading) headerScore(r *record) int {
	isSentence := h.width() > 1 && r.filled() > h.width() // Cut at its spaces or commas
	if isSentence {
		return 1
	}
	titles := setOf(r.Cells)
	delete(titles, "")
	knownNames := r.count(func(j int) bool { return j < scoredCells && isKnownName(r.Cells[j]) })
	return 2*min(len(titles), h.width()) + knownNames
}
