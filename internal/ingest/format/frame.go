package format

// This file holds what Parquet and Arrow share: a table of typed columns, pandas' index, and decimals.

import (
	"cmp"
	"context"
	"encoding/hex"
	"math"
	"math/big"
	"regexp"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/fault"
)

const (
	secondsPerDay = 86400
	// pandasKey is the entry of a file's metadata in which pandas describes its frame.
	pandasKey = "pandas"
)

// frameColumn is a column of a file, or the index that pandas describes and does not store.
type frameColumn struct {
	title string
	// position is among the file's columns, or −1 for an index that counts from start by step.
	position    int
	start, step int64
}

// unnamedIndex matches what pandas stores an index with no name as.
var unnamedIndex = regexp.MustCompile(`^__index_level_\d+__$`)

// withIndexFirst puts the columns in the order of pandas' to_csv. description is the metadata at pandasKey, or empty.
func withIndexFirst(columns []frameColumn, description string, rows int64) []frameColumn {
	var frame struct {
		Index []jsontext.Value `json:"index_columns"`
	}
	_ = json.Unmarshal([]byte(description), &frame) // Without it, the index is a column like any other.
	const mostLevels = 32
	var index []frameColumn
	for _, level := range frame.Index[:min(len(frame.Index), mostLevels)] {
		var name string
		var counted struct {
			Name  string `json:"name"`
			Start int64  `json:"start"`
			Stop  int64  `json:"stop"`
			Step  int64  `json:"step"`
		}
		if json.Unmarshal(level, &name) == nil {
			if j := slices.IndexFunc(columns, func(c frameColumn) bool { return c.title == name }); j >= 0 {
				index = append(index, columns[j])
				columns = slices.Delete(columns, j, j+1)
			}
		} else if json.Unmarshal(level, &counted) == nil && counted.Step != 0 {
			numbersRows := counted.Name == "" && counted.Start == 0 && counted.Step == 1
			length := math.Ceil(float64(counted.Stop-counted.Start) / float64(counted.Step))
			if !numbersRows && length == float64(rows) { // Else rows were added or dropped since.
				index = append(index, frameColumn{counted.Name, -1, counted.Start, counted.Step})
			}
		}
	}
	columns = append(index, columns...)
	for j := range columns {
		if unnamedIndex.MatchString(columns[j].title) {
			columns[j].title = ""
		}
	}
	return columns
}

func titlesOf(columns []frameColumn) (titles []string) {
	for _, c := range columns {
		titles = append(titles, c.title)
	}
	return titles
}

// readFrame is readTyped for a file whose nested columns, those with lists or of other types, are not read.
func (u *Upload) readFrame(ctx context.Context, origin Origin, nested []string, write func(w *rowWriter) error) error {
	const mend = "give each observation its own row, as pandas' explode does"
	u.reportUnread(nested, "lists, or a type that is not read",
		"Column %s holds lists, or a type that is not read. If it has the data, "+mend+".")
	err := u.readTyped(ctx, origin, write)
	if e := fault.As(err); e != nil && len(nested) > 0 && e.Code == fault.Ambiguous {
		e.Detail += "; the column " + fault.Quote(nested[0]) + " holds lists, and if it has the data, " + mend
	}
	return err
}

// widestScale is the most digits that a decimal of 256 bits has.
const widestScale = 76

// decimal writes the nearest number to unscaled / 10^scale.
func (w *rowWriter) decimal(unscaled *big.Int, scale int32) {
	const exactBits, exactPowers = 53, 22
	switch {
	case scale == 0 && unscaled.IsInt64():
		w.int(unscaled.Int64())
	case scale == 0: // It may be an id, with more digits than a float holds.
		w.text(unscaled.String())
	case unscaled.BitLen() <= exactBits && scale > 0 && scale <= exactPowers:
		w.float64(float64(unscaled.Int64()) / math.Pow10(int(scale)))
	default:
		scale = min(max(scale, -widestScale), widestScale)
		power := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(scale, -scale))), nil)
		exact := new(big.Rat).SetFrac(unscaled, power)
		if scale < 0 {
			exact.SetInt(power.Mul(power, unscaled))
		}
		nearest, _ := exact.Float64()
		w.float64(nearest)
	}
}

// interval writes a duration, in which a month is a twelfth of a Julian year.
func (w *rowWriter) interval(months, days, nanoseconds int64) {
	const secondsPerMonth = 365.25 * secondsPerDay / 12
	w.duration(time.Unix(months*secondsPerMonth+days*secondsPerDay, nanoseconds))
}

// bytes writes a text that is not marked as one, or else hexadecimal digits, as for a UUID.
func (w *rowWriter) bytes(b []byte) {
	const longestBinaryID = 64
	if len(b) <= longestBinaryID && (isBinary(b) || !utf8.Valid(b)) {
		w.text(hex.EncodeToString(b))
	} else {
		w.text(string(b))
	}
}

// allocator gives the Arrow library memory that is reserved first. It has no way to fail but a panic.
type allocator struct {
	file *heldFile
	// countsAsUnpacked is set if the library decodes into all that it allocates.
	countsAsUnpacked bool
}

func (a allocator) Allocate(size int) []byte {
	var err error
	if a.countsAsUnpacked || size < 0 {
		err = a.file.unpack(int64(size))
	}
	if err == nil {
		err = a.file.keep(size)
	}
	if err != nil {
		a.file.refusal = cmp.Or(a.file.refusal, err)
		panic(err)
	}
	return make([]byte, size)
}

func (a allocator) Reallocate(size int, old []byte) []byte {
	defer a.Free(old)
	grown := a.Allocate(size)
	copy(grown, old)
	return grown
}

func (a allocator) Free(old []byte) { a.file.keptBytes -= len(old) }
