package wire

// What an input report says of the numbers that were read, for labels and units.

import "strings"

// ColumnTitle returns a column's name in a report, or nothing if that is only its position, as with no header.
func ColumnTitle(name string) string {
	if strings.Trim(name, "0123456789+,") == "" {
		return ""
	}
	return name
}

// ScaleOf returns what a coordinate's values were multiplied by.
func (in InputReport) ScaleOf(coordinate int) float64 {
	if len(in.Scale) == 0 {
		return 1
	}
	return in.Scale[min(coordinate, len(in.Scale)-1)]
}
