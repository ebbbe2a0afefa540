package ingest

// This file holds samples of pharmacometric tables and clinical trials.

var trialSamples = []sample{
	{"endpoints", "ID,TIME,DV,DVID|1,0,1,1|1,1,9,2|1,2,2,1", "duplicates=mean", `?one of "DVID=1", "DVID=2"`},
	{
		"endpoints as subjects", "ID,TIME,DV,DVID|1,0,1,1|1,0,8,2|1,2,2,1|1,2,9,2", "subject=ID%2BDVID",
		"1/1[0 2][1 2] 1/2[0 2][8 9]",
	},
	{"endpoints ignored", "ID,TIME,DV,DVID|1,0,1,1|1,1,9,2", "ignore=DVID", "1[0 1][1 9]"},
	{"a dose has no endpoint", "ID,TIME,AMT,DV,CMT,DVID|1,0,9,.,1,0|1,1,0,1,2,1|1,2,0,2,2,1", "", "1[1 2][1 2]"},
	{"two compartments", "ID,TIME,DV,CMT|1,0,1,2|1,1,9,3", "", "1[0 1][1 9] !mixed_rows"},
	{
		"two tests",
		"STUDYID,USUBJID,LBTESTCD,LBSTRESN,LBDTC|S,a,ALT,1,2024-01-01|S,a,AST,9,2024-01-01|S,a,ALT,2,2024-01-02",
		"", `?"LBTESTCD=ALT", "LBTESTCD=AST"`,
	},
	{
		"one parameter", "USUBJID,SUBJID,SITEID,PARAMCD,AVAL,CHG,ADY|a,1,7,W,1,0,1|a,1,7,H,9,0,1|a,1,7,W,2,1,8",
		"where=PARAMCD=W", "a[1 8][1 2]",
	},
	{"days of the study", "USUBJID,VSSTRESN,VISITNUM,VSDY|a,1,1,1|a,2,2,9", "", "a[1 9][1 2]"},
	{"a flag with no DV", "ID,TIME,CONC,CENS|1,0,2,0|1,1,0.5,1", "", "1[0 1][2 0.5] !censored_values"},
	{"a time that turns back", "ID,TIME,DV|1,0,1|1,2,2|1,1,7|1,3,8", "", "1[0 1 2 3][1 7 2 8] !ids_may_repeat"},
	{"censored", "ID,TIME,DV,BLQ|1,0,1,0|1,1,2,0|1,2,0.5,1", "", "1[0 1][1 2] !censored_values"},
	{"censored, and kept", "ID,TIME,DV,CENS|1,0,1,0|1,1,0.5,1", "ignore=CENS", "1[0 1][1 0.5]"},
	{"a subject that is censored", "id,time,value,cens|a,0,1,1|a,1,2,1|b,0,3,0|b,1,5,0", "", twoColumns},
	{
		"a reset", "ID,TIME,DV,EVID|1,0,.,4|1,1,1,0|1,2,2,0|1,0,.,3|1,0,.,1|1,1,3,0|1,2,5,0", "",
		"1[1 2][1 2] 1 (2)[1 2][3 5] !ids_numbered",
	},
	{"a reset that is dropped", "ID,TIME,DV,EVID|1,0,1,0|1,1,2,0|2,0,.,4|2,1,3,0", "where=ID!=2", "1[0 1][1 2]"},
	{"a reset in running time", "ID,TIME,DV,EVID|1,1,1,0|1,9,.,4|1,10,2,0", "", "1[1 10][1 2] !subjects_reset"},
	{
		"occasions", "ID,OCC,TIME,DV,EVID|1,1,1,1,0|1,1,2,2,0|1,2,0,.,4|1,2,1,3,0|1,2,2,5,0", "subject=ID%2BOCC",
		"1/1[1 2][1 2] 1/2[1 2][3 5]",
	},
	{
		"an id that comes again", "ID,TIME,DV|1,0,1|1,2,2|2,0,3|2,2,5|1,1,7|1,3,8", "",
		"1[0 1 2 3][1 7 2 8] 2[0 2][3 5] !ids_may_repeat",
	},
	{
		"tables of any width", "TABLE NO.  1| ID TIME DV PRED| 1 0 1 9|TABLE NO.  1| ID TIME DV PRED| 1 1 2 9", "",
		"1[0 1][1 2]",
	},
}
