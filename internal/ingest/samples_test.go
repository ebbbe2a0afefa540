package ingest

// This file holds small files of every kind, and what each should be read as.

import (
	"strings"
	"time"
)

const (
	clean    = "id,time,value\na,0,1.5\na,1,2.5\na,2,2\nb,0,3\nb,1,-1\nb,2,4.25\n"
	named    = "a[0 1 2][1.5 2.5 2] b[0 1 2][3 -1 4.25]"
	numbered = "1[0 1 2][1.5 2.5 2] 2[0 1 2][3 -1 4.25]"
)

func day(d int) time.Time { return time.Date(2024, 2, 28+d, 0, 0, 0, 0, time.UTC) }

// sample is a file, its options as a query, and what describe should say of it. For a refusal that is only the
// start of the message.
type sample struct{ name, content, query, want string }

// file is the sample's content, in whose text a bar stands for a line end.
func (s sample) file() string {
	isPacked := strings.HasPrefix(s.content, "PK") || strings.HasPrefix(s.content, "\x1f")
	if isPacked {
		return s.content
	}
	return strings.ReplaceAll(s.content, "|", "\n")
}

var samples = []sample{
	// Long tables
	{"long", clean, "", named},
	{
		"any order, extra columns",
		"Value,note,ID, Time (s)|4.25,x,b,2|1.5,,a,0|-1,\"y, z\",b,1|2,,a,2|3,,b,0|2.5,,a,1",
		"", named,
	},
	{"no header", "a 0 1.5|a 1 2.5|a  2\t2|b 0 3|b 1 -1|b 2 4.25", "", named},
	{"no header, numbers", "1,0,1.5|1,1,2.5|1,2,2|2,0,3|2,1,-1|2,2,4.25", "", numbered},
	{
		"unknown names", "Gewicht;Tier;Messung;Futter|1,5;1;0;7|2,5;1;1;7|2;1;2;7|3;2;0;8|-1;2;1;8|4,25;2;2;8",
		"", numbered,
	},
	{
		"savetxt",
		"# id t x|1.000000e+00 0 1.5|1.000000e+00 1 2.5|1.000000e+00 2 2|2.000000e+00 0 3|2.000000e+00 1 -1|" +
			"2.000000e+00 2 4.25",
		"", numbered,
	},
	{
		"write.table",
		`"rat" "day" "mass"|"1" "a" 0 1.5|"2" "a" 1 2.5|"3" "a" 2 2|"4" "b" 0 3|"5" "b" 1 -1|"6" "b" 2 4.25`,
		"", named,
	},
	{"no times", "id,value|a,1.5|a,2.5|a,2|b,3|b,NA|b,4.25", "step=2", "a[0 2 4][1.5 2.5 2] b[0 4][3 4.25]"},
	{"ids given once", "id,time,value|a,0,1.5|,1,2.5|,2,2|b,0,3|,1,-1|,2,4.25", "", named},
	{"ids with a hash", "id,time,value|#1,0,1|#1,1,2|#2,0,3|#2,1,5", "", "#1[0 1][1 2] #2[0 1][3 5]"},
	{"one id with a hash", `id,time,value|a,0,1|a,1,2|#a,2,9|"#2",0,3|"#2",1,5`, "", "#2[0 1][3 5] a[0 1][1 2]"},
	{
		"comments and repeats",
		"# it's \"quoted|id,time,value|a,0,1.5|# pause|a,1,2.5|a,2,2||id,time,value|b,0,3|b,1,-1|b,2,4.25|,,|" +
			"Source: us",
		"", named,
	},
	{"metadata", "Exported,2024-01-05|Version,2|Operator,Ann||id,time,value|,s,mV|" + clean[14:], "", named},
	{
		"two columns name the subject", "cage,rat,day,mass|A,1,0,1|A,1,1,2|B,1,0,3|B,1,1,5",
		"subject=cage%2Brat", "A/1[0 1][1 2] B/1[0 1][3 5]",
	},
	{"one subject", "time,value|0,1|1,3", "", "file[0 1][1 3]"},
	{"thousands", "id,time,value|a,0,\"1,234.5\"|a,1,\"12,000\"|a,2,−3", "", "a[0 1 2][1234.5 12000 -3]"},
	{"European thousands", "id;time;value|a;0;1.234,5|a;1;12\u00a0000|a;2;1.000", "", "a[0 1 2][1234.5 12000 1000]"},
	{
		"mean of repeats, log, origin", "id,time,value|a,5,1|a,5,1|a,7,1",
		"duplicates=mean&transform=log&origin=subject", "a[0 2][0 0]",
	},

	// A row for each subject
	{"rows", "id,0,1,2|a,1.5,2.5,2|b,3,-1,4.25", "", named},
	{"rows, numbered ids", "rat,0,1,2|1,1.5,2.5,2|2,3,-1,4.25", "", numbered},
	{"rows, an unknown label", "Probe,0,1,2|a,1.5,2.5,2|b,3,-1,4.25", "", named},
	{"rows, an unknown label, uneven", "Probe,0,0.5,4|a,1.25,2.25,2.75", "", "a[0 0.5 4][1.25 2.25 2.75]"},
	{"rows from pandas", ",0,1,2|a,1.5,2.5,2|b,3,-1,4.25", "step=0.5", "a[0 0.5 1][1.5 2.5 2] b[0 0.5 1][3 -1 4.25]"},
	{"rows, times alone", "0,1,2|1.5,2.5,2|3,-1,4.25", "", numbered},
	{"rows from R", `"","V1","V2","V3"|"1",1.5,2.5,2|"2",3,-1,4.25`, "step=1", numbered},
	{"rows, worded times", "group,id,age,day_0,day_1,day_2|x,a,31,1.5,2.5,2|x,b,40,3,-1,4.25", "", named},
	{"rows, dates", "id,2024-02-28,2024-02-29,2024-03-01|a,1.5,2.5,2|b,3,-1,4.25|Total,4.5,1.5,6.25", "", named},
	{
		"bare matrix, ragged", "1.5 2.5 2 7|3 -1|0 NA 1 2 3",
		"step=1", "1[0 1 2 3][1.5 2.5 2 7] 2[0 1][3 -1] 3[0 2 3 4][0 1 2 3]",
	},
	{"bare matrix from zero", "0,1.5,2.5|0,3,-1", "step=1", "1[0 1 2][0 1.5 2.5] 2[0 1 2][0 3 -1]"},
	{
		"statistics office",
		"\ufeff\"Data Source\",\"WDI\",||\"Last Updated Date\",\"2024-06-28\",||" +
			`"Country Name","Country Code","Indicator Name","1960","1961","1962",|` +
			`"Korea, Rep.","KOR","GDP","1.5","","2",|"Aruba","ABW","GDP","","","",|` +
			`"Chad","TCD","GDP","3","..","4",`,
		"", "Chad[1960 1962][3 4] Korea, Rep.[1960 1962][1.5 2]",
	},

	// A column for each subject
	{"columns", "time,a,b|0,1.5,3|1,2.5,-1|2,2,4.25", "", named},
	{"columns, numbered", "time,1,2|0,1.5,3|1,2.5,-1|2,2,4.25", "", numbered},
	{"columns, no header", "0,1.5,3|1,2.5,-1|2,2,4.25", "", numbered},
	{"columns, dated index", ",a,b|2024-02-28,1.5,3|2024-02-29,2.5,-1|2024-03-01,2,4.25", "", named},
	{
		"columns, timed index", ",0,1|0.0,1.5,3|0.5,2.5,-1|1.0,2,4.25",
		"", "0[0 0.5 1][1.5 2.5 2] 1[0 0.5 1][3 -1 4.25]",
	},
	{"columns, no times", "a,b|1.5,3|2.5,-1|2,4.25", "step=1", named},
	{"columns, named by kind", "cell1,cell2,cell3|1,2,3|,,|4,5,", "step=1", "cell1[0 2][1 4] cell2[0 2][2 5]"},

	// What programs export
	{
		"TrackMate",
		"LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_T,FRAME|Label,Spot ID,Track ID,X,Y,T,Frame|" +
			"Label,Spot ID,Track ID,X,Y,T,Frame|,,,(micron),(micron),(sec),|" +
			"ID1,1,0,1,9,0,0|ID2,2,0,2,9,1.5,3|ID3,3,None,7,9,0,0|ID4,4,,7,9,0,0|ID5,5,1,3,8,0.5,1|" +
			"ID6,6,1,5,8,0,0",
		"value=POSITION_X", "0[0 1.5][1 2] 1[0 0.5][5 3]",
	},
	{
		"trackpy", "frame,y,x,mass,frame,particle|0,9,1,50,0,0.0|2,8,2,51,2,0.0|0,7,3,52,0,1.0|1,6,5,53,1,1",
		"value=x&step=0.5", "0[0 1][1 2] 1[0 0.5][3 5]",
	},
	{
		"MOSAIC", " ,Trajectory,Frame,x,y,z,m0|1,1,0,1,9,0,2|2,1,2,2,8,0,3|3,2,0,3,7,0,4|4,2,1,5,6,0,5",
		"value=x", "1[0 2][1 2] 2[0 1][3 5]",
	},
	{
		"NONMEM",
		"#ID,TIME,AMT,DV,MDV,EVID,WT|1,0,100,0,1,1,70|1,0,.,1.5,0,0,70|1,1,.,2.5,0,0,70|1,1.5,.,.,0,0,70|" +
			"1,2,.,2,0,0,70|2,0,.,3,0,0,8|2,1,.,-1,0,0,8|2,2,.,4.25,0,0,8|2,3,.,0,1,0,8",
		"", numbered,
	},
	{"where", "ID TIME DV DVID|1 0 1 1|1 0 9 2|1 1 2 1.0|1 1 9 2", "where=DVID=1", "1[0 1][1 2]"},

	// Dates
	{"day first", "id,date,value|a,28/02/2024,1|a,01/03/2024,2", "", "a[0 2][1 2]"},
	{"day first, told", "id,date,value|a,01/02/2024,1|a,02/02/2024,2", "day_first=true", "a[0 1][1 2]"},
	{
		"zones", "id,when,value|a,2024-03-31T01:00:00+01:00,1|a,2024-03-31 03:30:00.0+02:00,2",
		"time_unit=hours", "a[0 1.5][1 2]",
	},
	{
		"date and clock", "ID,DATE,TIME,DV|1,1 Jan 2024,11:00 PM,1|1,2 Jan 2024,12:30 AM,2",
		"time_unit=min", "1[0 90][1 2]",
	},
	{"compact dates", "id,date,value|a,20240131,1|a,20240201,2", "", "a[0 1][1 2]"},
	{"quarters", "geo,2023-Q4,2024-Q1|NA,1,2|ZA,3,4", "", "NA[0 92][1 2] ZA[0 92][3 4]"},

	// JSON
	{
		"records",
		`` +
			`[{"id":"a","time":0},{"id":"a","time":1,"value":2},` +
			`{"id":"a","time":2,"value":NaN},{"value":4,"id":"a","time":3}]`,
		"", "a[1 3][2 4]",
	},
	{
		"JSON Lines",
		`{"id":"\u00e9","model":"m","date":1709078400000,"value":1}|` +
			`{"id":"é","model":"m","date":1709251200000,"value":2}`,
		"", "é[0 2][1 2]",
	},
	{"split", `{"columns":[0,1,2],"index":["a","b"],"data":[[1.5,2.5,2],[3,-1,4.25]]}`, "", named},
	{
		"by column", `{"id":{"0":"a","1":"a"},"time":{"0":0,"1":1},"value":{"0":5,"1":null,"2":1}}`,
		"", "unreadable_file",
	},
	{"lists", `{"id":["a","a"],"time":[0,1],"value":[5,6]}`, "", "a[0 1][5 6]"},
	{"matrix", `[[1.5,2.5,2],[3,-1,4.25]]`, "step=1", numbered},
	{
		"simulate's answer",
		`{"trajectories":{"ids":["a","b"],"times":[2,0,1],"values":[[2,1.5,2.5],[4.25,3,-1]]},"seed":1}`,
		"", named,
	},

	// Archives and workbooks
	{"gzip", gzipped(clean), "", named},
	{
		"a file a subject",
		zipped(
			"x/", "",
			"x/a.txt", "0 1.5\n1 2.5\n2 2",
			"__MACOSX/x/._a.txt", "\x00\x05",
			"x/.DS_Store", "\x00",
			"README.txt", "v 1.2",
			"x/b.csv.gz", gzipped("t,v\n0,3\n1,-1\n2,4.25"),
		),
		"", named,
	},
	{
		"files that number their own", zipped("p.csv", "id,t,x\n1,0,1\n1,1,2", "q.csv", "id,t,x\n1,0,3\n1,1,5"),
		"", "p.csv/1[0 1][1 2] q.csv/1[0 1][3 5]",
	},
	{
		"a table in parts", zipped("p.csv", "id,t,x\n1,0,1\n1,1,2", "q.csv", "id,t,x\n1,2,3\n1,3,5"),
		"", "1[0 1 2 3][1 2 3 5]",
	},
	{
		"workbook",
		workbook(
			[][]any{{"About this study"}},
			[][]any{{"Weights"}, {}, {"id", "date", "value"}, {"007", day(0), 0.123456789012345}, {"007", day(2), 2}},
		),
		"", "007[0 2][0.123456789012345 2]",
	},
	{
		"workbook, dated header",
		workbook([][]any{{"id", day(0), day(1), day(2)}, {"a", 1.5, 2.5, 2}, {"b", 3, -1, 4.25}}),
		"", named,
	},

	// Refusals
	{
		"x or y", "particle,frame,x,y|1,0,1,2|1,1,2,2",
		"",
		`ambiguous_input: "file.csv": several columns could hold the value; set the option value to one of "x", "y"`,
	},
	{"x or y, alone", "t,x,y|0,1,2|1,2,3", "", "ambiguous_input"},
	{"x or y, in files", zipped("a", "0 1.5 2\n1 2 3", "b", "0 1.5 2\n1 2 3"), "", "ambiguous_input"},
	{"x or y, with a step", zipped("a", "0 1.5 2\n1 2 3", "b", "0 1.5 2\n1 2 3"), "step=2", "ambiguous_input"},
	{"x or y, with no frames", zipped("a", "1.5 2\n2.5 3", "b", "1.5 2\n2.5 3"), "step=2", "ambiguous_input"},
	{"day or month", "id,date,value|a,01/02/2024,1|a,02/02/2024,2", "", "ambiguous_input"},
	{"decimal or thousands", "id\ttime\tvalue|a\t0\t1,234|a\t1\t987", "", "ambiguous_input"},
	{"two sheets", workbook([][]any{{1, 2}, {3, 4}}, [][]any{{1, 2}, {3, 4}}), "", "ambiguous_input"},
	{"two indicators", "country,indicator,2000,2001|a,gdp,1,2|a,pop,3,4|b,gdp,1,2|b,pop,5,6", "", "ambiguous_input"},
	{
		"repeated time", "id,time,value|a,0,1|a,1,2|a,1,3",
		"", `ambiguous_input: "file.csv", line 4: subject "a" has repeated times, the first at 1`,
	},
	{"no times at all", `"V1","V2","V3"|1,2,3|4,5,6`, "", "ambiguous_input"},
	{
		"a word", clean + "b,3,high",
		"", `unreadable_file: "file.csv", line 8, column 3: in column "value", "high" is not a finite number`,
	},
	{
		"a word in the first row", "id,time,value|a,0,<0.1|a,1,2|a,2,3",
		"", `unreadable_file: "file.csv", line 2, column 3`,
	},
	{"a word, no header", "a,0,oops|a,1,3|a,2,2", "", `unreadable_file: "file.csv", line 1, column 3`},
	{"a word in a wide row", "id,0,1,2|a,1,#DIV/0!,2|b,1,2,3", "", `unreadable_file: "file.csv", line 2, column 3`},
	{"a word among the times", "id,0,l,2|a,1,2,3", "", `unreadable_file: "file.csv", column 3: the header "l"`},
	{"rising rows, no times", "a,1.5,2.1,3.3|b,1.2,2.6,3.1", "", "ambiguous_input"},
	{"JSON with a comment", `// saved|[{"id":"a"}]`, "", "malformed_request"},
	{"infinity", clean + "b,3,inf", "", "unreadable_file"},
	{"an unquoted decimal comma", clean + "b,3,1,5", "", `unreadable_file: "file.csv", line 8: the row has 4 cells`},
	{
		"an open quote", clean + "\"b,3,1\nb,4,2",
		"", `unreadable_file: "file.csv", line 8, column 1: a quote is never closed`,
	},
	{"a contradicting step", clean, "step=5", "invalid_value"},
	{"no such column", clean, "value=mass", "invalid_value"},
	{"cut short", gzipped(clean)[:40], "", "unreadable_file"},
	{"empty", "", "", "unreadable_file"},
}
