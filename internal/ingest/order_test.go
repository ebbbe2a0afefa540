package ingest

// This file holds long tables whose rows come in other orders than by subject.

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/internal/parallel"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
	"github.com/fracdens/fracdens/model"
)

// sighting is a row of a long table, without its values.
type sighting struct{ subject, time int32 }

// longTable describes a long table, which can be written in either order.
type longTable struct {
	name string
	// header names the columns, and row is the format of a row, from the subject, the time and two numbers.
	header, row string
	// missed is the chance that a row is left out. With a stay, each subject is there for so many times only.
	missed float64
	stay   int
	// isShuffled gives the subjects another order at each time, and hasOwnTimes gives each its own times.
	isShuffled, hasOwnTimes bool
}

const plainHeader, plainRow = "id,time,value", "%[1]d,%[2]v,%[3]v"

var longTables = []longTable{
	{name: "plain", header: plainHeader, row: plainRow},
	{name: "own times", header: plainHeader, row: plainRow, hasOwnTimes: true},
	{name: "text ids", header: plainHeader, row: `"mouse_%[1]d",%[2]v,%[3]v`},
	{name: "long ids", header: plainHeader, row: "%08[1]x-7d3e-4b1a-9c55-0e02b2c3d479,%[2]v,%[3]v"},
	{name: "gaps", header: plainHeader, row: plainRow, missed: 0.1},
	{name: "coming and going", header: plainHeader, row: plainRow, stay: 50},
	{name: "shuffled", header: plainHeader, row: "mouse_%[1]d,%[2]v,%[3]v", isShuffled: true},
	{name: "two coordinates", header: "id,time,x,y", row: plainRow + ",%[4]v"},
	{name: "a trait", header: plainHeader + ",cage", row: plainRow + ",c%[1]d"},
}

// sightings are about so many, on 1,000 times, and come by time or by subject.
func (p longTable) sightings(points int, byTime bool) (rows []sighting) {
	const times = 1000
	rng := rand.New(rand.NewPCG(1, 2))
	stay := cmp.Or(p.stay, times)
	for subject := range points / stay {
		first := rng.IntN(times - stay + 1)
		for k := range stay {
			if rng.Float64() >= p.missed {
				rows = append(rows, sighting{int32(subject), int32(first + k)})
			}
		}
	}
	if !byTime {
		return rows
	}
	atTime := make([][]sighting, times)
	for _, row := range rows {
		atTime[row.time] = append(atTime[row.time], row)
	}
	for k := 0; k < times && p.isShuffled; k++ {
		rng.Shuffle(len(atTime[k]), reflect.Swapper(atTime[k]))
	}
	return slices.Concat(atTime...)
}

// observation is the same in either order.
func (p longTable) observation(row sighting) (t, x, y float64) {
	source := rand.NewPCG(uint64(row.subject), uint64(row.time))
	t = float64(row.time) / 10
	if p.hasOwnTimes {
		t = float64(uint64(row.time)*100+source.Uint64()%90) / 1000
	}
	return t, float64(int64(source.Uint64())) / 9e16, float64(int64(source.Uint64())) / 9e16
}

func (p longTable) write(rows []sighting) []byte {
	file := append(make([]byte, 0, len(rows)*(len(p.row)+30)), p.header+"\n"...)
	for _, row := range rows {
		t, x, y := p.observation(row)
		file = append(fmt.Appendf(file, p.row, row.subject, t, x, y), '\n')
	}
	return file
}

func (p longTable) query() string {
	if strings.HasSuffix(p.header, "x,y") {
		return "value=x,y"
	}
	return ""
}

// checkLongTable compares what was read with the numbers that were written.
func checkLongTable(t *testing.T, p longTable, rows []sighting, data *Data) {
	t.Helper()
	place := map[int32]int{}
	var want []model.Subject
	for _, row := range rows {
		if _, isKnown := place[row.subject]; !isKnown {
			place[row.subject] = len(want)
			id, _, _ := strings.Cut(fmt.Sprintf(p.row, row.subject, 0, 0, 0), ",")
			want = append(want, model.Subject{Path: model.Path{ID: strings.Trim(id, `"`)}})
		}
		s := &want[place[row.subject]]
		at, x, y := p.observation(row)
		s.Times, s.Values = append(s.Times, at), append(s.Values, x)
		if s.Others == nil && p.query() != "" {
			s.Others = [][]float64{nil}
		}
		if s.Others != nil {
			s.Others[0] = append(s.Others[0], y)
		}
	}
	if !reflect.DeepEqual(data.Subjects(), want) || data.Report.Rows != len(rows) || len(data.Warnings) > 0 {
		t.Errorf("%s: the subjects differ, or %d rows are not %d, or there are warnings: %v",
			p.name, data.Report.Rows, len(rows), data.Warnings)
	}
}

// Each file has several chunks and segments. With little memory the backlog is handed out several times.
func TestEachOrderReadsToTheSameSubjects(t *testing.T) {
	for _, p := range longTables {
		for _, byTime := range []bool{false, true} {
			rows := p.sightings(100_000, byTime)
			file := string(p.write(rows))
			limits := testLimits
			checkLongTable(t, p, rows, Must(readWithin(limits, strings.NewReader(file), p.query())))
			if byTime {
				limits.Memory = 8 << 20
				checkLongTable(t, p, rows, Must(readWithin(limits, strings.NewReader(file), p.query())))
			}
		}
	}
}

func TestRowsByTimeShareTheirTimesAndGiveBackTheBacklog(t *testing.T) {
	const points = 200_000
	p, limits := longTables[0], testLimits
	var reserved, most int64
	limits.Reserve = func(bytes int64) error {
		reserved += bytes
		most = max(most, reserved)
		return nil
	}
	file := p.write(p.sightings(points, true))
	data := Must(readWithin(limits, bytes.NewReader(file), ""))
	if !sameSlice(data.Paths[0].Times, data.Paths[len(data.Paths)-1].Times) {
		t.Error("the times are not shared")
	}
	if reserved < 8*points || reserved > 9*points || most < 16*points {
		t.Errorf("%d bytes stay reserved, and the most were %d", reserved, most)
	}
	for setting, limits := range map[string]Limits{
		"MAX_STEPS": limitsOf(1<<30, 200, 998), "MAX_SUBJECTS": limitsOf(1<<30, 199, 999),
	} {
		if got := describe(readWithin(limits, bytes.NewReader(file), "")); !strings.Contains(got, setting) {
			t.Errorf("got %.100s, not the limit %s", got, setting)
		}
	}
	Must(readWithin(limitsOf(1<<30, 200, 999), bytes.NewReader(file), ""))
}

func TestErrorsNameTheirLineInRowsByTime(t *testing.T) {
	p := longTable{header: plainHeader + ",cage", row: plainRow + ",c%[1]d", isShuffled: true, missed: 0.1}
	lines := strings.SplitAfter(string(p.write(p.sightings(30_000, true))), "\n")
	rng := rand.New(rand.NewPCG(1, 2))
	for range 5 {
		k := 1000 + rng.IntN(len(lines)-1001)
		cells := strings.Split(lines[k], ",")
		for want, row := range map[string]string{
			"not a finite number": cells[0] + "," + cells[1] + ",1.2.3," + cells[3],
			"the row has 5":       "0," + lines[k],
			"changes from":        strings.Replace(lines[k], ",c", ",d", 1),
			"has repeated time":   lines[k-1],
		} {
			_, err := read(strings.Join(slices.Concat(lines[:k], []string{row}, lines[k+1:]), ""), "group=cage")
			if e := fault.As(err); e == nil || e.Line != k+1 || !strings.Contains(e.Detail, want) {
				t.Errorf("line %d is %q, and the error is %v", k+1, row, err)
			}
		}
	}
}

// The subject's earlier rows are still held back when it comes again. The rows by subject show that there is an order.
func TestAnIDThatComesAgainAmongRowsByTimeIsNoticed(t *testing.T) {
	p := longTables[0]
	var rows []sighting
	for subject := range int32(9) {
		for k := range int32(500) {
			rows = append(rows, sighting{10 + subject, k})
		}
	}
	for k := range int32(600) {
		rows = append(rows, sighting{k % 3, k / 3 * 2})
	}
	for last, wantsWarning := range map[int32]bool{101: true, 501: false} {
		file := p.write(append(rows, sighting{1, last}, sighting{1, last + 2}))
		warnings := fmt.Sprint(Must(readWithin(testLimits, bytes.NewReader(file), "")).Warnings)
		if strings.Contains(warnings, `"1" comes again`) != wantsWarning {
			t.Errorf("at time %d: %s", last, warnings)
		}
	}
}

// Keys are added while others are looked up, and segments are sorted while others are filled.
func TestManyWorkersReadRowsByTime(t *testing.T) {
	p := longTable{name: "many workers", header: plainHeader, row: "s" + plainRow, stay: 20, isShuffled: true}
	rows := p.sightings(200_000, true)
	ctx := parallel.NewPool(8).With(context.Background())
	r := Must(NewReader(wire.InputOptions{}, testLimits))
	Check(r.Add(ctx, "file.csv", bytes.NewReader(p.write(rows))))
	checkLongTable(t, p, rows, Must(r.Finish(ctx)))
}

// A tag holds only the low sixteen bits of a subject's slot.
func TestMoreSubjectsThanATagCanNumberStayApart(t *testing.T) {
	p := longTables[0]
	var rows []sighting
	for k := range int32(3) {
		for subject := range int32(70_000) {
			rows = append(rows, sighting{subject, k})
		}
	}
	checkLongTable(t, p, rows, Must(readWithin(limitsOf(1<<30, 1e5, 10), bytes.NewReader(p.write(rows)), "")))
}

// One chunk of this table has more values than a segment takes.
func TestAWideTableOfShortCellsKeepsEveryValue(t *testing.T) {
	const columns, rows = 70, 6000
	digit := func(k, j int) int { return (k*k + 7*j + k*j) % 10 }
	file := []byte("time" + repeated(columns, ",s%d") + "\n")
	for k := range rows {
		file = strconv.AppendInt(file, int64(k), 10)
		for j := range columns {
			file = append(file, ',', byte('0'+digit(k, j)))
		}
		file = append(file, '\n')
	}
	paths := Must(readWithin(limitsOf(1<<30, columns, rows), bytes.NewReader(file), "")).Paths
	for j := range columns {
		for k := range rows {
			if paths[j].Times[k] != float64(k) || paths[j].Values[k] != float64(digit(k, j)) {
				t.Fatalf("column %d has %g at %g, in row %d", j, paths[j].Values[k], paths[j].Times[k], k)
			}
		}
	}
}

func TestTimesStaySharedWhenTheBacklogIsHandedOutOften(t *testing.T) {
	const points = 300_000
	p, limits := longTables[0], testLimits
	var reserved int64
	limits.Memory, limits.Reserve = 24<<20, func(bytes int64) error {
		reserved += bytes
		return nil
	}
	rows := p.sightings(points, true)
	checkLongTable(t, p, rows, Must(readWithin(limits, bytes.NewReader(p.write(rows)), "")))
	if reserved < 8*points || reserved > 12*points {
		t.Errorf("%d bytes stay reserved", reserved)
	}
}

// Neighbours in a chunk keep their values in one array, so a subject that comes again must move out of it.
func TestASubjectThatComesAgainLeavesItsNeighboursAlone(t *testing.T) {
	p := longTables[0]
	var rows []sighting
	for visit := range int32(3) {
		for subject := range int32(400) {
			for k := range 50 + subject/7%2 {
				rows = append(rows, sighting{subject, 60*visit + k})
			}
		}
	}
	checkLongTable(t, p, rows, Must(readWithin(testLimits, bytes.NewReader(p.write(rows)), "")))
}

// Each table of a stack has its own columns, and the second has more.
func TestWideTablesInAStackKeepTheirColumnsApart(t *testing.T) {
	table := func(name string, columns int) string {
		text := "time" + repeated(columns, ","+name+"%d") + "\n"
		for k := range 5 {
			text += fmt.Sprint(k) + repeated(columns, ",%d."+strconv.Itoa(k)) + "\n"
		}
		return text + "\n"
	}
	first, second := table("A", fewestHeldColumns), table("B", fewestHeldColumns+4)
	want := describe(read(first, "")) + " " + describe(read(second, ""))
	if got := describe(read(first+second, "")); got != want {
		t.Errorf(" got %.300s\nwant %.300s", got, want)
	}
}
