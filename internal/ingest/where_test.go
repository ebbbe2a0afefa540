package ingest

// This file holds samples of the options where, ignore and missing, and options that could be half understood.

const (
	threeDiets = "id,time,value,diet|a,0,1,1|a,5,2,1|a,10,3,1|b,0,4,2|b,5,5,2|b,10,6,2|c,0,7,3|c,5,8,3|c,10,9,3"
	dietA      = "a[0 5 10][1 2 3]"
	dietB      = "b[0 5 10][4 5 6]"
	dietC      = "c[0 5 10][7 8 9]"
	dated      = "id,date,value|a,30/01/2024,1|a,31/01/2024,2|a,01/02/2024,3|a,02/02/2024,4"
)

var whereSamples = []sample{
	{"unequal", threeDiets, "where=diet!=1", dietB + " " + dietC},
	{"unequal, as in SQL", threeDiets, "where=diet<>1", dietB + " " + dietC},
	{"two equals signs, and spaces", threeDiets, "where=diet == 2", dietB},
	{"none of two", threeDiets, "where=diet!=1|3", dietB},
	{"below", threeDiets, "where=diet<2", dietA},
	{"a range", threeDiets, "where=diet>1&where=diet<=2", dietB},
	{"the time", threeDiets, "where=Time>=5&where=id=a", "a[5 10][2 3]"},
	{"the value", threeDiets, "where=value>7", "c[5 10][8 9]"},
	{"one of two ids", threeDiets, "where=id=a|c", dietA + " " + dietC},
	{"repeated", threeDiets, "where=id=a&where=id=b|c", dietA + " " + dietB + " " + dietC},
	{"quoted", threeDiets, "where=id!='a'", dietB + " " + dietC},
	{"JSON beside a condition", threeDiets, `where={"diet":{">":1}}&where=id!=c`, dietB},
	{"text", "id,t,x|r2,0,1|r2,1,2|r10,0,3|r10,1,4", "where=id>r9", "r10[0 1][3 4]"},
	{"a value with a sign", "id,t,x,k|a,0,1,<5|a,1,2,<5|a,2,9,>5", "where=k=<5", "a[0 1][1 2]"},
	{"dates", dated, "where=date>=2024-01-31&where=date<02/02/2024", "a[0 1][2 3]"},
	{"a date in another spelling", dated, "where=date!=2024-01-31", "a[0 2 3][1 3 4]"},
	{"compact dates", "date,x|20240130,1|20240131,2|20240201,3", "where=date>2024-01-30", "file[0 1][2 3]"},
	{"durations", "t;x|Day 2;1|Day 7;2|Day 14;3", "where=t>=1 week", "file[7 14][2 3]"},
	{"decimal commas", "t;x|0,125;1|1,125;2|2,5;3", "where=t>1", "file[1.125 2.5][2 3]"},
	{"a missing cell has no order", "t,x,k|0,1,1|1,2,NA|2,3,1", "where=k<5&value=x", "file[0 2][1 3]"},
	{"an unnamed id", "Chick,day,mass|1,0,5|1,1,6|2,0,7|2,1,9|3,0,1|3,1,2", "where=Chick>1", "2[0 1][7 9] 3[0 1][1 2]"},
	{"one id beside a label", "id,arm,t,x|a,p,0,1|a,p,1,2|b,p,0,3|b,p,1,5", "where=id=b", "b[0 1][3 5]"},
	{"one id, two measures", "id,t,p,q|a,0,1,5|a,1,2,7|b,0,3,1|b,1,5,2", "where=id=b", "?could hold the value"},
	{"one id, two eyes", "id,eye,t,x|a,L,0,1|a,L,1,2|a,R,0,3|a,R,1,5", "where=id=a", "L[0 1][1 2] R[0 1][3 5]"},
	{
		"a kind of row", "Tier,day,kind,x|p,0,u,1|p,0,v,9|p,1,u,2|p,1,v,9|q,0,u,3|q,0,v,9|q,1,u,5|q,1,v,9",
		"where=kind!=v", "p[0 1][1 2] q[0 1][3 5]",
	},
	{"a flag is no subject", "t,a,b,ok|0,1,3,1|1,9,9,0|2,2,5,1", "where=ok!=0", "a[0 2][1 2] b[0 2][3 5]"},
	{"rows", "rat,0,1|a,1,2|b,3,5|c,4,4", "where=rat!=b", "a[0 1][1 2] c[0 1][4 4]"},
	{
		"ids given once", "id,t,x|a,0,1|,1,2|,2,3|b,0,4|,1,5|,2,6", "where=t>0",
		"a[1 2][2 3] b[1 2][5 6] !ids_filled_down",
	},
	{"on ids given once", "id,t,x|a,0,1|,1,2|b,0,4|,1,5", "where=id!=b", "?fill the ids in"},
	{"a mistyped value", threeDiets, "where=id=a|z", dietA + " !where_unmatched"},
	{"a list with commas", threeDiets, "where=id!=a,b", dietA + " " + dietB + " " + dietC + " !where_unmatched"},
	{"numbers with commas", threeDiets, "where=diet!=1,2", "?where=diet!=1|2"},
	{"numbers as in R", threeDiets, "where=diet=c(1, 3)", "?where=diet=1|3"},
	{"numbers with or", threeDiets, "where=diet!=1 or 2", "?where=diet!=1|2"},
	{"numbers from and to", threeDiets, "where=diet=1-2", "?where=diet>=1 and where=diet<=2"},
	{"a second condition", threeDiets, "where=diet!=1 and time>5", "?where=diet!=1 and where=time>5"},
	{"a decimal comma", "t;x;k|0;1;1|1;2;1,2|2;3;2", "where=k!=1,2&value=x", "file[0 2][1 3]"},
	{"a word among numbers", threeDiets, "where=value!=<0.1&where=id=a", dietA + " !where_unmatched"},
	{"nothing left", threeDiets, "where=diet=>1", `?no row has ">1" in column "diet"`},
	{"two conditions in one", threeDiets, "where=time>=1 and time<5", "?holds numbers, which cannot be compared"},
	{"a number for a date", dated, "where=date>2023", "?give a date such as"},
	{"an operator in the name", threeDiets, `where={"diet!":1}`, "?write a comparison as"},

	{"ignore", "t,a,b,blank,blank|0,1,3,0,0|1,2,5,0,1", "ignore=blank", "a[0 1][1 2] b[0 1][3 5]"},
	{"ignore several", "id,t,p,q,r|a,0,1,2,3|a,1,2,4,6", "ignore=p,5", "a[0 1][2 4]"},
	{"ignore a time", "id,0,1,2|a,1,9,2", "ignore=1", "a[0 2][1 2]"},
	{"ignore no column", threeDiets, "ignore=sex", `?there is no column "sex"`},
	{"ignore the value", threeDiets, "ignore=value&value=3", "?both ignored and named"},
	{"missing", "id,t,x|a,0,bql|a,1,BQL|a,2,BQL|a,3,1|a,4,-9.9E+01|a,5,2", "missing=BQL,-99", "a[3 5][1 2]"},
	{"missing is for no time", "t,a,b|0,1,0|1,0,3|2,2,5", "missing=0", "a[0 2][1 2] b[1 2][3 5]"},
	{"a word that is not listed", threeDiets + "|c,15,ND,3", "", "?list it in the option missing"},
	{"a code", "id,t,x|a,0,1|a,1,-999.9", "", "a[0 1][1 -999.9] !missing_code"},
	{"a value like a code", "id,t,x|a,0,-97|a,1,-99", "", "a[0 1][-97 -99]"},

	{"a plus that became a space", "cage,rat,t,x|A,1,0,1|A,1,1,2", "subject=cage+rat", "A/1[0 1][1 2]"},
	{"a formula for a column", threeDiets, "value=-value", "?there is no column"},
	{"another unit", "id,Time (s),x|a,0,1|a,1,2", "time=Time (h)", "?there is no column"},
	{"a unit that is not known", dated, "time_unit=m", `?"m" is not known`},
	{"a unit's short name", dated, "time_unit=hrs", "a[0 24 48 72][1 2 3 4]"},
	{"a value that rows lack", "id,0,1|a,1,2", "value=mass", "a[0 1][1 2] !option_unused"},
	{
		"the subject for the group", "mass,Time,Chick,Diet|5,0,1,1|6,1,1,1|7,0,2,1|9,1,2,1|1,0,3,2|2,1,3,2",
		"group=Chick",
		`?"Chick" names the subjects, so each group would have only one; set the option group to one of "Diet"`,
	},
}
