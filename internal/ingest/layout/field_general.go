package layout

// general is what people in any laboratory call their columns.
var general = field{
	subjectIDs:   "id subject subjectid subj participant participantid individual",
	subjectNouns: "specimen animal rat mouse cell neuron sample plant tree person path series unit entity name",

	times: "time t times elapsed elapsedtime",
	dates: "timestamp datetime date yyyymm yearmonth yyyymmdd",
	timeUnits: "second seconds sec minute minutes hour hours hr day days week weeks month months year years " +
		"age timepoint tiempo temps zeit datum jahr",
	frames: "step",

	unitColumns: "unit units uom timeunit timeunits",

	timeWords: "time day week month year hour minute visit cycle trial session epoch iteration",
	timeParts: map[part]string{
		partYear:       "year years yr yyyy jahr",
		partQuarter:    "quarter qtr",
		partMonth:      "month months mo mon monat",
		partWeek:       "week weeks wk",
		partDay:        "day days d dy dd tag doy dayofyear studyday",
		partHourMinute: "hhmm",
		partHour:       "hour hours h hr hh",
		partMinute:     "minute minutes min",
		partSecond:     "second seconds sec s",
	},

	values:   "value values val",
	measures: "measurement response observation outcome",

	quantities: "weight wt mass height ht length width diameter size bmi voltage current power capacity ph " +
		"concentration conc precipitation rainfall windspeed heartrate",
	surroundings: "humidity rh pressure",
	counters:     "no nr num number record recordno seq",
	units:        "g kg mg µg l ml µl v mv ma w pa kpa mmhg bpm hz",

	maybeEndpoints: "variable parameter measure metric channel",

	totals:       "total totals grandtotal sum mean average",
	summaries:    "avg median stdev stddev standarddeviation stderr standarderror variance",
	spreads:      "sd se sem std cv var n min max minimum maximum count ci err error",
	timePrefixes: "t time y yr year day d week wk w month hour h hr min s sec age",
}
