package ingest

// This file holds samples of columns that are no subjects, and headers that name both a measure and a subject.

const twoColumns = "a[0 1][1 2] b[0 1][3 5]"

var measureSamples = []sample{
	{"summaries", "t,a,b,Mean,SD,n|0,1,3,2,1,2|1,2,5,3.5,2,2", "", twoColumns + " !columns_left_out"},
	{"states", "t,SD,TX,Average|0,1,3,2|1,2,5,3.5", "", "SD[0 1][1 2] TX[0 1][3 5] !columns_left_out !mixed_columns"},
	{"German summaries", "Zeit;a;b;Mittelwert;Stabw|0;1;3;2;1|1;2;5;3,5;2", "", twoColumns + " !columns_left_out"},
	{"French summaries", "t,a,b,Moyenne,Écart-type|0,1,3,2,1|1,2,5,3.5,2", "", twoColumns + " !columns_left_out"},
	{"Italian rows", "id,0,1|a,1,2|b,3,5|c,1,1|Media,2,3|Dev.St.,1,2", "", twoColumns + " c[0 1][1 1] !rows_left_out"},
	{"a Dutch total", "t,a,b|0,1,3|1,2,5|Totaal,3,8", "", twoColumns + " !rows_left_out"},
	{"a mean or a medium", "t,a,Media|0,1,3|1,2,5", "", "a[0 1][1 2] Media[0 1][3 5] !mixed_columns"},
	{"a sum or a place", "id,0,1|Ain,1,2|Somme,3,5", "", "Ain[0 1][1 2] Somme[0 1][3 5] !mixed_rows"},
	{"weather", "date,tmin,tmax,prcp,wind|2024-01-01,1,7,0,3|2024-01-02,2,9,1,4", "", "?could hold the value"},
	{"sources of power", "t,wind,sun|0,1,3|1,2,5", "", "wind[0 1][1 2] sun[0 1][3 5]"},
	{"gases", "t,O2 %,CO2 %,A1,A2|0,20,5,1,3|1,19,4,2,5", "", "A1[0 1][1 2] A2[0 1][3 5] !columns_left_out"},
	{"bare gases", "t,O2,CO2,A1,A2|0,20,5,1,3|1,19,4,2,5", "", "A1[0 1][1 2] A2[0 1][3 5] !columns_left_out"},
	{"small gases", "t,o2 %,co2 %,a1,a2|0,20,5,1,3|1,19,4,2,5", "", "a1[0 1][1 2] a2[0 1][3 5] !columns_left_out"},
	{"wells like gases", "t,N2,O2|0,1,3|1,2,5", "", "N2[0 1][1 2] O2[0 1][3 5]"},
	{"a gas among rows", "well,0,1|O2 %,20,19|A1,1,2|A2,3,5", "", "A1[0 1][1 2] A2[0 1][3 5] !rows_left_out"},
	{"among wells", "t,A1,A2,Gain|0,1,3,7|1,2,5,8", "", "A1[0 1][1 2] A2[0 1][3 5] Gain[0 1][7 8] !mixed_columns"},
	{"only summaries", "t,Mean,SD|0,1,3|1,2,5", "", "?could hold the value"},
	{"rows of summaries", "id,0,1|a,1,2|b,3,5|Mean,2,3.5|SD,1,2", "", twoColumns + " !rows_left_out"},
	{
		"a counter and a temperature", "Cycle,t,Temp (°C),a,b|1,0,30,1,3|2,1,31,2,5", "",
		twoColumns + " !columns_left_out",
	},
	{"temperatures", "t,Temp (a),Temp (b)|0,1,3|1,2,5", "", "Temp (a)[0 1][1 2] Temp (b)[0 1][3 5]"},
	{"a second time", "t,fed (min),a,b|0,10,1,3|1,70,2,5", "", twoColumns + " !columns_left_out"},
	{
		"a share", "Date,Open,High,Low,Close,Volume|2024-01-02,1,2,1,2,70|2024-01-03,2,4,2,3,90", "",
		"?could hold the value",
	},
	{"doses", "t,control,low,high|0,1,3,4|1,2,5,4", "", "control[0 1][1 2] low[0 1][3 5] high[0 1][4 4]"},
	{
		"measures, told to be subjects", "t,weight,height|0,1,3|1,2,5", "layout=columns",
		"weight[0 1][1 2] height[0 1][3 5]",
	},
	{"one track", "frame,x,y,mass,size|0,1,3,7,7|1,2,5,8,9", "", "?could hold the value"},
	{"two units", "t,p (g),q (cm)|0,1,3|1,2,5", "", "p (g)[0 1][1 2] q (cm)[0 1][3 5] !mixed_columns"},
	{"a station", "id,t,lat,lon,rain|a,0,50.5,8.5,1|a,1,50.5,8.5,2", "", "a[0 1][1 2]"},
	{"a summary among words", "t,a,b,Group mean|0,1,3,2|1,2,5,3.5", "", twoColumns + " !columns_left_out"},
	{"groups' means", "t,a mean,b mean|0,1,3|1,2,5", "", "a mean[0 1][1 2] b mean[0 1][3 5]"},
	{"a spread alone", "t,a,SD|0,1,3|1,2,5", "", "a[0 1][1 2] SD[0 1][3 5] !mixed_columns"},
	{"a temperature among words", "t,Room temperature,a,b|0,30,1,3|1,31,2,5", "", twoColumns + " !columns_left_out"},
	{"a share from R", "t,K.Open,K.High,K.Low,K.Close|0,1,2,1,2|1,2,4,2,3", "", "?could hold the value"},
	{"a share with few known names", "t,Price,Open,High,Low|0,1,2,1,2|1,2,4,2,3", "", "?could hold the value"},
	{"times for each subject", "Time,a,Time.1,b|0,1,0.5,3|1,2,1.5,5", "", "?times of their own"},
	{"the same times again", "Time,a,Time.1,b|0,1,0,3|1,2,1,5", "", twoColumns + " !columns_left_out"},
	{"nested labels", "Dog,Side,t,value|1,R,0,1|1,R,1,2|1,L,0,3|1,L,1,5|2,R,0,1|2,R,1,2", "", "?set subject=Side+Dog"},
	{"replicates", "t,wt,wt|0,1,3|1,2,5", "", "wt[0 1][1 2] wt (2)[0 1][3 5] !ids_numbered"},

	{"pairs", "t,x1,y1,x2,y2|0,1,6,3,8|1,2,7,5,9", "", `?set the option value to one of "x", "y"`},
	{"pairs, one coordinate", "t,x1,y1,x2,y2|0,1,6,3,8|1,2,7,5,9", "value=y", "1[0 1][6 7] 2[0 1][8 9]"},
	{"pairs, one column", "t,x1,y1,x2,y2|0,1,6,3,8|1,2,7,5,9", "value=y2", "file[0 1][8 9]"},
	{
		"pairs of limbs", "t,a_x,a_y,b_x,b_y|0,1,6,3,8|1,2,7,5,9|2,,,6,9", "value=x,y",
		"a[0 1][1 2][6 7] b[0 1 2][3 5 6][8 9 9]",
	},
	{"pairs with one name", "t,x,y,x,y|0,1,6,3,8|1,2,7,5,9", "value=x", "1[0 1][1 2] 2[0 1][3 5]"},
	{"means and spreads", "t,a_mean,a_sd,b_mean,b_sd|0,1,6,3,8|1,2,7,5,9", "value=mean", twoColumns},
	{"arms", "t,c1,c2,d1,d2|0,1,6,3,8|1,2,7,5,9", "", "c1[0 1][1 2] c2[0 1][6 7] d1[0 1][3 5] d2[0 1][8 9]"},
	{
		"tickers above the prices",
		"Ticker,a,a,b,b|Price,Open,Close,Open,Close|Date,,,,|2024-01-02,9,1,9,3|2024-01-03,9,2,9,5", "value=Close",
		twoColumns,
	},
	{
		"merged cells", ",Close,,Volume,|,a,b,a,b|Date,,,,|2024-01-02,1,3,9,9|2024-01-03,2,5,9,9", "value=Close",
		twoColumns,
	},
	{"no price named", "Price,Close,Volume|Ticker,a,a|Date,,|2024-01-02,1,9|2024-01-03,2,9", "", `?"Close", "Volume"`},
	{
		"two rows of unknown names", "t,u,u,v,v|,p,q,p,q|0,1,6,3,8|1,2,7,5,9", "",
		"u p[0 1][1 2] u q[0 1][6 7] v p[0 1][3 5] v q[0 1][8 9] !mixed_columns",
	},
	{
		"rows of two measures", "id,wt_0,wt_4,ht_0,ht_4|a,1,2,8,9", "value=wt",
		"a[0 4][1 2] !columns_left_out !layout_guessed",
	},

	{
		"Eurostat",
		"freq,unit,geo\\TIME_PERIOD\t2020 \t2021 |A,PC,AA\t1.5 p\t2 bu|A,NR,AA\t70 \t: c|A,NR,BB\t80 e\t90 ", "",
		"A,PC,AA[2020 2021][1.5 2] A,NR,BB[2020 2021][80 90] !mixed_rows !subjects_left_out",
	},
	{
		"Eurostat, one unit", "unit,geo\\time\t2021 \t2020 |PC,AA\t2 p\t1.5 |NR,AA\t70 \t60 ", "where=unit=PC",
		"PC,AA[2020 2021][1.5 2]",
	},
}
