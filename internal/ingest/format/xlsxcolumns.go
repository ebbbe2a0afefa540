package format

// This file reads the letters of a sheet's columns, and closes the gap before a stray cell far to the right.

import (
	"strconv"
	"strings"
)

// The size of a sheet, which ends at XFD1048576.
const sheetRows, sheetColumns = 1 << 20, 1 << 14

// columnIn returns the column of a place such as B7 or $B$7, counted from 0.
func columnIn(place string) (column int, ok bool) {
	place = strings.ToUpper(strings.ReplaceAll(place, "$", ""))
	digits := strings.TrimLeft(place, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range place[:len(place)-len(digits)] {
		column = min(26*column+int(letter-'A')+1, sheetColumns+1)
	}
	row, err := strconv.Atoi(digits)
	return column - 1, err == nil && row > 0 && row <= sheetRows && column > 0 && column <= sheetColumns
}

// widestGap is the most empty columns in a run that keep their places.
const widestGap = 1000

// columnPlaces has each of a sheet's columns' place in its table.
type columnPlaces []int

// placeColumns shortens each wider run of empty columns to one, so that rows cost what they hold.
func placeColumns(isFilled []bool) columnPlaces {
	places := make(columnPlaces, len(isFilled))
	last, dropped := -1, 0
	for column := range places {
		if !isFilled[column] {
			continue
		}
		if gap := column - last - 1; gap > widestGap {
			dropped += gap - 1
		}
		places[column], last = column-dropped, column
	}
	return places
}

// width counts a row's places up to its last cell.
func (p columnPlaces) width(row sheetRow) int {
	if len(row.cells) == 0 {
		return 0
	}
	return p[row.width()-1] + 1
}
