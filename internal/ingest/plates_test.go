package ingest

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
)

// This file holds samples of plate readers' exports, and other stacks of tables.

const (
	gen5Notes = "Software Version\t3.1||Date\t01/15/2024|Time\t12:30:01 PM|Reader Type:\tSome||Procedure Details||" +
		"Start Kinetic\tRuntime 1:00:00 (HH:MM:SS), Interval 0:30:00, 4 Reads|End Kinetic||"
	gen5Table = "600||Time\tT\xb0 600\tA1\tA2|0:00:00\t30.0\t0.1\t0.2|12:00:00\t30.1\t0.3\t0.5|" +
		"0:00:00\t\t\t|0:00:00\t\t\t||"
	gen5Other = "GFP:485,528||Time\tT\xb0 GFP:485,528\tA1\tA2|0:00:20\t30.0\t100\t200|12:00:20\t30.1\tOVRFLW\t500||"
	gen5End   = "Results|\t1\t2\t3|A\t0.7\t0.9\t0.8\tMax V [600]|\t0:20:00\t0:30:00\t0:10:00\tLagtime [600]"
	gen5Wells = "A1[0 0.5][0.1 0.3] A2[0 0.5][0.2 0.5]"

	tecanNotes = "Application: i-control,,,|Date:,15/01/2024,,|Time:,9:14:22,,|,,,|Mode,,Absorbance,|" +
		"Wavelength,,600,nm|,,,|"
	tecanRows  = "Cycle Nr.,1,2,3|Time [s],0,600,|Temp. [°C],30,30.1,|A1,0.1,0.3,|A2,0.2,0.5,|,,,|"
	tecanEnd   = "End Time:,15/01/2024 11:14:30,,"
	tecanWells = "A1[0 600][0.1 0.3] A2[0 600][0.2 0.5]"

	softMax = "##BLOCKS= 1|Plate:\tPlate1\t1.3\tTimeFormat\tKinetic\tAbsorbance\tRaw\tFALSE\t3\t3600\t1800|"
)

var plateSamples = []sample{
	{"Gen5, stopped early", gen5Notes + gen5Table + gen5End, "", gen5Wells + " !columns_left_out !rows_left_out"},
	{"Gen5, no notes", gen5Table[5:], "", gen5Wells + " !columns_left_out"},
	{"Gen5, two measures", gen5Notes + gen5Table + gen5Other, "missing=OVRFLW", `?one of "600", "GFP:485,528"`},
	{"Gen5, one of them", gen5Notes + gen5Table + gen5Other, "value=600", gen5Wells + " !columns_left_out"},
	{
		"Gen5, an overflow", gen5Notes + gen5Table + gen5Other, "value=table 2",
		`?line 24, column 3: in column "A1", "OVRFLW"`,
	},
	{
		"Gen5 in a workbook",
		workbook([][]any{{"Date", day(0)}, {}, {600}, {}, {"", "Time", "T° 600", "A1", "A2"},
			{"", "0:00:00", 30, 0.1, 0.2}, {"", "12:00:00", 30, 0.3, 0.5}, {}, {"Results"}}),
		"", gen5Wells + " !columns_left_out",
	},
	{"Tecan, wells as rows", tecanNotes + "OD,,,|" + tecanRows + tecanEnd, "", tecanWells + " !rows_left_out"},
	{
		"Tecan, two labels", tecanNotes + "OD,,,|" + tecanRows + "GFP,,,|" + tecanRows + tecanEnd, "",
		`?one of "OD", "GFP"`,
	},
	{
		"Tecan, one of them", tecanNotes + "OD,,,|" + tecanRows + "GFP,,,|" + tecanRows, "value=gfp",
		tecanWells + " !rows_left_out",
	},
	{
		"Tecan, wells as columns",
		tecanNotes + "Cycle Nr.,Time [s],Temp. [°C],A1,A2|1,0,30,0.1,0.2|2,600,30,0.3,0.5|3,,,,|,,,|" + tecanEnd,
		"", tecanWells + " !columns_left_out",
	},
	{
		"SoftMax, a column for each well",
		softMax + "Time(hh:mm:ss)\tTemperature(\xa1C)\tA1\tA2\t|0:00\t37\t1\t4\t|30:00\t37\t2\t5\t|" +
			"1:00:00\t37\t3\t6\t||" +
			"~End|Original Filename: run; Date Last Saved: 1/15/2024",
		"time_unit=min", "A1[0 30 60][1 2 3] A2[0 30 60][4 5 6] !columns_left_out",
	},
	{
		"SoftMax, like the plate",
		softMax + "Time\tTemperature(\xa1C)\t1\t2|0:00:00\t37\t1\t4|\t\t\t|\t\t7\t|\t\t|0:30:00\t37\t2\t5|" +
			"\t\t\t|\t\t8\t|\t\t|~End",
		"time_unit=min", "A1[0 30][1 2] A2[0 30][4 5] C1[0 30][7 8] !columns_left_out",
	},
	{"two plates", zipped("p", "t,A1,A2\n0,1,3\n1,2,5", "q", "t,A1,A2\n0,1,3\n1,2,5"), "where=t<2",
		"p/A1[0 1][1 2] p/A2[0 1][3 5] q/A1[0 1][1 2] q/A2[0 1][3 5] !ids_prefixed"},

	{
		"samples by name", gen5Notes + "Time\tT° 600\tSPL1\tBLK|0:00:00\t30\t1\t3|24:00:00\t30\t2\t5||" + gen5End, "",
		"SPL1[0 1][1 2] BLK[0 1][3 5] !columns_left_out !rows_left_out",
	},
	{
		"no plate, but a long table", "Study|day,V1,V2,k|0,1,6,7|1,2,7,7|0,3,8,9|1,5,9,9", "value=V1",
		"7[0 1][1 2] 9[0 1][3 5]",
	},
	{"no plate, but coordinates", "Film|t,X1,Y1,X2,Y2|0,1,6,3,8|1,2,7,5,9", "", `?one of "X", "Y"`},
	{
		"wells as rows", "Well,0,1,2|T° 600,30,30,30|A1,1,2,3|A2,3,5,6", "",
		"A1[0 1 2][1 2 3] A2[0 1 2][3 5 6] !rows_left_out",
	},
	{"blocks of any names", "t,a|0,1|1,2||t,b,c|0,3,4|1,5,4", "", twoColumns + " c[0 1][4 4]"},
	{"a header that comes again", "t,a,b|0,1,3|t,a,b|1,2,5", "", twoColumns},
	{"a run that goes on", "Monday|t,a,b|0,1,3||Tuesday|t,a,b|1,2,5", "", twoColumns + " !tables_joined"},
	{"tables with no titles", "t,a,b|0,1,3|1,2,5||t,a,b|0,7,7|1,8,8", "", `?one of "table 1", "table 2"`},
	{"tables as replicates", "t,a,b|0,0,2|1,1,4||t,a,b|0,2,4|1,3,6", "duplicates=mean", twoColumns},
	{"tables in two units", "t (s),a,b|0,1,3|1,2,5||t (h),c,d|0,7,7|1,8,8", "", "?another way or unit"},
	{"rows after a note", "x|t,A1,A2|0,1,3||lid opened|1,2,5", "", "A1[0 1][1 2] A2[0 1][3 5]"},
	{"a mistyped last time", "x|t,A1,A2|0,1,3|1,2,5|2o,3,6", "", "?line 5, column 1"},
}

func TestRowsOfOtherTablesAreCounted(t *testing.T) {
	data := Must(read("OD\nt,A1,A2\n0,1,2\n1,2,3\n\nGFP\nt,A1,A2\n0,7,8\n1,8,9\n2,9,9\n", "value=OD"))
	const want = "[{rows in a table that the option value does not name 3 0 []} {rows outside the tables 2 0 []}]"
	if got := fmt.Sprint(data.Report.LeftOut); got != want {
		t.Errorf("got %s", got)
	}
}

func TestAStackKeepsItsLimits(t *testing.T) {
	const table = "t,A1,A2\n0,1,2\n1,2,3\n\n"
	if _, err := read(strings.Repeat(table, mostBlocks+1), ""); !fault.Is(err, fault.LimitExceeded) {
		t.Errorf("too many tables: got %v", err)
	}

	// Once the sample's memory has been given back, only the text of the whole file asks for this much.
	errFull := errors.New("full")
	limits, given := limitsOf(1<<30, 10, 10), false
	limits.Reserve = func(bytes int64) error {
		given = given || bytes < -1<<20
		if given && bytes > 2<<20 {
			return errFull
		}
		return nil
	}
	content := io.MultiReader(strings.NewReader("OD\n"+table), endless("A note that goes on and on\n"))
	if _, err := readWithin(limits, content, ""); !errors.Is(err, errFull) {
		t.Errorf("an endless stack: got %v", err)
	}
}
