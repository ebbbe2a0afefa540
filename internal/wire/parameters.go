package wire

import (
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/fracdens/fracdens/internal/fault"
)

// Option is a field of a request that can also be a query parameter, or a flag of the same name.
type Option struct {
	Name, Pointer, Help string
	// convert turns the texts given for it into the field's JSON, or into an error.
	convert func(texts []string) any
}

// Options lists those of a kind of request.
func Options(kind Kind) []Option {
	switch kind {
	case KindEstimate:
		return slices.Concat(modelOptions("/model"), densityOptions, estimateOptions, inputOptions)
	case KindSimulate:
		return slices.Concat(modelOptions("/simulation/model"), simulationOptions)
	}
	return slices.Concat(
		modelOptions("/simulation/model"),
		simulationOptions,
		densityOptions[:len(densityOptions)-1],
		studyOptions,
	)
}

func modelOptions(at string) []Option {
	return []Option{
		{"a", at + "/a", "the drift, a formula in x and t, such as -lambda*x or smooth(x)", asText},
		{"b", at + "/b", "what the effect phi multiplies, a formula such as t^m (default 1)", asValue},
		{"sigma", at + "/sigma", "the scale of the noise, a formula such as s*sqrt(x)", asValue},
		{"random", at + "/random", "what differs between subjects: phi, names in a, sigma, hurst (default phi)", asNames},
		{"exposure", at + "/exposure", "how long the shutter is open, in the unit of time", asValue},
		{"calculus", at + "/calculus", "where sigma holds x: stratonovich (default) or ito", asText},
		{"hurst", at + "/hurst", "the Hurst index, between 0 and 1", asValue},
		{"noise", at + "/noise", `the standard deviation of measurement error, or in an estimate "estimate"`, asValue},
	}
}

var densityOptions = []Option{
	{"methods", "/methods", "a list of deconvolution, normal, f1, f2, f3, f4 (default deconvolution,f2)", asList},
	{"kernel", "/smoothing/kernel", "gaussian, epanechnikov, biweight or triweight", asText},
	{"order", "/smoothing/order", "the kernel's order: 2, 4 or 6", asValue},
	{"bandwidth", "/smoothing/bandwidth", "a number, sj, nrd0 or ucv", asValue},
	{"bin_width", "/smoothing/bin_width", "a number, fd or scott", asValue},
	{"grid_min", "/grid/min", "the grid's first point", asValue},
	{"grid_max", "/grid/max", "the grid's last point", asValue},
	{"grid_points", "/grid/points", "the number of points in the grid", asValue},
	{"support", "/support", "where the effects must lie, such as 0,1 or 0,inf", asList},
	{"level", "/level", "the level of bands and intervals (default 0.95)", asValue},
}

var estimateOptions = []Option{
	{"auto", "/auto", "chooses whatever else is left unsaid of the model", asValue},
	{"forecast_times", "/forecast/times", "a list of times or dates at which to forecast", asNames},
	{"forecast_quantiles", "/forecast/quantiles", "a list of those to forecast (default 0.05,0.5,0.95)", asList},
	{"forecast_seed", "/forecast/seed", "the seed of the forecast's paths", asValue},
	{"threshold", "/forecast/threshold", "a value, for the chance and the time of reaching it", asValue},
	{"weights", "/weights", "whether densities and shares count tracks (default) or steps", asText},
	{"highlight", "/highlight", "the id of a subject whose path stands out in the plots; may be repeated", asTexts},
}

var inputOptions = []Option{
	{"layout", "/input/layout", "long, rows (a row a subject) or columns (a column a subject)", asText},
	{"subject", "/input/subject", "the subject's column, by name or by position from 1", asText},
	{"time", "/input/time", "the time's column, or several such as year+month or day+time", asText},
	{"value", "/input/value", "the value's column, or a track's two or three, such as x,y", asColumns},
	{"scale", "/input/scale", "multiplies the values, as a pixel's size does: a number, or one a coordinate", asList},
	{"value_unit", "/input/value_unit", "what the values are in after scale, such as µm", asText},
	{"error", "/input/error", "the column of each point's measurement error, as a standard deviation", asText},
	{"cluster", "/input/cluster", "the column that names each track's cell or movie (default: its file)", asText},
	{"group", "/input/group", "the column that names each subject's group, or file or folder", asText},
	{"covariates", "/model/covariates", "a list of numeric columns that may shift the effects", asNames},
	{"step", "/input/step", "the time between observations, for a file with no times or with frame numbers", asValue},
	{"time_unit", "/input/time_unit", "the unit that dates are turned into (default days), or that step is in", asText},
	{"origin", "/input/origin", `"subject" restarts each subject's clock at 0`, asText},
	{"where", "/input/where", "keep the rows with, say, Diet!=1, Time>=10 or id=a|b; may be repeated", asTexts},
	{"leave_out", "/input/leave_out", "a subject to leave out, by its id in the answer; may be repeated", asTexts},
	{"ignore", "/input/ignore", "a list of columns to pass over", asTexts},
	{"missing", "/input/missing", "a list of further spellings of a missing value, such as BQL,-99", asSpellings},
	{"duplicates", "/input/duplicates", "for values at one time: error, mean, first or last", asText},
	{"transform", "/input/transform", `"log" takes logarithms of the values`, asText},
	{"sheet", "/input/sheet", "the workbook's sheet, by name or by position from 1, or the array of an .npz or .mat", asText},
	{"delimiter", "/input/delimiter", "one character, tab or whitespace", asText},
	{"decimal", "/input/decimal", "the decimal mark: . or ,", asText},
	{"day_first", "/input/day_first", "true if 01/02/2024 is the first of February", asValue},
	{"header", "/input/header", "true or false: whether the first row names the columns", asValue},
}

var simulationOptions = []Option{
	{"subjects", "/simulation/subjects", "the number of subjects", asValue},
	{"horizon", "/simulation/horizon", "the last time", asValue},
	{"steps", "/simulation/steps", "the number of even steps", asValue},
	{"times", "/simulation/times", "a list of times, in the place of horizon and steps", asList},
	{"x0", "/simulation/x0", "the starting value (default 0)", asValue},
	{"dimensions", "/simulation/dimensions", "the number of coordinates: 1 (default), 2 or 3", asValue},
	{"mean_steps", "/simulation/mean_steps", "the mean length of tracks that bleach, which steps then caps", asValue},
	{"missed", "/simulation/missed", "the share of frames in which a track is not seen", asValue},
	{"seed", "/simulation/seed", "the seed (default: drawn, and returned)", asValue},
	{"effects", "/simulation/effects", "the law of phi, such as normal:mean=1,sd=0.9, gamma:shape=2,scale=0.9, " +
		"lognormal:sdlog=0.5, t:df=3, uniform:min=0,max=2 or beta:alpha=2,beta=5; a mixture as JSON", asLaw},
	{"law", "/simulation/random", "another name's law, such as k=gamma:shape=2,scale=1; may be repeated", asNamedLaws},
	{"correlation", "/simulation/correlations", "of two names, such as phi,k=0.5; may be repeated", asCorrelations},
	{"groups", "/simulation/groups", "such as control or treated=normal:mean=2,sd=1; may be repeated", asGroups},
	{"covariate", "/simulation/covariates", "such as dose=uniform:max=2,slope.phi=0.3; may be repeated", asCovariates},
}

var studyOptions = []Option{
	{"replicates", "/replicates", "how many samples to simulate in each scenario", asValue},
	{"scenarios", "/scenarios", "values to compare, such as hurst=0.6,0.8 or effects=gamma:shape=2; " +
		"repeat it for every combination. It replaces the file's scenarios", asScenarios},
	{"curves", "/curves", "how many replicates' own densities to keep and draw (default 0)", asValue},
}

func asText(texts []string) any { return texts[len(texts)-1] }

// asValue takes what is JSON as JSON, and anything else as a string.
func asValue(texts []string) any {
	text := strings.TrimSpace(texts[len(texts)-1])
	switch lower := strings.ToLower(text); {
	case Raw(text).IsValid():
		return Raw(text)
	case lower == "true" || lower == "false": // As Python and R spell them
		return Raw(lower)
	}
	if number, err := strconv.ParseFloat(text, 64); err == nil && number-number == 0 {
		return Number(number)
	}
	return text
}

func asList(texts []string) any {
	if strings.HasPrefix(texts[0], "[") {
		return asValue(texts)
	}
	var list []any
	for entry := range strings.SplitSeq(strings.Join(texts, ","), ",") {
		if slices.Contains([]string{"", "none", "inf", "-inf"}, strings.ToLower(strings.TrimSpace(entry))) {
			entry = "null"
		}
		list = append(list, asValue([]string{entry}))
	}
	return list
}

// asColumns takes a JSON list of several, and leaves any other text whole, since a column may be called [Ca] or a,b.
func asColumns(texts []string) any {
	var list []Text
	if json.Unmarshal([]byte(texts[len(texts)-1]), &list) == nil && len(list) > 1 {
		return list
	}
	return asText(texts)
}

// asNames takes a JSON list, or names with commas between them.
func asNames(texts []string) any {
	if strings.HasPrefix(texts[0], "[") {
		return asValue(texts)
	}
	names := strings.Split(strings.Join(texts, ","), ",")
	for i, name := range names {
		names[i] = strings.TrimSpace(name)
	}
	return names
}

// asTexts leaves each text whole, for the field to take apart, unless it is a JSON list.
func asTexts(texts []string) any {
	var list, all []Text
	for _, text := range texts {
		if json.Unmarshal([]byte(text), &list) != nil || list == nil {
			list = []Text{Text(text)}
		}
		all = append(all, list...)
	}
	return all
}

// asSpellings is asNames that does not take [BQL] for a JSON list.
func asSpellings(texts []string) any {
	if strings.HasPrefix(texts[0], "[") && Raw(texts[0]).IsValid() {
		return asTexts(texts)
	}
	return strings.Split(strings.Join(texts, ","), ",")
}

// ParseRequest decodes a request, with the parameters laid over its document, which may be empty.
func ParseRequest(kind Kind, document []byte, parameters url.Values) (request Request, err error) {
	if len(document) == 0 {
		document = []byte("{}")
	}
	options := Options(kind)
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		i := slices.IndexFunc(options, func(o Option) bool { return o.Name == name })
		if i < 0 {
			var known []string
			if kind != KindSimulate {
				known = append(known, "effect")
			}
			for _, o := range options {
				known = append(known, o.Name)
			}
			return request, fault.New(
				fault.UnknownField,
				"the parameter %s is unknown; use format, view, width, %s",
				fault.Quote(name),
				strings.Join(known, ", "),
			)
		}
		if kind == KindStudy {
			if err := checkOneNumber(options[i], parameters[name]); err != nil {
				return request, err
			}
		}
		converted := options[i].convert(parameters[name])
		if err, isRefused := converted.(error); isRefused {
			return request, err
		}
		value, err := json.Marshal(converted, json.Deterministic(true))
		if err != nil {
			return request, fault.Invalid(options[i].Pointer, "the parameter %s is not valid UTF-8", name)
		}
		if document, err = set(document, "", strings.Split(options[i].Pointer, "/")[1:], value); err != nil {
			return request, err
		}
	}
	if err := Decode("", document, &request); err != nil {
		return request, err
	}
	return request, nil
}

func set(object Raw, pointer string, path []string, value Raw) (_ Raw, err error) {
	if len(path) == 0 {
		return value, nil
	}
	members := map[string]Raw{}
	if Given(object) {
		if err := Decode(pointer, object, &members); err != nil {
			return nil, err
		}
	}
	if members[path[0]], err = set(members[path[0]], pointer+"/"+path[0], path[1:], value); err != nil {
		return nil, err
	}
	return json.Marshal(members, json.Deterministic(true))
}
