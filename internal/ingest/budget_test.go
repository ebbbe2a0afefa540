package ingest

// This file holds small files that stand for much memory or much work.

import (
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
)

// liveBytes is the memory in use. The second collection empties the pools of buffers.
func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// allocatedBytes is all the memory ever taken, which also measures the work of decoding.
func allocatedBytes() int64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.TotalAlloc)
}

// audit is a memory budget that compares what is reserved with what is in use.
type audit struct {
	size, reserved int64
	// liveBefore is the memory in use at the start, and mostUnreserved the most beyond it and the reservation.
	liveBefore, mostUnreserved int64
	// lastLook is allocatedBytes when the two were last compared.
	lastLook int64
}

func (a *audit) reserve(bytes int64) error {
	const lookEvery = 4 << 20
	if allocated := allocatedBytes(); allocated-a.lastLook > lookEvery {
		a.lastLook = allocated
		a.mostUnreserved = max(a.mostUnreserved, liveBytes()-a.liveBefore-a.reserved-max(bytes, 0))
	}
	if a.reserved+bytes > a.size {
		return fault.Limit("", "the memory", a.size, "MAX_MEMORY")
	}
	a.reserved += bytes
	return nil
}

func TestSmallFilesKeepWithinTheLimits(t *testing.T) {
	const (
		uploadBytes, memoryBytes = 16 << 20, 24 << 20
		// Reading any of these may allocate mostWork in all, and hold slack that it has not reserved.
		mostWork, slack = 400 << 20, 3 << 20
	)
	times := strings.Repeat
	longString := "<si>" + times("<r><t>"+times("x", 1000)+"</t></r>", 30) + "</si>"
	wordsOnly := times(`<row><c t="inlineStr"><is><t>a</t></is></c></row>`, 200)
	for _, c := range []struct{ name, file, want string }{
		{
			"every cell names a long string",
			handmade{shared: longString, rows: times("<row>"+times(firstShared, 20)+"</row>", 200)}.file(),
			"MAX_BYTES",
		},
		{
			"one row names it throughout",
			handmade{shared: longString, rows: "<row>" + times(firstShared, 500) + "</row>"}.file(),
			"MAX_MEMORY",
		},
		{"2,000 sheets", handmade{rows: wordsOnly, sheets: 2000}.file(), "no sheet of the workbook"},
		{
			"column XFD",
			handmade{rows: repeated(2000, `<row><c><v>%[1]d</v></c><c r="XFD%[1]d"><v>1</v></c></row>`)}.file(),
			"[1 2 3 ",
		},
		{
			"one wide row, and then the last column",
			handmade{
				rows: "<row>" + times("<c><v>1</v></c>", 1<<14) + "</row>" +
					times(`<row><c r="XFD1"><v>1</v></c></row>`, 2000),
			}.file(),
			"MAX_BYTES",
		},
		{"many shared strings", handmade{rows: twoRows, shared: times("<si><t>a</t></si>", 2e5)}.file(), twoRowsRead},
		{
			"many styles",
			handmade{rows: twoRows, styles: "<cellXfs>" + times("<xf/>", 2e5) + "</cellXfs>"}.file(),
			twoRowsRead,
		},
		{
			"merged ranges",
			handmade{
				rows:      twoRows,
				afterRows: "<mergeCells>" + times(`<mergeCell ref="A1:XFD1048576"/>`, 1e4) + "</mergeCells>",
			}.file(),
			twoRowsRead,
		},
		{"a tag of many attributes", handmade{rows: "<row" + times(` a=""`, 3e5) + "/>"}.file(), "MAX_MEMORY"},
		{"a zip of empty folders", zipped(slices.Repeat([]string{"d/", ""}, 1e5)...), "MAX_MEMORY"},
		{"a JSON record of many fields", "[{" + repeated(3e5, `"%d":"",`) + `"":""}]`, "MAX_MEMORY"},
		{"empty JSON records", "[" + times("{},", 1e6) + "{}]", "MAX_MEMORY"},
		{"empty JSON rows before their header", `{"data":[` + times("[],", 1e6) + `[]]}`, "MAX_MEMORY"},
	} {
		a := &audit{size: memoryBytes, liveBefore: liveBytes()}
		limits := limitsOf(uploadBytes, 1e5, 1e6)
		limits.Reserve = a.reserve
		allocatedBefore := allocatedBytes()
		got := describe(readWithin(limits, strings.NewReader(c.file), ""))
		work := allocatedBytes() - allocatedBefore
		if !strings.Contains(got, c.want) || work > mostWork || a.mostUnreserved > slack {
			t.Errorf("%s: allocated %d MB, held %d MB unreserved, and got %.100s, not %s",
				c.name, work>>20, a.mostUnreserved>>20, got, c.want)
		}
	}
}

// Each empty record becomes a row as wide as the header.
func TestTheTextOfAJSONTableCountsAgainstTheLimit(t *testing.T) {
	records := `[{"id":"a","time":0,"value":1.5,` + repeated(300, `"f%d":"",`) + `"last":""},` +
		`{"id":"a","time":1,"value":2.5}` + strings.Repeat(",{}", 20000) + "]"
	_, err := readWithin(limitsOf(1<<20, 10, 1000), strings.NewReader(records), "")
	if err == nil || !strings.Contains(err.Error(), "MAX_BYTES") {
		t.Errorf("got %v", err)
	}
}
