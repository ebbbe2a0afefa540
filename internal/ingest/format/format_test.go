package format

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

var testLimits = Limits{Bytes: 64 << 20, Subjects: 1e5, Steps: 1e6, Reserve: func(int64) error { return nil }}

// contents lists what an upload of one file hands over: each table's file, format and first rows.
func contents(ctx context.Context, limits Limits, content io.Reader) (string, error) {
	var found []string
	handlers := Handlers{
		Table: func(_ context.Context, table *Table) error {
			if _, err := table.GrowHead(chunkSize); err != nil {
				return err
			}
			sample, err := table.Sample("", "")
			var rows []string
			for _, record := range sample.Records {
				rows = append(rows, strings.Join(record.Cells, ","))
			}
			found = append(found, fmt.Sprintf("%s %s %s", table.File, table.Format, strings.Join(rows, "|")))
			return err
		},
		Trajectories: func(s *Scanner, _ string) { found = append(found, "trajectories "+string(s.Raw())) },
		LeaveOut:     func(wire.LeftOut) {},
		Warn:         func(code, _ string, _ ...any) { found = append(found, code) },
		Document:     func(file string) { found = append(found, "document "+file) },
	}
	err := NewUpload(limits, wire.InputOptions{}, handlers).Add(ctx, "f", content)
	return strings.Join(found, "; "), err
}

// zipped packs pairs of a name and a content.
func zipped(files ...string) string {
	var buffer bytes.Buffer
	w := zip.NewWriter(&buffer)
	for file := range slices.Chunk(files, 2) {
		Must(io.WriteString(Must(w.Create(file[0])), file[1]))
	}
	Check(w.Close())
	return buffer.String()
}

func gzipped(content string) string {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	Must(io.WriteString(w, content))
	Check(w.Close())
	return buffer.String()
}

func TestEachFormatBecomesCells(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"commas", "t,x\r\n0,1.5\r\n", "f text t,x|0,1.5"},
		{"semicolons", "t;x\n0;1,5\n1;2,5", "f text t,x|0,1,5|1,2,5"},
		{"whitespace", "t  x\n 0\t 1.5\n 1  2\n2 3.25", "f text t,x|0,1.5|1,2|2,3.25"},
		{"a declared delimiter", "sep=:\n0:1", "f text sep=,|0,1"},
		{"quotes", "\"a \"\"b\"\"\" ,\"c\nd\",1\r2,3,4", "f text a \"b\",c\nd,1|2,3,4"},
		{"UTF-16", "\xff\xfe0\x00,\x00\xe9\x00", "f text 0,é"},
		{"gzip", gzipped("0,1"), "f text 0,1"},
		{
			"zip", zipped("d/", "", "d/a", "0,1", ".git/b", "2,3", "README", "4,5", "c.gz", gzipped("6,7")),
			"d/a text 0,1; document README; c text 6,7",
		},
		{"records", `[{"t":0},{"x":null,"t":1},{"x":NaN}]`, "f json t,x|0,|1,|,NaN"},
		{"lines", "{\"t\":0,\"x\":\"\\u00e9\"}\n{\"t\":1,\"x\":2}", "f json t,x|0,é|1,2"},
		{"split", `{"data":[[1,2]],"index":["a"],"columns":[0,7]}`, "f json ,0,7|a,1,2"},
		{"columns", `{"t":{"a":0,"b":1},"x":{"b":5}}`, "f json ,t,x|a,0|b,1,5"},
		{"matrix", `[[1,2],[3]]`, "f json 1,2|3"},
		{"trajectories", `{"seed":1,"trajectories":{"times":[0]}}`, `trajectories {"times":[0]}`},
	} {
		got, err := contents(t.Context(), testLimits, strings.NewReader(c.content))
		if got != c.want || err != nil {
			t.Errorf("%s: got %q, %v; want %q", c.name, got, err, c.want)
		}
	}
}

func TestRefusalsSayWhatAFileIs(t *testing.T) {
	for want, content := range map[string]string{
		"Parquet file is damaged": "PAR1\x15\x04",
		"this is not a text file": strings.Repeat("\x00", 100),
		"an OpenDocument file":    zipped("mimetype", "", "content.xml", ""),
		"nested too deeply":       gzipped(gzipped(gzipped(gzipped("0,1")))),
		"damaged or cut short":    zipped("a", "0,1")[:40],
		"line 2: the JSON should": "[[1,2],\n[3 4]]",
		"a quote is never closed": "0,1\n2,\"3",
	} {
		_, err := contents(t.Context(), testLimits, strings.NewReader(content))
		if fault.As(err) == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestChunksEndBetweenRecords(t *testing.T) {
	for _, whole := range []string{"a,1\n", "a,1\r\n", "\"a\nb\",1\n", "5\" pipe,1\n", "# a \"quote\n"} {
		for _, begun := range []string{"", "b,", "b,2\r", "\"b\n"} {
			if got := lastRecordEnd([]byte(whole + begun)); got != len(whole) {
				t.Errorf("%q is cut at %d, want %d", whole+begun, got, len(whole))
			}
		}
	}
}

func TestIsRequest(t *testing.T) {
	for body, want := range map[string]bool{
		`{}`:                                                           true,
		`{"trajectories":{"times":[0,`:                                 true,
		`{"methods":["f1"],"grid":{}}`:                                 true,
		`{"mistyped":1}`:                                               true,
		`{"id":[1,1],"smoothing":[2,3]}`:                               false,
		`{"times":[0,1],"values":[[1,2]]}`:                             false,
		`{"columns":[0],"data":[[1]]}`:                                 false,
		`{"model":"m"} {"model":"n"}`:                                  false,
		`{"id":[1,1],"level":[2,3]}`:                                   false,
		`{"simulation":[1,1],"t":[2,3]}`:                               false,
		`{"model":{"0":"a","1":"b"},"level":{"0":2,"1":3}}`:            false,
		`{"level":[1.5,2.5,3`:                                          false,
		`{"grid":[1.5,2.5,3`:                                           true,
		`{"methods":["f1","f3"],"support":[0,1]}`:                      true,
		`{"model":{"a":"x","b":"1"},"simulaton":{"seed":1,"steps":2}}`: true,
		`{"level":[0.9,0.95],"simulation":{"seed":1,"steps":2}}`:       true,
		`[[1,2]]`:       false,
		"id,time,value": false,
	} {
		if IsRequest([]byte(body)) != want {
			t.Errorf("%s: want %v", body, want)
		}
	}
}
