package layout

// general is what people in any laboratory call their columns.
var general = field{
	subjectIDs:   "id subject subjectid subj participant participantid individual",
	subjectNouns: "specimen animal rat mouse cell neuron sample plant tree person path series unit entity name",

	times: "time t times elapsed elapsedtime",
	dates: "timestamp datetime date",
	timeUnits: "second seconds sec minute minutes hour hours hr day days week weeks month months year years " +
		"age timepoint tiempo temps zeit datum jahr",
	frames: "step",

	values:   "value values val",
	measures: "measurement response observation outcome",

	totals:       "total totals grandtotal sum mean average",
	timePrefixes: "t time y yr year day d week wk w month hour h hr min s sec age",
}
