package ingest

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fracdens/fracdens/internal/fault"
	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

// describeTraits writes each subject as "id:points group [covariates] column=value".
func describeTraits(data *Data) string {
	var all []string
	for i, s := range data.Subjects() {
		text := strings.TrimSpace(fmt.Sprintf("%s:%d %s", s.ID, len(s.Times), s.Group))
		if s.Covariates != nil {
			text += fmt.Sprint(" ", s.Covariates)
		}
		for _, column := range data.Columns[len(s.Covariates):] {
			text += " " + column.Name + "=" + column.Values[i]
		}
		all = append(all, text)
	}
	return strings.Join(all, "; ")
}

// lines takes spaces for line ends.
func lines(text string) string { return strings.ReplaceAll(text, " ", "\n") + "\n" }

var (
	diets    = lines("id,diet,dose,time,value a,x,0.5,0,1 a,x,0.5,1,2 b,y,2,0,3 b,y,2,1,5")
	twoRats  = lines("id,time,value 1,0,1 1,1,2 2,0,3 2,1,5")
	laterOn  = lines("id,time,value 1,2,1 1,3,2 2,2,3 2,3,5")
	oneTrack = lines("time,value 0,1 1,2")
)

func TestTraitsAreRead(t *testing.T) {
	const both, want = "group=diet&covariates=dose", "a:2 x [0.5]; b:2 y [2]"
	for _, c := range []struct{ name, file, query, want string }{
		{"long", diets, both, want},
		{"other case, and position", diets, "group=DIET&covariates=3", want},
		{"unused", diets, "", "a:2 diet=x dose=0.5; b:2 diet=y dose=2"},
		{"joined", diets, "group=diet%2Bdose", "a:2 x/0.5; b:2 y/2"},
		{"part of the id", diets, "group=diet&subject=diet%2Bid&covariates=dose",
			"x/a:2 x [0.5] id=a; y/b:2 y [2] id=b"},
		{"by time", lines("id,diet,dose,time,value a,x,.5,1,2 b,y,2,1,5 a,x,0.50,0,1 b,y,2.0,0,3"), both, want},
		{"on one row", lines("id,diet,dose,time,value a,x,,0,1 a,,0.5,1,2 b,y,2,0,3 b,NA,NA,1,5"), both, want},
		{"on a row with no value", lines("id,diet,dose,t,value a,x,0.5,0, a,,,1,1 a,,,2,2 b,y,2,0,3 b,,,1,5"),
			both, want},
		{"ids filled down", lines("id,diet,dose,time,value a,x,0.5,0,1 ,,,1,2 b,y,2,0,3 ,,,1,5"), both, want},
		{"decimal commas", strings.NewReplacer(",", ";", ".", ",").Replace(diets), both, want},
		{"quoted", strings.NewReplacer("x", `"x"`, "y", `" y"`).Replace(diets), both, want},
		{"a subject left out", strings.Replace(diets, "\n", "\nc,,,0,1\n", 1), both, want},
		{"where", lines("id,diet,k,t,value a,x,1,0,1 a,z,2,0,9 a,x,1,1,2 b,y,1,0,3 b,y,1,1,5 c,z,2,0,1"),
			"group=diet&where=k=1", "a:2 x; b:2 y"},
		{"a dose row", lines("ID,TIME,DV,EVID,WT 1,0,.,1,70 1,1,5,0,. 1,2,4,0,. 2,0,.,1,80 2,1,5,0,. 2,2,3,0,."),
			"covariates=WT", "1:2 [70]; 2:2 [80]"},
		{"1.0 is 1", lines("id,g,t,value a,1,0,1 a,1.0,1,2 b,1.00,0,3 b,1,1,5 c,01,0,1 c,01,1,1"), "group=g",
			"a:2 1; b:2 1; c:2 01"},
		{"None is a treatment", strings.ReplaceAll(diets, "x", "None"), both, "a:2 None [0.5]; b:2 y [2]"},
		{"true and false", lines("id,old,t,value a,TRUE,0,1 a,true,1,2 b,False,0,3 b,0,1,5"), "covariates=old",
			"a:2 [1]; b:2 [0]"},
		{"named like a time", lines("rat,age,visit,w a,9,0,1.5 a,9,1,1 b,7,0,3 b,7,1,2"), "covariates=age",
			"a:2 [9]; b:2 [7]"},
		{"named like a subject", lines("region,who,t,w n,a,0,1 n,a,1,2 s,b,0,3 s,b,1,5"), "group=region",
			"a:2 n; b:2 s"},
		{"changing, constant and repeating the id",
			lines("id,u,v,w,sex,t,value a,1,k,a,f,0,1 a,2,k,a,f,1,2 b,3,k,b,m,0,3 b,3,k,b,m,1,5 " +
				"c,3,k,c,,0,3 c,3,k,c,,1,5"),
			"", "a:2 sex=f; b:2 sex=m; c:2 sex="},

		{"rows", lines("id,diet,dose,0,7 a,x,0.5,1,2 b,y,2,3,5"), both, want},
		{"rows, unused", lines("id,diet,dose,0,7 a,x,0.5,1,2 b,y,2,3,5"), "", "a:2 diet=x dose=0.5; b:2 diet=y dose=2"},
		{"rows, traits last", lines("id,0,7,dose,diet a,1,2,0.5,x b,3,5,2,y"), both, want},
		{"rows, traits first", lines("age,diet,day0,day7 1,x,1,2 2,y,3,5"), "group=diet&covariates=age",
			"1:2 x [1]; 2:2 y [2]"},
		{"rows with a step", lines("id,dose,u,v,diet a,0.5,1,2,x b,2,3,5,y"), both + "&step=1", want},
		{"rows with no header", lines("a,1.5,2.1,1.1,1.7,0.5 b,3.1,5.2,1.3,2.2,2"), "covariates=6&step=1",
			"a:4 [0.5]; b:4 [2]"},
		{"columns", zipped("x.csv", lines("time,r1,r2 0,1,2 1,2,4"), "y.csv", lines("time,r1,r2 0,1,2 1,2,4")),
			"group=file", "x/r1:2 x; x/r2:2 x; y/r1:2 y; y/r2:2 y"},
		{"columns with a covariate", lines("time,r1,r2,dose 0,1,2,3 1,2,4,3"), "covariates=dose", "r1:2 [3]; r2:2 [3]"},

		{"workbook", workbook([][]any{{"id", "diet", "old", "t", "value"}, {"a", 1, true, 0, 1}, {"a", nil, nil, 1, 2},
			{"b", 2.5, false, 0, 3}, {"b", 2.5, false, 1, 5}}), "group=diet&covariates=old", "a:2 1 [1]; b:2 2.5 [0]"},
		{"JSON Lines", lines(`{"id":"a","t":0,"value":1,"diet":"x","dose":0.5} {"id":"a","t":1,"value":2} ` +
			`{"id":"b","t":0,"value":1,"diet":"y","dose":null} {"id":"b","t":1,"value":2,"dose":2}`), both, want},
		{"trajectories", `{"columns":{"dose":[0.5,2.0]},"times":[0,1],"values":[[1,2],[3,5]],"ids":["a","b"],
			"group":["x","y"]}`, "group=group&covariates=dose", want},
		{"a list of subjects", `{"subjects":[{"times":[0,1],"values":[1,2],"group":1.0},
			{"times":[0,1],"values":[1,2],"group":"b","columns":{"dose":1}},
			{"times":[0,1],"values":[1,2],"columns":{"dose":2.50},"group":null}]}`, "",
			"1:2 group=1 dose=; 2:2 group=b dose=1; 3:2 group= dose=2.5"},

		{"files", zipped("d/x.csv", twoRats, "d/y.csv.gz", gzipped(laterOn)), "group=file",
			"x/1:2 x; x/2:2 x; y/1:2 y; y/2:2 y"},
		{"files with one name", zipped("p/x.csv", oneTrack, "q/x.csv", oneTrack, "y.csv", oneTrack, "y.txt", oneTrack),
			"group=file", "p/x/x:2 p/x; q/x/x:2 q/x; y.csv/y:2 y.csv; y.txt/y:2 y.txt"},
		{"folders", zipped("d/x/a.csv", oneTrack, "d/x/b.csv", oneTrack, "d/y/c.csv", oneTrack), "group=folder",
			"a:2 x; b:2 x; c:2 y"},
		{"continued within a folder", zipped("x/1.csv", twoRats, "x/2.csv", laterOn, "y/1.csv", twoRats),
			"group=Folder", "x/1:4 x; x/2:4 x; y/1:2 y; y/2:2 y"},
		{"a column called file", strings.Replace(diets, "diet", "File", 1), "group=file&covariates=dose", want},
		{"unused folders", zipped("x/a.csv", oneTrack, "x/b.csv", oneTrack, "y/c.csv", oneTrack, "y/d.csv", oneTrack),
			"", "a:2 folder=x; b:2 folder=x; c:2 folder=y; d:2 folder=y"},
		{"unused files", zipped("x.csv", twoRats, "y.csv", twoRats), "",
			"x.csv/1:2 file=x; x.csv/2:2 file=x; y.csv/1:2 file=y; y.csv/2:2 file=y"},
		{"continued in a file with other columns",
			zipped("1.csv", diets, "2.csv", lines("dose,id,time,value,diet ,b,2,1, 7,a,2,1,x")),
			"group=diet", "a:3 x; b:3 y"},
		{"changing in another file", zipped("1.csv", diets, "2.csv", lines("id,dose,t,value c,1,0,1 c,2,1,1")), "",
			"a:2 diet=x; b:2 diet=y; c:2 diet="},
	} {
		t.Run(c.name, func(t *testing.T) {
			data, err := read(c.file, c.query)
			if err != nil {
				t.Fatal(err)
			}
			if got := describeTraits(data); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			var names []string
			for _, column := range data.Columns {
				names = append(names, column.Name)
			}
			if report := data.Report; !slices.Equal(names, slices.Concat(report.Covariates, report.Unused)) {
				t.Errorf("the columns are %v, and the report is %+v", names, report)
			}
		})
	}
}

func TestBadTraitsAreRefused(t *testing.T) {
	reused := lines("Diet,id,time,value x,1,0,1 x,1,1,2 x,2,0,1 x,2,1,2 y,1,0,3 y,1,1,5 y,2,0,3 y,2,1,5")
	unnamed := strings.Replace(reused, "id", "Chick", 1)
	late := "Diet,id,time,value\n"
	for k := range 4000 {
		late += fmt.Sprintf("%c,1,%d,1.5\n", "xy"[k/2000], k%2000)
	}
	manyGroups := "id,g,0,1\n"
	for k := range testLimits.Groups + 1 {
		manyGroups += fmt.Sprintf("s%d,g%d,1,2\n", k, k)
	}
	const group, covariate = "/input/group", "/model/covariates/0"
	for _, c := range []struct {
		name, file, query, field string
		line                     int
		says                     string
	}{
		{"no such group", diets, "group=arm", group, 0, `no column "arm"`},
		{"no such covariate", diets, "covariates=dose,age", "/model/covariates/1", 0, `no column "age"`},
		{"named twice", diets, "covariates=dose,3", "/model/covariates/1", 0, "name it once"},
		{"the value", diets, "group=dose&value=dose", group, 0, "holds the times or the values"},
		{"words", diets, "covariates=diet", covariate, 2, "use it as the group"},
		{"a group changes", diets + "b,z,2,2,1\n", "group=diet", group, 6, `from "y" to "z" within subject "b"`},
		{"a covariate changes", diets + "a,x,0.6,2,1\n", "covariates=dose", covariate, 6, "mend the cell"},
		{"between files", zipped("1.csv", diets, "2.csv", lines("id,diet,t,value b,y,2,1 a,y,2,1")), "group=diet",
			group, 3, `within subject "a"`},
		{"no group", diets + "c,,1,0,1\nc,NA,1,1,1\n", "group=diet", group, 6, `subject "c" has no value`},
		{"no covariate", diets + "c,x,,0,1\nc,x,,1,1\n", "covariates=dose", covariate, 6, `subject "c" has no value`},
		{"in a record", `[{"id":"a","t":0,"value":1,"g":null},{"id":"a","t":1,"value":1,"g":null}]`, "group=g", group, 0,
			"record 1: subject"},
		{"ids reused", reused, "group=Diet", group, 6, "set subject=Diet+id"},
		{"ids reused in rows", lines("Diet,id,0,1 x,1,1,2 x,2,1,2 y,1,3,5"), "group=Diet", group, 4, "subject=Diet+id"},
		{"ids reused, no group", reused, "", "/input/duplicates", 0, "set subject=Diet+id"},
		{"ids reused late", late, "", "/input/duplicates", 0, "set subject=Diet+id"},
		{"unnamed ids reused", unnamed, "group=Diet", "/input/subject", 0, "set subject=Diet+Chick"},
		{"unnamed ids reused, no group", unnamed, "", "/input/subject", 0, "set subject=Diet+Chick"},
		{"columns", lines("time,a,b,g 0,1,2,x 1,2,3,y"), "group=g", group, 3, "set group=file"},
		{"no folder", diets, "group=folder", group, 0, "lies in no folder"},
		{"too many groups", manyGroups, "group=g", group, 0, "MAX_GROUPS"},
		{"trajectories with no columns", `{"times":[0,1],"values":[[1,2]]}`, "group=g", group, 0,
			`"group" or "columns"`},
		{"a short column", `{"times":[0,1],"values":[[1,2]],"columns":{"a/b":[]}}`, "", "/trajectories/columns/a~1b", 0,
			"0 entries for 1 rows"},
		{"a column twice", `{"times":[0,1],"values":[[1,2]],"group":[1],"columns":{"group":[1]}}`, "",
			"/trajectories/columns/group", 0, "given twice"},
		{"a list for a cell", `{"subjects":[{"times":[0,1],"values":[1,2],"group":[1]}]}`, "",
			"/trajectories/subjects/0/group", 0, "one value"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := read(c.file, c.query)
			e := fault.As(err)
			if e == nil {
				t.Fatal(err)
			}
			namesFile := e.File != "" || e.Code == fault.LimitExceeded
			if e.Field != c.field || e.Line != c.line || !namesFile || !strings.Contains(e.Detail, c.says) {
				t.Errorf("got %#v", e)
			}
		})
	}
}

func TestDoubtfulGroupsAreWarnedOf(t *testing.T) {
	for code, name := range map[string]string{"encoding_guessed": "s\xfc\xdf", "similar_ids": "Y"} {
		warnings := Must(read(strings.ReplaceAll(diets, "x", name), "group=diet")).Warnings
		if len(warnings) != 1 || warnings[0].Code != code || !strings.Contains(warnings[0].Message, "groups") {
			t.Errorf("%s: %v", code, warnings)
		}
	}
}

func TestUploadsAreGroupedByTheirFolders(t *testing.T) {
	ctx := context.Background()
	r := Must(NewReader(wire.InputOptions{Group: "folder"}, testLimits))
	Check(r.AddFrom(ctx, "study/x/", "a.csv", strings.NewReader(oneTrack)))
	Check(r.Add(ctx, `C:\study\y\b.csv`, strings.NewReader(oneTrack)))
	Check(r.Add(ctx, "z.zip", strings.NewReader(zipped("c.csv", oneTrack))))
	if got := describeTraits(Must(r.Finish(ctx))); got != "a:2 x; b:2 y; c:2 z" {
		t.Error(got)
	}
}

// The file has many chunks, and the column late changes only in its last row.
func TestTraitsFollowTheirSubjectsInAnyOrder(t *testing.T) {
	const subjects, times = 200, 300
	var rows []string
	for n := range subjects * times {
		id := n / times
		rows = append(rows, fmt.Sprintf("%d,g%d,%d.5,%d,%d,%d.25,s%d", id, id%3, id, id%2, n%times, id, id%5))
	}
	for range 2 {
		file := "id,g,dose,late,time,value,site\n" + strings.Join(rows, "\n") + "\n0,g0,0.5,7,-1,0.25,s0\n"
		data := Must(read(file, "group=g&covariates=dose"))
		if len(data.Paths) != subjects || !slices.Equal(data.Report.Unused, []string{"site"}) {
			t.Fatalf("the report is %+v", data.Report)
		}
		for i, s := range data.Subjects() {
			id := int(s.Values[0])
			site := data.Columns[1].Values[i]
			if s.Group != fmt.Sprint("g", id%3) || s.Covariates[0] != float64(id)+0.5 || site != fmt.Sprint("s", id%5) {
				t.Fatalf("subject %d has %s, %v and %s", id, s.Group, s.Covariates, site)
			}
		}
		rand.New(rand.NewPCG(1, 2)).Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
	}
}

func TestUnusedColumnsAreBounded(t *testing.T) {
	header, first, second := "id,t,value,long", ",1,"+strings.Repeat("x", longestUnused+1), ",1,y"
	for j := range 100 {
		header += fmt.Sprintf(",c%c%c", 'a'+j/10, 'a'+j%10)
		first += ",u"
		second += ",v"
	}
	file := lines(strings.Join([]string{header, "a,0" + first, "a,1" + first, "b,0" + second, "b,1" + second}, " "))
	if unused := Must(read(file, "")).Report.Unused; len(unused) != mostUnused || unused[0] != "caa" {
		t.Error(unused)
	}
}
