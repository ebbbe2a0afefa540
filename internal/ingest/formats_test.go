package ingest

// This file reads the files that other programs have written, which lie in testdata/formats.

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

func formatFile(name string) string {
	return string(Must(os.ReadFile(filepath.Join("testdata", "formats", name))))
}

// describeFully adds to describe each subject's other coordinates and its group, the units, and the warnings' codes.
func describeFully(data *Data, err error) string {
	if err != nil {
		return describe(data, err)
	}
	var parts []string
	for _, s := range data.Subjects() {
		text := s.ID + fmt.Sprint(s.Times)
		for _, coordinate := range s.Coordinates() {
			text += fmt.Sprint(coordinate)
		}
		parts = append(parts, text+s.Group)
	}
	parts = append(parts, data.Report.ValueUnit, data.Report.TimeUnit)
	for _, warning := range data.Warnings {
		parts = append(parts, warning.Code)
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " ")
}

const (
	twoNamed    = "a[0 0.5 2][1.5 2.5 2] b[0 0.5 2][3 -1 4.25]"
	twoNumbered = "1[0 0.5 2][1.5 2.5 2] 2[0 0.5 2][3 -1 4.25]"
	twoInPlane  = "1[0 0.5 2][1.5 2.5 2][11.5 12.5 12] 2[0 0.5 2][3 -1 4.25][13 9 14.25]"
	twoRagged   = "1[0 0.5 2][1.5 2.5 2][11.5 12.5 12] 2[0 0.5][3 -1][13 9]"
	twoInSheet  = "101[0 0.5 2][1.5 2.5 2] 102[0 0.5 2][3 -1 4.25] days"
)

var formatCases = []struct{ file, query, want string }{
	{"long.parquet", "", "a[0 1 2][1 2.5 3] b[0 2][5 9] days"},
	{"uncompressed.parquet", "", twoNamed},
	{"gzip.parquet", "", twoNamed},
	{"brotli.parquet", "", twoNamed},
	{"zstd.parquet", "where=id!=a", "b[0 0.5 2][3 -1 4.25]"},
	{"lz4_raw.parquet", "", twoNamed},
	{"deltas.parquet", "step=0.5", twoNamed},
	{"decimals.parquet", "", twoNamed},
	{"timestamps.parquet", "", twoNamed + " days"},
	{"date-and-clock.parquet", "", twoNamed + " days"},
	{"durations.parquet", "", twoNamed + " days"},
	{"index.parquet", "", twoNamed + " days"},
	{"lists.parquet", "group=about.arm", "a[0 0.5 2][1.5 2.5 2]a b[0 0.5 2][3 -1 4.25]b columns_left_out"},
	{
		"intervals.parquet", "time_unit=hours",
		"0cc175b9c0f1b6a831c399e269772661[0 12 48][1.5 2.5 2] " +
			"92eb5ffee6ae2fec3ad71c777531578f[0 12 48][3 -1 4.25] hours",
	},

	{"long.arrow", "", "a[0 1 2][1 2.5 3] b[0 2][5 9]"},
	{"lz4.feather", "", twoNamed + " days"},
	{"zstd.feather", "", twoNamed + " days"},
	{"timestamps.arrows", "", twoNamed + " days"},
	{"date-and-clock.arrow", "", twoNamed + " days"},
	{"batches.arrows", "", twoNamed},
	{"range.arrow", "", "a[10 15 20][1.5 2.5 2] b[10 15 20][3 -1 4.25]"},

	{"matrix.npy", "step=1&layout=rows", "1[0 1 2][1 2 3] 2[0 1 2][5 4 9]"},
	{"fortran-big-endian.npy", "step=1", numbered},
	{"half.npy", "step=1&layout=columns", "1[0 1][1.5 3] 2[0 1][2.5 -1] 3[0 1][2 4.25]"},
	{"gap.npy", "step=1", "file[0 2][1 -3]"},
	{"gap.npy", "step=1&layout=rows", "1[0 2][1 -3]"},
	{"points.npy", "value=y&step=2", "1[0 2 4][11.5 12.5 12] 2[0 2 4][13 9 14.25]"},
	{"records.npy", "value=größe", twoNamed + " days"},
	{
		"nested.npy", "value=x,y",
		"9223372036854775809[-1 0 1][1.5 2.5 2][11.5 12.5 12] 9223372036854775810[-1 0 1][3 -1 4.25][13 9 14.25]",
	},
	{"times.npz", "group=arm", "a[0 0.5 2][1.5 2.5 2]low b[0 0.5 2][3 -1 4.25]high"},
	{"times.npz", "layout=rows&value=paths&time=t&subject=ids", twoNamed},
	{"columns.npz", "", twoNumbered + " days"},
	{"unnamed.npz", "", twoNumbered + " layout_guessed"},
	{"square.npz", "layout=columns", "1[0 0.5][1.5 3] 2[0 0.5][2.5 -1]"},
	{"two.npz", "sheet=control&step=1", numbered},
	{"two.npz", "value=control&step=1", numbered + " columns_left_out"},
	{"x-and-y.npz", "value=x,y", twoInPlane},
	{"own-times.npz", "", "1[1 1.5 3][1.5 2.5 2] 2[0 0.5 2][3 -1 4.25]"},
	{"long.npz", "", twoNamed + " columns_left_out"},
	{"long-points.npz", "value=x", twoNamed},
	{"tracks.npz", "value=x,y", twoRagged + " layout_guessed"},
	{"time-first.npz", "value=x,y", twoInPlane},

	{"matrix.mat", "step=1&layout=rows", "1[0 1 2][1 2 3] 2[0 1 2][5 4 9]"},
	{"times.mat", "", twoNamed},
	{"struct.mat", "", twoNamed},
	{"two-structs.mat", "sheet=s.control", twoNumbered},
	{"cells.mat", "value=x,y", twoRagged + " layout_guessed subjects_left_out"},
	{"cells.mat", "value=y&time=frame", "1[0 1 2][1.5 2.5 2] 2[0 1][3 -1] subjects_left_out"},
	{"cells-transposed.mat", "value=x,y&step=1", "1[0 1 2][1.5 2.5 2][11.5 12.5 12] 2[0 1][3 -1][13 9]"},
	{"cells-of-times.mat", "", "1[0 0.5 2][1.5 2.5 2] 2[0 0.5][3 -1]"},
	{"cells-of-structs.mat", "", twoNamed},
	{"rows.mat", "", twoNamed},
	{"raw.mat", "", twoNamed},
	{"spot-on.mat", "value=x", "1[1 2 3][1 2.5 3] 2[1 2 3][1 2.5 5]"},
	{"spot-on-gaps.mat", "value=x,y", strings.Replace(twoInPlane, " 2[", " 3[", 1) + " µm seconds subjects_left_out"},
	{"spot-on-gaps.mat", "value=x&step=2", "1[8 10 14][1.5 2.5 2] 3[2 4 6][3 -1 4.25] subjects_left_out"},

	{"trackmate-tracks.xml", "value=x,y", "1[0 1 2][1 2 3][3 4 4] 2[0 1 2][5 4 9][8 7 7] µm seconds"},
	{"isbi.xml", "value=x,y&step=2", "1[6 8][1.5 2.5][11.5 12.5] 2[0 4][3 -1][13 9] px"},
	{
		"model.xml", "value=x,y",
		"0[0 0.5 2][1.5 2.5 2][11.5 12.5 12] 2/2[0.5 2][4 6][14 16] 2/3[0.5 2][5 7][15 17] " +
			"µm seconds tracks_cut subjects_left_out",
	},
	{"model.xml", "value=QUALITY&step=1", "0[0 1 4][7 8 9] 2/2[1 4][8 9] 2/3[1 4][8 9] tracks_cut subjects_left_out"},

	{"french.xlsx", "", twoInSheet},
	{"clock.xlsx", "", twoInSheet},
	{"elapsed.xlsx", "", twoInSheet},
	{
		"xlsx-compact-dates.xlsx", "time_unit=weeks",
		"a[0 1 2 3 4 5 6][0 1 2.5 3 4 5 6] b[0 1 2 3 4 5 6][0 2 4.5 6 8 10 12] weeks",
	},
	{"xlsx-hours-past-24.xlsx", "", "A1[0 0.5 1 1.5][1 2 3 4] A2[0 0.5 1 1.5][9 8 7 3] days"},
}

func TestFilesOfOtherPrograms(t *testing.T) {
	for _, c := range formatCases {
		content := formatFile(c.file)
		for packing, packed := range map[string]string{
			"alone": content, "in gzip": gzipped(content),
			"in a zip": zipped("data/file"+filepath.Ext(c.file), content),
		} {
			if got := describeFully(read(packed, c.query)); got != c.want {
				t.Errorf("%s?%s %s:\n got %s\nwant %s", c.file, c.query, packing, got, c.want)
				break
			}
		}
	}
}

func TestRefusalsOfFormatsNameTheMend(t *testing.T) {
	for file, want := range map[string]string{
		"infinite.parquet":     `row 3: in column "value", "+Inf" is not a finite number`,
		"pickled.npy":          "pickled",
		"complex.npy":          "<c16",
		"five-coordinates.npy": "numpy.transpose",
		"points.npy":           `"x,y"`,
		"square.npz":           `set the option layout to one of "rows", "columns"`,
		"two.npz":              `set the option sheet to one of "control", "treated"`,
		"x-and-y.npz":          `"x,y"`,
		"short-times.npz":      `"t" has 5 times, but "X" has the shape 2 × 3`,
		"two-structs.mat":      `"s.control", "s.treated"`,
		"sparse.mat":           "full(A)",
		"stata.dta":            "read_stata",
		"stata-114.dta":        "read_stata",
		"stata-118.dta":        "read_stata",
		"arrays.h5":            "h5py",
		"plain.rds":            "readRDS",
		"ascii.rds":            "readRDS",
		"gzip.rds":             "readRDS",
		"bzip2.rds":            "readRDS",
		"xz.rds":               "readRDS",
		"ascii.rda":            "load(",
		"gzip.rda":             "load(",
		"frame-bzip2.rda":      "load(",
		"xz.rda":               "load(",
		"table.csv.xz":         "compressed with xz",
		"table.csv.bz2":        "compressed with bzip2",
	} {
		if _, err := read(formatFile(file), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", file, err, want)
		}
	}
	for content, want := range map[string]string{
		fmt.Sprintf("%-124s\x00\x02IM", "MATLAB 7.3 MAT-file"):     "'-v7'",
		"$FL2@(#) IBM SPSS STATISTICS":                             "read_spss",
		strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60":            "read_sas",
		"HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!":         "read_sas",
		`<?xml version="1.0"?><svg/>`:                              "holds no tracks",
		strings.TrimSuffix(formatFile("isbi.xml"), "</root>\n"):    "cut short",
		strings.Replace(formatFile("isbi.xml"), `"2.5"`, `"l"`, 1): `"l" is not a finite number`,
	} {
		if _, err := read(content, "value=x"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", content, err, want)
		}
	}
}

func TestTextMayBeginLikeAnotherFormat(t *testing.T) {
	for title := range strings.SplitSeq("PAR1|PARE|ARROW1|RDX2|BZh9|MATLAB 5|FEA1|CDF|%PDF|<rooted>", "|") {
		got := describe(read(title+",b,time\n1,2,0\n3,5,1\n", ""))
		if want := title + "[0 1][1 3] b[0 1][2 5]"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestXMLInUTF16(t *testing.T) {
	content := strings.Replace(formatFile("isbi.xml"), "UTF-8", "UTF-16", 1)
	content = Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(content))
	if got := describe(read(content, "value=x")); got != "1[3 4][1.5 2.5] 2[0 2][3 -1]" {
		t.Error(got)
	}
}

func TestAZipMayHoldAnArrayForEachSubject(t *testing.T) {
	content := zipped("cells/a.npy", formatFile("gap.npy"), "cells/b.npy", formatFile("gap.npy"))
	if got := describe(read(content, "step=1")); got != "a[0 2][1 -3] b[0 2][1 -3]" {
		t.Error(got)
	}
}

// numPyFile writes an array from its header's entries.
func numPyFile(descr, shape, data string) string {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': (%s), }\n", descr, shape)
	return "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), byte(len(header) >> 8)}) + header + data
}

func TestAnArraysFirstRowHoldsTimesOnlyWithoutAStep(t *testing.T) {
	var data []byte
	for _, x := range []float32{0, 1, 2, 5, 4.5, 9} {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(x))
	}
	for query, want := range map[string]string{
		"": "1[0 1 2][5 4.5 9]", "step=1": "1[0 1 2][0 1 2] 2[0 1 2][5 4.5 9]",
	} {
		if got := describe(read(numPyFile("'<f4'", "2, 3", string(data)), query)); got != want {
			t.Errorf("%q: got %s, want %s", query, got, want)
		}
	}
}

// As text, the single-precision 0.1 would become the double 0.1, and a decimal comma would refuse it.
func TestTypedNumbersNeverPassThroughText(t *testing.T) {
	data := Must(read(numPyFile("'>f4'", "2,", "\x3d\xcc\xcc\xcd\x00\x00\x00\x01"), "step=1&decimal=,"))
	want := []float64{float64(float32(0.1)), math.SmallestNonzeroFloat32}
	if !slices.Equal(data.Paths[0].Values, want) {
		t.Errorf("got %v, want %v", data.Paths[0].Values, want)
	}
}

func TestASinglePrecisionNumberMayStandForMissing(t *testing.T) {
	var data []byte
	for _, x := range []float32{1, -99.9, 3} {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(x))
	}
	if got := describe(read(numPyFile("'<f4'", "3,", string(data)), "step=1&missing=-99.9")); got != "file[0 2][1 3]" {
		t.Error(got)
	}
}

func TestFormatsStopWhenCancelled(t *testing.T) {
	for _, file := range []string{"zstd.parquet", "lz4.feather", "times.npz", "half.npy", "times.mat", "model.xml"} {
		ctx, cancel := context.WithCancel(t.Context())
		limits := testLimits
		limits.Reserve = func(int64) error {
			cancel()
			return nil
		}
		err := Must(NewReader(wire.InputOptions{}, limits)).Add(ctx, file, strings.NewReader(formatFile(file)))
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", file, err)
		}
	}
}

func TestDurationsInCells(t *testing.T) {
	for _, c := range []struct{ title, times, query, want string }{
		{"time", "Day -1;Day 7;Day 14", "", "[-1 7 14] days"},
		{"time", "0;30 min;1 h 30 min", "", "[0 30 90] minutes"},
		{"time", "-7 d;12h;2 weeks", "time_unit=days", "[-7 0.5 14] days"},
		{"time", "-1 days +12:00:00;0 days 06:00:00;1 days 12:00:00", "", "[-0.5 0.25 1.5] days"},
		{"time", "0:00:00;12:00:00;1.02:00:00", "time_unit=hours", "[0 12 26] hours"},
		{"time", "-0:30:00;12:00:00;26:00:00", "time_unit=hours", "[0 12.5 26.5] hours"},
		{"Time (mm:ss)", "00:00;01:30;75:00", "time_unit=minutes", "[0 1.5 75] minutes"},
		{"time", "59:00;59:30;1:00:00", "time_unit=seconds", "[0 30 60] seconds"},
	} {
		file := c.title + ",a,b\n" + strings.ReplaceAll(c.times, ";", ",1,2\n") + ",3,5\n"
		data, err := read(file, c.query)
		if err != nil {
			t.Errorf("%s: %v", c.times, err)
		} else if got := fmt.Sprint(data.Paths[1].Times, " ", data.Report.TimeUnit); got != c.want {
			t.Errorf("%s: got %s, want %s", c.times, got, c.want)
		}
	}
	for file, want := range map[string]string{
		"id,time,value\na,Day 0,1\na,Day 7,2\n":                 "a[0 7][1 2]",
		"id,when,mass\na,Week 0,1\na,Week 2,2\n":                "a[0 2][1 2]",
		"when,a,b\n0 min,1,2\n5 min,3,1\n":                      "a[0 5][1 3] b[0 5][2 1]",
		"time;a;b\n0,5 h;1,5;2\n1,5 h;3;1\n":                    "a[0.5 1.5][1.5 3] b[0.5 1.5][2 1]",
		"id,fast,when,value\na,24h,0,5\na,24h,1,3\na,24h,2,4\n": "a[0 1 2][5 3 4]",
	} {
		if got := describe(read(file, "")); got != want {
			t.Errorf("%q: got %s, want %s", file, got, want)
		}
	}
	for file, want := range map[string]string{
		"id,time,value\na,1 h,1\na,2 h,2\na,5,3\n":         `"5" is not a duration`,
		"id,time,value\na,1 h,#DIV/0!\na,2 h,2\na,3 h,3\n": `"#DIV/0!" is not a finite number`,
	} {
		if _, err := read(file, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAJSONFieldMayFirstComeLate(t *testing.T) {
	const records = 30_000
	early := repeated(records, `{"id":"a subject with a long name, to pass a megabyte","time":%d,"dv":1}`+"\n")
	late := `{"id":"a subject with a long name, to pass a megabyte","time":0,"dv":999,"mdv":1}`
	for _, content := range []string{early + late, "[" + strings.ReplaceAll(early, "\n", ",") + late + "]"} {
		if got := Must(read(content, "")).Paths[0].Values; len(got) != records || got[0] != 1 {
			t.Errorf("got %d values, from %v", len(got), got[0])
		}
	}
}

func TestJSONColumnsMayHaveAnyNameAndLength(t *testing.T) {
	for _, name := range []string{"data", "schema", "values", "trajectories", "level"} {
		if got := describe(read(`{"id":["a","a"],"time":[0,2],"`+name+`":[1,3]}`, "")); got != "a[0 2][1 3]" {
			t.Errorf("%s: %s", name, got)
		}
	}
	const points = 30_000
	list := "[0" + repeated(points-1, ",%d") + "]"
	for _, values := range []string{"[" + list + "]", list} {
		data, err := read(`{"times":`+list+`,"values":`+values+`}`, "")
		if err != nil || len(data.Paths) != 1 || len(data.Paths[0].Times) != points {
			t.Errorf("values %.5s: %.100s", values, describe(data, err))
		}
	}
}
