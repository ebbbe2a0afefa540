package format

// This file makes a table whose columns are a file's vectors, or the fields of its records.

import "slices"

// columnTable takes the vector that was chosen with any times beside it, or with none chosen all that are as long.
func (c *arrayChooser) columnTable(chosen []*array) (arrayTable, error) {
	arrays := c.columnArrays()
	if len(chosen) > 0 {
		isBeside := func(a *array) bool { return a.size() == chosen[0].size() && (c.isTime(a) || c.isID(a)) }
		arrays = arraysWhere(c.vectors(), func(a *array) bool { return a == chosen[0] || isBeside(a) })
	}
	hasOnlyTimes := len(arrays) == 1 && c.isTime(arrays[0]) && len(c.arrays) > 1
	if len(arrays) == 0 || hasOnlyTimes {
		return arrayTable{}, noArray(c.arrays)
	}
	var titles []string
	var columns []series
	rows := 0
	for _, a := range arrays {
		c.used[a] = true
		if a.isVector() {
			titles = append(titles, c.title(a))
			columns = append(columns, a.whole())
		} else {
			if err := c.file.keep(a.shape[1] * (arrayBytes + len(a.name))); err != nil {
				return arrayTable{}, err
			}
			arePoints := a.isCalled(pointNames) || len(arraysWhere(arrays, (*array).isVector)) == len(arrays)-1
			titles = append(titles, partTitles(a.name, a.shape[1], arePoints && !slices.Contains(titles, "x"))...)
			for j := range a.shape[1] {
				columns = append(columns, a.along(0, [3]int{0, j}))
			}
		}
		rows = max(rows, columns[len(columns)-1].length)
	}
	if len(columns) == 1 && c.Layout == "rows" {
		return bareTable(1, func(int) series { return columns[0] }), nil
	}
	if len(columns) == 1 {
		titles[0] = c.valueTitle(arrays[0])
	}
	return arrayTable{write: func(w *rowWriter) error {
		w.header(c.withUnits(titles))
		for k := 0; k < rows && !w.stopped; k++ {
			for _, column := range columns {
				column.write(w, k)
			}
			w.endRow()
		}
		return nil
	}}, nil
}

// rowsOf counts a vector's elements, and a matrix's rows.
func rowsOf(a *array) int {
	if a.isVector() {
		return a.size()
	}
	return a.shape[0]
}

// columnArrays lists those that are as long as the times or the values, or else as the longest. Numbered vectors are
// subjects, and may differ in length.
func (c *arrayChooser) columnArrays() []*array {
	vectors := c.vectors()
	if len(vectors) == 0 {
		return nil
	}
	if allArrays(vectors, func(a *array) bool { return a.family() != "" && a.family() == vectors[0].family() }) {
		return vectors
	}
	telling := preferring(preferring(vectors, c.isValue), c.isTime)
	rows := slices.MaxFunc(telling, func(a, b *array) int { return a.size() - b.size() }).size()
	return arraysWhere(c.arrays, func(a *array) bool {
		isNarrow := a.isVector() || c.isRecords || a.shape[1] <= len(axisTitles)
		return a.hasCells() && a.shape[2] == 1 && rowsOf(a) == rows && isNarrow
	})
}

// bareTable has no header.
func bareTable(rows int, row func(i int) series) arrayTable {
	return arrayTable{isBare: true, write: func(w *rowWriter) error {
		for i := 0; i < rows && !w.stopped; i++ {
			cells := row(i)
			for k := 0; k < cells.length && !w.stopped; k++ {
				cells.write(w, k)
			}
			w.endRow()
		}
		return nil
	}}
}

// withUnits adds those that the file's convention implies.
func (c *arrayChooser) withUnits(titles []string) []string {
	for j, title := range titles {
		if withUnit, ok := spotOnTitles[title]; ok && c.isSpotOn {
			titles[j] = withUnit
		}
	}
	return titles
}
