package layout

// statisticsOffices are the World Bank, Eurostat, the OECD and others that follow SDMX.
var statisticsOffices = field{
	subjectNouns: "country countryname region geo refarea",
	dates:        "timeperiod period",
	values:       "obsvalue",
}
