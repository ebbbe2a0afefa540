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
	{
		"months above a total that sums them", "site,id,period,x|s,a,202312,1|s,a,202401,2|Total,,404713,3", "",
		"a[0 31][1 2] !rows_left_out",
	},
	{
		"that total among the ids", "id,period,x|a,202312,1|a,202401,2|Total,404713,3", "",
		"a[0 31][1 2] !rows_left_out !subjects_left_out",
	},
	{
		"a total of months after a dot", "id,t,x|a,2023.12,1|a,2024.01,2|Total,4047.13,3", "",
		"a[0 31][1 2] !rows_left_out !subjects_left_out !times_adjusted",
	},
	{"months in thousands", "id;period;x|a;202.312;1,5|a;202.401;2", "", "a[0 31][1.5 2]"},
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
	{"noon", "t,x|11:00,1|12:00,2|1:00,3", "time_unit=h", "file[0 10 11][3 1 2] !time_doubtful"},
	{"the next morning", "t,x|08:00,1|16:00,2|07:00,3", "time_unit=h", "file[0 1 9][3 1 2] !time_doubtful"},
	{"one step back", "t,x|16:00,1|07:00,2", "time_unit=h", "file[0 9][2 1] !time_doubtful"},
	{"noon in the header", "id,11:00,12:00,1:00|a,1,2,3", "time_unit=h", "a[0 10 11][3 1 2] !time_doubtful"},
	{
		"noon on a date", "t,x|2024-01-01 11:00,1|2024-01-01 12:00,2|2024-01-01 01:00,3", "time_unit=h",
		"file[0 10 11][3 1 2] !time_doubtful",
	},
	{"hours or minutes", "t,x|00:00,1|00:30,2", "time_unit=min", "file[0 30][1 2] !time_doubtful"},

	{"clocks with no colon", "t,x|0800,1|0830,2|0900,3", "", "file[800 830 900][1 2 3] !time_doubtful"},
	{"those with no zero", "t,x|800,1|830,2|900,3", "", "file[800 830 900][1 2 3] !time_doubtful"},
	{"those in the header", "id,0800,0830,0900|a,1,2,3", "", "a[800 830 900][1 2 3] !time_doubtful"},
	{"those named", "t (hhmm),x|2300,1|2330,2|0000,3", "time_unit=min", "file[0 30 60][1 2 3] !times_adjusted"},
	{"minutes of a trial", "t,x|0,1|30,2|120,3|240,4", "", "file[0 30 120 240][1 2 3 4]"},
	{"padded seconds", "time_s,x|0000,1|0050,2|0100,3", "", "file[0 50 100][1 2 3]"},
	{"years", "t,x|1950,1|1955,2|2000,3", "", "file[1950 1955 2000][1 2 3]"},

	{"months after a dot", "t,x|2023.1,1|2023.12,2|2024.01,3", "", "file[0 61 92][1 2 3] !times_adjusted"},
	{"those after a comma", "t;x|2023,12;1|2024,01;2", "", "file[0 31][1 2] !times_adjusted"},
	{"those in the header", "id,2023.12,2024.01|a,1,2", "", "a[0 31][1 2] !times_adjusted"},
	{"those of one year", "t,x|2023.09,1|2023.10,2", "", "file[2023.09 2023.1][1 2] !time_doubtful"},
	{"those with no zero", "t,x|2023.9,1|2023.11,2", "", "file[2023.11 2023.9][2 1] !time_doubtful"},
	{"quarters after a dot", "t,x|2023.3,1|2023.4,2|2024.1,3", "", "file[2023.3 2023.4 2024.1][1 2 3] !time_doubtful"},
	{"decimal years", "t,x|2023.25,1|2023.75,2|2024.25,3", "", "file[2023.25 2023.75 2024.25][1 2 3]"},

	{"a column of units", "id,time,time_unit,x|a,0,,1|a,30,min,2|a,1,h,3", "", "a[0 30 60][1 2 3] !times_adjusted"},
	{
		"a unit for each subject", "ID,TIME,DV,TIMEU|1,0,1,min|1,30,2,min|2,0,3,HOURS|2,1,5,HOURS", "time_unit=h",
		"1[0 0.5][1 2] 2[0 1][3 5] !times_adjusted",
	},
	{"units that give order", "t,unit,a,b|30,min,1,3|1,h,2,5", "", "a[30 60][1 2] b[30 60][3 5] !times_adjusted"},
	{"units and decimal commas", "t;t_unit;x|30;min;0,5|1,125;h;2", "", "file[30 67.5][0.5 2] !times_adjusted"},
	{"units of the values", "id,day,x,unit|a,1,50,min|a,2,1,h", "", "a[1 2][50 1] !time_doubtful"},
	{"units asked for", "id,t,x,k|a,1,5,min|a,2,1,h", "time=t%2Bk", "a[1 120][5 1]"},
	{"units ignored", "id,t,t_unit,x|a,30,min,1|a,1,h,2", "ignore=t_unit", "a[1 30][2 1]"},
	{"one unit", "id,t,t_unit,x|a,0,h,1|a,2,hours,2", "", "a[0 2][1 2]"},
	{"a unit that is not known", "id,t,t_unit,x|a,30,m,1|a,1,h,2", "", "a[1 30][2 1] !time_doubtful"},
	{"a unit left out", "id,t,t_unit,x|a,30,min,1|a,1,h,2|a,2,,3", "", "?line 4, column 3"},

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
	{
		"the wrong time asked for", "id,visit,dose,value|a,0,0,1|a,1,0,2|a,2,1,3|b,0,0,1|b,1,0,2|b,2,1,4", "time=dose",
		`?set the option time to one of "visit", "dose"`,
	},
	{"short rows", "id,time,value,note|a,0,1|a,1,2", "", "a[0 1][1 2] !short_rows"},
}
