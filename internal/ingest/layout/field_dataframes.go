package layout

// This file holds what R and pandas add to a table when they write it.

import "slices"

var dataFrames = field{
	indexes:      "unnamed0 index level0 row rowname rownames rownumber",
	timePrefixes: "x", // See rNumberPrefix.
}

// rNumberPrefix is what R puts before a name that begins with a digit.
const rNumberPrefix = "X"

// rRowNameTitles are what read.csv and readr call row names that they have read back as a column.
var rRowNameTitles = []string{"X", "...1"}

// isIndex reports whether a column holds row names from R or pandas.
func (t *table) isIndex(j int) bool {
	title := t.title(j)
	switch {
	case t.header == nil:
		return false
	case slices.Contains(rRowNameTitles, title): // X may also be a coordinate.
		return j <= 1 && t.series(j).Counts()
	case title == "":
		return j == 0
	}
	return known.indexes[key(title)]
}

// hasUntitledRowNames knows R's write.table, whose header has one cell fewer than every row.
func (t *table) hasUntitledRowNames() bool {
	titles := len(t.header)
	if titles == 0 || t.header[titles-1] == "" || t.width() == 0 {
		return false
	}
	for _, r := range spread(t.rows, votingRows) {
		if len(r.Cells) != titles+1 || r.Cells[titles] == "" {
			return false
		}
	}
	return t.unique(0)
}
