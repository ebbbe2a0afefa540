package ingest

import (
	"net/url"
	"slices"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
)

func TestAnyIDOfAnAnswerCanBeLeftOut(t *testing.T) {
	const twoTracks = "id,time,value\n1,0,1\n1,1,2\n2,0,3\n2,1,5\n"
	for name, c := range map[string]struct{ content, query string }{
		"odd ids":        {"id,time,value\n\"a,b\",0,1\n\"a,b\",1,2\nA|B,0,3\nA|B,1,5\na|b,0,4\na|b,1,7\n", ""},
		"joined columns": {"cage,rat,day,g\n1,a,0,1\n1,a,1,2\n2,a,0,3\n2,a,1,5\n", "subject=cage%2Brat&group=cage"},
		"columns":        {"time,a,b,c\n0,1,2,3\n1,4,6,8\n", ""},
		"numbered rows":  {"1,2,4\n3,5,9\n2,2,7\n", "step=1&layout=rows"},
		"folders":        {zipped("a/t.csv", twoTracks, "b/t.csv", twoTracks), "group=folder"},
	} {
		all := Must(read(c.content, c.query))
		for i, path := range all.Paths {
			rest := Must(read(c.content, c.query+"&leave_out="+url.QueryEscape(path.ID)))
			want := all.Without("", func(j int) bool { return j == i })
			if describe(rest, nil) != describe(want, nil) || !slices.Equal(rest.Groups, want.Groups) {
				t.Errorf("%s, without %s: %s in the groups %q", name, path.ID, describe(rest, nil), rest.Groups)
			}
			left := rest.Report.LeftOut[len(rest.Report.LeftOut)-1]
			if left.Count != 1 || left.IDs[0] != path.ID || rest.Report.Points != want.Report.Points {
				t.Errorf("%s, without %s: the report is %+v", name, path.ID, rest.Report)
			}
		}
	}
}

func TestLeavingOutNoneOrAllIsSaid(t *testing.T) {
	const content = "id,time,value\na,0,1\na,1,2\nb,0,3\nb,1,5\n"
	data := Must(read(content, "leave_out=A"))
	if len(data.Paths) != 2 || len(data.Warnings) != 1 || !strings.Contains(data.Warnings[0].Message, `the id "A"`) {
		t.Error(data.Paths, data.Warnings)
	}
	if got := describe(read(content, "leave_out=a&leave_out=b")); !strings.Contains(got, "every subject is left out") {
		t.Error(got)
	}
}
