package layout

// weather is what NOAA's daily records, Meteostat and loggers of air and water call their measures. Wind, rain and
// snow also name sources of power, or conditions.
var weather = field{
	quantities: "tmin tmax tavg tmean tobs mintemp maxtemp meantemp prcp precip snwd snowdepth snowfall awnd wspd " +
		"wdir wpgt winddirection windgust tsun dewpoint dewp cloudcover irradiance evaporation " +
		"salinity turbidity conductivity",
	companions: "wind gust rain snow sun sunshine radiation pres slp visibility",
}
