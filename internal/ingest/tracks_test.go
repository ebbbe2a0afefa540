package ingest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
	"github.com/fracdens/fracdens/internal/wire"
)

const (
	plane     = "track,frame,x,y|a,0,1,10|a,1,2,20|b,0,3,30|b,2,5,40"
	planeRead = "a[0 1][[1 2] [10 20]] b[0 2][[3 5] [30 40]]"
	// noisy has errors by point.
	noisy = "track,frame,x,y,ep|a,0,1,10,0.5|a,1,2,20,0.25"
	// movies numbers the particles from 0 in each.
	movies = "movie,particle,frame,x,y|m,0,0,1,10|m,0,1,2,20|n,0,0,3,30|n,0,1,5,40"
)

// barred takes bars for line ends.
func barred(content string) string { return sample{content: content}.file() }

// describeTracks writes each track as "id[times][coordinates]±[errors]@cluster", and then what was left out.
func describeTracks(data *Data, err error) string {
	if err != nil {
		return describe(nil, err)
	}
	var parts []string
	for _, s := range data.Subjects() {
		text := fmt.Sprintf("%s%.6g%.6g", s.ID, s.Times, s.Coordinates())
		if s.Errors != nil {
			text += fmt.Sprintf("±%.6g", s.Errors)
		}
		if s.Cluster != "" {
			text += "@" + s.Cluster
		}
		parts = append(parts, text)
	}
	for _, item := range data.Report.LeftOut {
		if lossOf(item) != titleRow {
			parts = append(parts, fmt.Sprintf("-%d%v %s:%d", item.Count, item.IDs, item.Reason, item.FirstLine))
		}
	}
	for _, warning := range data.Warnings {
		parts = append(parts, "!"+warning.Code)
	}
	return strings.Join(parts, " ")
}

var trackSamples = []sample{
	{"by name", plane, "value=x,y", planeRead},
	{"by position", plane, "value=3, 4", planeRead},
	{"as a list", plane, `value=["x",4]`, planeRead},
	{"in the order asked", plane, "value=y,x", "a[0 1][[10 20] [1 2]] b[0 2][[30 40] [3 5]]"},
	{"unsorted, spaced, quoted", `y,x,frame,track|20, 2,1,a|40,5,2,"b"|"10",1,0,a|30,3,0,b`, "value=x,y", planeRead},
	{"with units", "track,frame,x (px),y (px)|a,0,1,10|a,1,2,20|b,0,3,30|b,2,5,40", "value=x (px),y (px)", planeRead},
	{"TrackMate's names", strings.Replace(plane, "x,y", "POSITION_X,POSITION_Y", 1), "value=x,Y", planeRead},
	{"beside xy", "track,frame,xy,x,y|a,0,0,1,10|a,1,1,2,20|b,0,2,3,30|b,2,3,5,40", "value=x,y", planeRead},
	{"a column with a comma", `id,t,x,y,"x,y"|a,0,1,2,3|a,1,4,5,6`, "value=x,y", "a[0 1][[3 6]]"},
	{"a comma in a unit", `id,t,x,mass|a,0,1,3|a,1,4,6`, "value=mass (kg, dry)", "a[0 1][[3 6]]"},
	{"names with commas", `id,t,"x, um","y, um"|a,0,1,2|a,1,4,5`, `value=["x, um","y, um"]`, "a[0 1][[1 4] [2 5]]"},
	{"decimal commas", "id;t;x;y|a;0;1;0,5|a;1;2;1,5", "value=x,y", "a[0 1][[1 2] [0.5 1.5]]"},
	{"gzip", gzipped(barred(plane)), "value=x,y", planeRead},
	{
		"workbook",
		workbook([][]any{{"id", "t", "x", "y"}, {"a", 0, 1, 10}, {"a", 1, 2, 20}, {"b", 0, 3, 30}, {"b", 2, 5, 40}}),
		"value=x,y", planeRead,
	},
	{"JSON by columns", `{"id":["a","a","b","b"],"t":[0,1,0,2],"x":[1,2,3,5],"y":[10,20,30,40]}`, "value=x,y", planeRead},
	{
		"no times", "id,x,y|a,1,10|a,NA,NA|a,2,|a,3,30", "value=x,y&step=2",
		"a[0 6][[1 3] [10 30]] -1[] missing:0 -1[] a coordinate is missing:4 !rows_left_out",
	},
	{
		"a file for each track", zipped("a.dat", "1 1.5 10 7\n2 2.5 20 8\n", "b.dat", "1 3.5 30 9\n2 5.5 40 7\n"),
		"value=2,3,4&step=10",
		"a[10 20][[1.5 2.5] [10 20] [7 8]]@a b[10 20][[3.5 5.5] [30 40] [9 7]]@b !layout_guessed",
	},
	{
		"continued in another file",
		zipped("1.csv", "id,t,x,y\na,2,3,30\n", "2.csv", "y,x,t,id\n10,1,0,a\n20,2,1,a\n"), "value=x,y",
		"a[0 1 2][[1 2 3] [10 20 30]] !subjects_joined",
	},
	{"where", plane, "value=x,y&where=track=a&subject=track", "a[0 1][[1 2] [10 20]] -2[] where: track does not match:4"},

	// What is left out
	{
		"a total below joined ids", "row,m,id,t,x,y|1,m,0,0,1,2|2,m,0,1,3,4|Total,,,1,4,6", "value=x,y&subject=m%2Bid",
		"m/0[0 1][[1 3] [2 4]] -1[] total:4 !rows_left_out",
	},
	{
		"a missing coordinate", "id,t,x,y|a,0,1,10|a,1,2,20|a,2,3,30|b,0,4,40|b,1,,50|b,2,6,60|c,0,1,NA|c,1,1,1|c,2,,",
		"value=x,y", "a[0 1 2][[1 2 3] [10 20 30]] b[0 2][[4 6] [40 60]] -1[] no value:10 " +
			"-2[] a coordinate is missing:6 -1[c] fewer than two observations:0 !subjects_left_out !rows_left_out",
	},
	{
		"an empty z", "id,t,x,y,z|a,0,1,10,|a,1,2,20,", "value=x,y,z",
		"a[0 1][[1 2] [10 20]] -1[z] a coordinate with no values:0 !coordinate_left_out",
	},
	{
		"a first coordinate fixed for each track", "id,t,x,y,z|a,0,1,10,3|a,1,2,20,|b,0,3,30,4|b,2,5,40,4", "value=z,x,y",
		planeRead + " -1[z] a coordinate that never changes within a track:0 !coordinate_left_out",
	},
	{
		"a z that changes only in a lost point", "id,t,x,z|a,0,1,0|a,1,2,0|a,2,,1", "value=x,z",
		"a[0 1][[1 2]] -1[] a coordinate is missing:4 -1[z] a coordinate that never changes within a track:0 " +
			"!coordinate_left_out !rows_left_out",
	},
	{"nothing moves", "id,t,x,y|a,0,1,2|a,1,1,2", "value=x,y", "a[0 1][[1 1] [2 2]]"},
	{"nothing at all", "id,t,x,y|a,0,,|a,1,,", "value=x,y", "unreadable_file: there is no subject with two"},

	// Scale and errors
	{"scale", noisy, "value=x,y&scale=2&error=ep", "a[0 1][[2 4] [20 40]]±[1 0.5]"},
	{"a scale each", noisy, "value=x,y&scale=2,0.1&error=5", "a[0 1][[2 4] [1 2]]±[1 0.5]"},
	{"scale in a wide table", "rat,0,7|a,1,2|b,3,5", "scale=10", "a[0 7][[10 20]] b[0 7][[30 50]]"},
	{"logarithms", noisy, "value=x,y&scale=10&transform=log", "a[0 1][[2.30259 2.99573] [4.60517 5.29832]]"},
	{"errors of logarithms", noisy, "value=y&error=ep&scale=10&transform=log", "a[0 1][[4.60517 5.29832]]±[0.05 0.0125]"},
	{"the error is not the value", "id,t,size,sd|a,0,1,0.5|a,1,2,0", "error=sd", "a[0 1][[1 2]]±[0.5 0]"},
	{"errors in nm", "id,t,x_um,sd_nm|a,0,1,30|a,1,2, 20", "value=x&error=sd", "a[0 1][[1 2]]±[0.03 0.02]"},
	{
		"trackpy's errors", noisy + "|a,2,3,30,-0.1|a,3,4,40,|a,4,5,50,inf", "value=x,y&error=ep",
		"a[0 1][[1 2] [10 20]]±[0.5 0.25] -3[] the error is missing or negative:4 !rows_left_out",
	},
	{
		"the mean of duplicates", "id,t,x,y,e|a,1,2,20,3|a,0,1,10,1|a,1,4,30,4", "value=x,y&error=e&duplicates=mean",
		"a[0 1][[1 3] [10 25]]±[1 2.5] -1[] repeated time:0",
	},
	{
		"the last of duplicates", "id,t,x,y,e|a,1,2,20,3|a,0,1,10,1|a,1,4,30,4", "value=x,y&error=e&duplicates=last",
		"a[0 1][[1 4] [10 30]]±[1 4] -1[] repeated time:0",
	},

	// Clusters
	{
		"files of one name", zipped("c/1.csv", "id,t,x,y\n0,0,1,2\n0,1,3,4\n", "d/1.csv", "id,t,x,y\n0,0,5,6\n0,1,7,8\n"),
		"value=x,y", "c/1.csv/0[0 1][[1 3] [2 4]]@c/1 d/1.csv/0[0 1][[5 7] [6 8]]@d/1 !ids_prefixed",
	},
	{
		"no track is in two clusters",
		zipped("1.csv", "id,t,x,y\n0,0,1,2\n0,1,3,4\n", "2.csv", "id,t,x,y\n0,8,5,6\n0,9,7,8\n"),
		"value=x,y&cluster=file", "1/0[0 1][[1 3] [2 4]]@1 2/0[8 9][[5 7] [6 8]]@2 !ids_prefixed",
	},
	{
		"a column of clusters", movies, "value=x,y&subject=movie%2Bparticle&cluster=file%2Bmovie&group=movie",
		"m/0[0 1][[1 2] [10 20]]@file/m n/0[0 1][[3 5] [30 40]]@file/n",
	},
	{
		"ids that start again at other times", "movie,particle,frame,x,y|m,0,0,1,10|n,0,5,3,30", "value=x,y",
		"0[0 5][[1 3] [10 30]] !ids_may_repeat",
	},

	// JSON trajectories
	{
		"points", `{"subjects":[{"id":"a","times":[1,0],"values":[[2,20],[1,10]],"errors":[2,1]}]}`, "scale=2",
		"a[0 1][[2 4] [20 40]]±[2 4]",
	},
	{
		"a matrix of points", `{"times":[0,1,2],"values":[[[1,10],[2,20],null],[null,[3,30],[5,40]],[null,null,null]]}`, "",
		"1[0 1][[1 2] [10 20]] 2[1 2][[3 5] [30 40]] -5[] missing:0 -1[3] fewer than two observations:0 !subjects_left_out",
	},
	{
		"a matrix of errors", `{"times":[0,1,2],"values":[[1,2,3]],"errors":[[1,null,6]]}`, "transform=log",
		"1[0 2][[0 1.09861]]±[1 2] -1[] the error is missing or negative:0 !rows_left_out",
	},
}

func TestTracksAreRead(t *testing.T) {
	for _, c := range trackSamples {
		data, err := read(c.file(), c.query)
		got := describeTracks(data, err)
		if got != c.want && (err == nil || !strings.HasPrefix(got, c.want)) {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
}

func TestRefusalsOfTracksNameTheMend(t *testing.T) {
	const twoTimes = `{"subjects":[{"times":[0,1],`
	for _, c := range []sample{
		{"no choice", plane, "", `tracks, to "x,y"`},
		{"trackpy's order", "particle,frame,z,y,x,mass|0,0,1,2,3,4|0,1,2,3,4,5", "", `"x,y" or "x,y,z"`},
		{"unknown", plane, "value=x,q", `there is no column "q"`},
		{"unknown, with units", plane, "value=x (px),q (px)", `there is no column "q (px)"`},
		{"twice", plane, "value=x,3", "twice"},
		{"four", noisy, "value=x,y,ep,frame", "at most 3"},
		{"the time", plane, "value=x,frame&time=frame", "the time or the subject"},
		{"rows", "rat,0,7,14|a,1,2,3|b,4,5,6", "value=7,14", "has a row for each subject"},
		{"rows of x and y", "id,x1,y1,x2,y2|a,1,2,3,4", "value=x,y&step=1", "has a row for each subject"},
		{"columns", "t,a,b|0,1,2|1,3,4", "value=a,b&layout=columns", "has a column for each subject"},
		{"wide errors", "rat,sd,0,7|a,1,2,3|b,4,5,6", "error=sd", "errors by point need a row for each point"},
		{"a bad y", "id,t,x,y|a,0,1,2|a,1,3,4|a,2,3,4|a,3,3,lost", "value=x,y", `in column "y"`},
		{"scale 0", plane, "value=x,y&scale=0", "above 0"},
		{"three scales", plane, "value=x,y&scale=1,2,3", "3 numbers for 2"},
		{"overflow", plane, "value=x,y&scale=1e308", "too large"},
		{"the error is a coordinate", plane, "value=x,y&error=y", "already in use"},
		{"no errors", "id,t,x,e|a,0,1,-1|a,1,2,", "value=x&error=e", "every point's error is missing or negative"},
		{"errors of two logarithms", noisy, "value=x,y&error=ep&transform=log", "leave out transform"},
		{"errors in other units", "id,t,x_px,e_nm|a,0,1,1|a,1,2,1", "value=x&error=e", "give both in one unit"},
		{"two units", "id,t,x_px,z_um|a,0,1,1|a,1,2,2", "value=x,z", "give scale a number for each"},
		{"another unit of time", "id,t_ms,x,y|a,0,1,1|a,5,2,2", "value=x,y&time_unit=s", "converts only dates"},
		{
			"files in two units", zipped("1.csv", "t,x_um,y\n0,1,2\n1,3,4\n", "2.csv", "t,x_nm,y\n0,1,2\n1,3,4\n"),
			"value=x,y", "give all files one unit",
		},
		{"ids again in a movie", movies, "value=x,y", "subject=movie+particle"},
		{"ids again in a cluster", movies, "value=x,y&cluster=movie&duplicates=mean", "subject=movie+particle"},
		{"ids again in a group", movies, "value=x,y&group=movie", "subject=movie+particle"},
		{"no cluster", "id,cell,t,x|a,,0,1|a,,1,2", "cluster=cell", `no value in column "cell"`},
		{"a short point", twoTimes + `"values":[[1,2],[3]]}]}`, "", "this point has 1 coordinate(s)"},
		{"a number among points", twoTimes + `"values":[[1,2],3]}]}`, "", "must be a point"},
		{"a row for each coordinate", twoTimes + `"values":[[1,2,3,4],[1,2,3,4]]}]}`, "", "a row for each time"},
		{"a word in a point", twoTimes + `"values":[[1,2],[3,"x"]]}]}`, "", "not a finite number"},
		{"too few errors", twoTimes + `"values":[1,2],"errors":[1]}]}`, "", "1 errors for 2 times"},
		{"unlike subjects", twoTimes + `"values":[1,2]},{"times":[0],"values":[[1,2]]}]}`, "", "all subjects the same"},
	} {
		if got := describeTracks(read(c.file(), c.query)); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s", c.name, got)
		}
	}
}

func TestUnitsComeFromTheFileOrTheOptions(t *testing.T) {
	const trackMate = "TRACK_ID,POSITION_X,POSITION_Y,POSITION_T,FRAME|Track ID,X,Y,T,Frame|,(micron),(micron),(sec),"
	const both = "value=2,3"
	for _, c := range []sample{
		{"TrackMate", trackMate, both, "µm seconds"},
		{"a step", trackMate, both + "&step=2", "µm "},
		{"a scale", trackMate, both + "&scale=2", " seconds"},
		{"labels", trackMate, both + "&scale=2&step=2&value_unit=furlongs&time_unit=ms", "furlongs milliseconds"},
		{"one coordinate, as released", trackMate, "value=2", " "},
		{"a step's unit", trackMate, "value=2&step=2&time_unit=s", " seconds"},
		{"brackets", "id,x [nm],y [nm],t (ms),n", both, "nm milliseconds"},
		{"a Greek mu", "id,x (\u03bcm),y (\u00b5m),Time [min],n", both, "µm minutes"},
		{"endings", "id,x_pixels,y_px,time_s,n", both, "px seconds"},
		{"a step that agrees", "id,X_UM,Y_UM,time_s,n", both + "&step=3", "µm seconds"},
		{"no lengths", "id,Ca (mM),K (nM),t,n", both, " "},
	} {
		data, err := read(barred(c.content+"|1,1.5,2.5,0,0|1,2.5,4.5,3,1"), c.query)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := data.Report.ValueUnit + " " + data.Report.TimeUnit; got != c.want {
			t.Errorf("%s: got %q", c.name, got)
		}
	}
}

func TestTheReportNamesWhatOnlyTracksHave(t *testing.T) {
	files := zipped("1.csv", barred(noisy), "2.csv", barred(noisy))
	report := Must(read(files, "value=x,y&error=5")).Report
	if got := fmt.Sprintln(report.Coordinates, report.Value, report.Error, report.Cluster); got != "[x y] x,y ep file\n" {
		t.Error(got)
	}
	plain := Must(read(files, "value=x"))
	if plain.Report.Coordinates != nil || plain.Report.Cluster != "" || !slices.Equal(plain.Clusters, []string{"1", "2"}) {
		t.Errorf("%+v", plain)
	}
}

func TestARequestsOptionsMayFollowItsPoints(t *testing.T) {
	const request = `{"trajectories": {"times": [0, 1], "values": [[[1, 10], [2, 20]]], "columns": {"cell": ["c"]}},
		"input": {"scale": [10, 1], "transform": "log", "cluster": "cell", "value_unit": "nm", "time_unit": "s"}}`
	r := Must(NewReader(wire.InputOptions{}, testLimits))
	rest, _, err := r.AddRequest(t.Context(), strings.NewReader(request))
	Check(err)
	Check(r.Configure(t.Context(), Must(wire.ParseRequest(wire.KindEstimate, rest, url.Values{})).Input))
	data := Must(r.Finish(t.Context()))
	got := fmt.Sprintln(describeTracks(data, nil), data.Report.Coordinates, data.Report.ValueUnit, data.Report.TimeUnit)
	if got != "1[0 1][[2.30259 2.99573] [2.30259 2.99573]]@c [x y] nm seconds\n" {
		t.Error(got)
	}
}

// trackFile has tracks of so many points, and their rows are in the order of the tracks or of the frames.
func trackFile(tracks, points int, byFrame bool) []byte {
	rng := rand.New(rand.NewPCG(1, 2))
	file := []byte("track,frame,x,y\n")
	for n := range tracks * points {
		track, frame := n/points, n%points
		if byFrame {
			track, frame = n%tracks, n/tracks
		}
		file = fmt.Appendf(file, "%d,%d,%v,%v\n", track, frame+track%100, 50*rng.Float64(), 50*rng.Float64())
	}
	return file
}

// The file has many chunks, and one value is read by other code than two.
func TestEachCoordinateIsAsIfReadAlone(t *testing.T) {
	for _, byFrame := range []bool{false, true} {
		file := string(trackFile(2000, 24, byFrame))
		both, x, y := Must(read(file, "value=x,y")), Must(read(file, "value=x")), Must(read(file, "value=y"))
		if !reflect.DeepEqual(both.Paths, x.Paths) || len(both.Others) != 2000 {
			t.Fatal("x differs")
		}
		for i, path := range y.Paths {
			if !slices.Equal(both.Others[i][0], path.Values) {
				t.Fatalf("y differs in track %d", i)
			}
		}
	}
}

func TestCoordinatesCountAgainstTheMemory(t *testing.T) {
	const tracks, points = 2000, 24
	file := string(trackFile(tracks, points, false))
	reserved := func(query string) int64 {
		budget := &audit{size: math.MaxInt64, lastLook: math.MaxInt64}
		limits := testLimits
		limits.Reserve = budget.reserve
		Must(readWithin(limits, strings.NewReader(file), query))
		return budget.reserved
	}
	if more := reserved("value=x,y") - reserved("value=x"); more < tracks*(points*floatBytes+2*24) {
		t.Errorf("y took %d bytes", more)
	}
}

func TestWithoutKeepsAllInStep(t *testing.T) {
	const header, short = "id,t,x,y,e,g,dose,cell,sex|", "|s,0,1,1,1,g,1,c,f"
	rows := []string{
		"a,0,1,2,1,g,1,c,f|a,1,2,3,2,,,,", "b,0,4,5,3,h,2,d,m|b,1,6,7,4,,,,", "c,0,8,9,5,i,3,e,x|c,2,1,0,6,,,,",
	}
	const query = "value=x,y&error=e&group=g&covariates=dose&cluster=cell"
	file := barred(header + strings.Join(rows, "|") + short)
	all := Must(read(file, query))
	got := all.Without("still", func(i int) bool { return i == 1 })

	want := Must(read(barred(header+rows[0]+"|"+rows[2]+short), query))
	want.Report.Rows = all.Report.Rows
	want.Report.LeftOut = append(want.Report.LeftOut,
		wire.LeftOut{What: "subjects", Reason: "still", Count: 1, IDs: []string{"b"}})
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	all.Without(tooShort.reason, func(int) bool { return true })
	if !reflect.DeepEqual(all, Must(read(file, query))) {
		t.Errorf("the original became %+v", all)
	}
	many := Must(read(string(trackFile(2*mostListed, 2, false)), "value=x,y"))
	item := many.Without("still", func(i int) bool { return i > 0 }).Report.LeftOut[0]
	if item.Count != 2*mostListed-1 || len(item.IDs) != mostListed {
		t.Errorf("%d were counted, and %d named", item.Count, len(item.IDs))
	}
}
