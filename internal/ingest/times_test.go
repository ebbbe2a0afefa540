package ingest

import "strings"

// This file holds samples of times that take more than one cell to read.

var timeSamples = []sample{
	{"months as numbers", "id,period,x|a,202312,1|a,202401,2|a,202402,3", "", "a[0 31 62][1 2 3]"},
	{"months as floats", "id,t,x|a,202312.0,1|a,2.02401e5,2", "", "a[0 31][1 2]"},
	{"days as floats", "id,date,x|a,20240131.0,1|a,20240201.0,2", "", "a[0 1][1 2]"},
	{
		"months above a total", "date,a,b|202312,1,3|202401,2,5|Total,3,8", "",
		"a[0 31][1 2] b[0 31][3 5] !rows_left_out",
	},
	{"months in the header", "id,202312,202401|a,1,2", "", "a[0 31][1 2]"},
	{"numbers that may be months", "id,t,x|a,200001,1|a,200002,2", "", "a[200001 200002][1 2]"},
	{"days as numbers", "id,t,x|a,20240131,1|a,20240201,2", "", "a[0 1][1 2]"},
	{"year and month", "id,Month,Year,x|a,Dec,2023,1|a,Jan,2024,2", "", "a[0 31][1 2]"},
	{"year and quarter", "year,quarter,a,b|2023,Q4,1,3|2024,Q1,2,5", "", "a[0 92][1 2] b[0 92][3 5]"},
	{"down to the hour", "YR,MO,DY,HR,x|2024,2,29,18,1|2024,3,1,6,2", "", "file[0 0.5][1 2]"},
	{"with a clock", "year,month,day,time,x|2024,2,29,18:00,1|2024,3,1,06:00,2", "", "file[0 0.5][1 2]"},
	{"no such day", "year,month,day,x" + strings.Repeat("|2023,2,28,1", 4) + "|2023,2,29,2", "", "?line 6, column 3"},
	{"a day of the year", "year,doy,x|2023,365,1|2024,2,2", "time=year%2Bdoy", "file[0 2][1 2]"},
	{"parts by position", "2023,12,31,1|2024,1,2,2", "time=1%2B2%2B3", "file[0 2][1 2]"},
	{"a day and a clock", "id,day,time,x|a,1,18:00,1|a,2,06:00,2|a,3,06:00,4", "", "a[1.75 2.25 3.25][1 2 4]"},
	{
		"a day that describes", "id,day,time,x|a,1,06:00,1|a,1,18:00,2|b,2,06:00,3|b,2,18:00,5", "",
		"a[0 0.5][1 2] b[0 0.5][3 5]",
	},
	{"a day and an hour", "ID,DAY,TIME,DV|1,1,8,1|1,1,20,2|1,2,9,3", "", `?one of "DAY+TIME", "TIME"`},
	{"joined", "ID,DAY,TIME,DV|1,1,8,1|1,1,20,2|1,2,9,3", "time=DAY%2BTIME&time_unit=h", "1[32 44 57][1 2 3]"},
	{"hours that run on", "ID,DAY,TIME,DV|1,1,8,1|1,1,20,2|1,2,33,3", "", "1[8 20 33][1 2 3]"},
	{"hours that may be minutes", "ID,DAY,TIME,DV|1,1,480,1|1,2,60,3", "time=DAY%2BTIME", `?unit of column "TIME"`},
	{"hours and minutes", "day,time,x|1,1800,1|2,600,2", "time=day%2Btime", "file[1.75 2.25][1 2]"},
	{"a date and an hour", "id,date,hour,value|a,2024-01-01,6,1|a,2024-01-01,18,2", "", `?"date+hour"`},
	{"those joined", "id,date,hour,value|a,2024-01-01,6,1|a,2024-01-01,18,2", "time=date%2Bhour", "a[0 0.5][1 2]"},

	{
		"two midnights", "Time,a,b|12:00:00,1,1|00:00:00,2,2|12:00:00,3,3|00:00:00,4,5", "",
		"a[0 0.5 1 1.5][1 2 3 4] b[0 0.5 1 1.5][1 2 3 5] !times_adjusted",
	},
	{
		"midnight, long", "id,t,x|a,11:00 PM,1|b,11:00 PM,3|a,1:00 AM,2|b,1:00 AM,5", "time_unit=h",
		"a[0 2][1 2] b[0 2][3 5] !times_adjusted",
	},
	{
		"a day in no order", "t,x|20:00,3|02:00,1|21:00,4|08:00,2|03:00,5", "time_unit=h",
		"file[0 1 6 18 19][1 5 2 3 4] !time_doubtful",
	},
	{"the latest first", "t,x|10:00,3|09:00,2|08:00,1", "time_unit=h", "file[0 1 2][1 2 3]"},
	{"hours or minutes", "t,x|00:00,1|00:30,2", "time_unit=min", "file[0 30][1 2] !time_doubtful"},

	{"mixed units", "id,0min,30min,1h,1.5h|a,1,2,3,4", "", "a[0 30 60 90][1 2 3 4]"},
	{"a start with no unit", "id,T0,T30min,T1h|a,1,2,3", "", "a[0 30 60][1 2 3]"},
	{"months as an index", ",a,b|192612,1,3|192701,2,5", "", "a[0 31][1 2] b[0 31][3 5]"},
	{"mixed words", "id,Day -7,Day 1,Week 2|a,1,2,3", "", "a[-7 1 14][1 2 3]"},
	{"before zero", "id,day_-7,day_0,day_14|a,1,2,3", "", "a[-7 0 14][1 2 3]"},
	{"before zero, with units", "id,-2h,0h,4h|a,1,2,3", "", "a[-2 0 4][1 2 3]"},
	{"before zero, from R", "id,X.14,X.7,X0,X3|a,1,2,3,4", "", "a[-14 -7 0 3][1 2 3 4] !times_adjusted"},
	{"a hyphen that parts", "id,day-0,day-7,day-14|a,1,2,3", "", "a[0 7 14][1 2 3]"},
	{"a dot that parts", "id,day.1,day.7,day.14|a,1,2,3", "", "a[1 7 14][1 2 3]"},

	{"a time that is the subject's", "id,time,k,value|a,9,0,1|a,9,1,2|b,7,0,3|b,7,1,5", "", `?one of "k", "time"`},
	{
		"a time that is a duration", "id,cycle,time,value|a,1,9,1|a,2,7,2|a,3,8,3|b,1,9,4|b,2,8,5|b,3,7,6", "",
		"a[7 8 9][2 3 1] b[7 8 9][6 5 4] !time_doubtful",
	},
	{
		"the wrong time", "id,time,k,value|a,0,5,1|a,0,3,2|a,1,4,3", "",
		`?if "time" is not the time, set the option time`,
	},
	{"short rows", "id,time,value,note|a,0,1|a,1,2", "", "a[0 1][1 2] !short_rows"},
}
