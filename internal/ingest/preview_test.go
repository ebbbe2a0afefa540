package ingest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/fault"
)

func TestAQuestionComesWithTheFirstRows(t *testing.T) {
	const twoValues = `["id" "time" "a" "b"] [["s" "0" "1" "2"] ["s" "1" "3" "4"] ["u" "0" "5" "6"] ["u" "1" "7" "9"]]`
	const asText = "id,time,a,b\ns,0,1,2\ns,1,3,4\nu,0,5,6\nu,1,7,9\n"
	sheet := [][]any{{"id", "time", "a", "b"}, {"s", 0, 1, 2}, {"s", 1, 3, 4}, {"u", 0, 5, 6}, {"u", 1, 7, 9}}
	for _, c := range []struct{ name, content, query, want string }{
		{"text below a title", "Exported today\n\n" + asText, "", "file.csv " + twoValues},
		{"a workbook", workbook(sheet), "", "file.csv " + twoValues},
		{
			"JSON, whose rows are numbered", `{"id":["s","s"],"time":[0,1],"a":[1,3],"b":[2,4]}`, "value=c",
			`file.csv ["1" "id" "time" "a" "b"] [["0" "s" "0" "1" "2"] ["1" "s" "1" "3" "4"]]`,
		},
		{"an archive", zipped("in.csv", asText), "", "in.csv " + twoValues},
		{"a column that is not there", asText, "value=c", "file.csv " + twoValues},
		{"a covariate that is not there", asText, "value=a&covariates=c", "file.csv " + twoValues},
		{"a group that changes", asText, "value=a&group=b", "file.csv " + twoValues},
		{
			"no header, and a doubt that needs all files", zipped("1.txt", "0 5\n1 3\n", "2.txt", "0 1\n0 2\n1 7\n"),
			"time=1&value=2", `1.txt ["1" "2"] [["0" "5"] ["1" "3"]]`,
		},
	} {
		_, err := read(c.content, c.query)
		e := fault.As(err)
		if e == nil || e.Preview == nil {
			t.Errorf("%s: no preview with %v", c.name, err)
		} else if got := fmt.Sprintf("%s %q %q", e.Preview.File, e.Preview.Columns, e.Preview.Rows); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestAPreviewIsSmallAndValid(t *testing.T) {
	header, row := "id,time,note", "\xe9,0,"+strings.Repeat("€", 1000)
	for j := range 150 {
		header, row = header+fmt.Sprint(",v", j), row+",1"
	}
	_, err := read(header+strings.Repeat("\n"+row, 20), "value=absent")
	p := fault.As(err).Preview
	if p.Width != 153 || len(p.Columns) != 100 || len(p.Rows) != 5 || len(p.Rows[4]) != 100 || len(p.Rows[0][2]) > 203 {
		t.Errorf("%d columns of %d, and the rows %.300q", len(p.Columns), p.Width, p.Rows)
	}
	if _, err := json.Marshal(p); err != nil {
		t.Error(err)
	}
}
