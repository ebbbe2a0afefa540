package naming

// This file lists the ways in which messages mention options.

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/fracdens/fracdens/internal/wire"
)

// phrases replaces what is true only of a JSON request, or only of HTTP.
var phrases = map[Style]*strings.Replacer{
	Parameters: strings.NewReplacer(ofRequests...),
	Flags: strings.NewReplacer(slices.Concat(ofRequests, []string{
		"; in a URL, write + as %2B", "",
		"; send a zip with a folder", "; give a folder",
		"; send trajectories, a simulation or a file", "; name a file that holds some",
		"only an estimate takes files; send a JSON request", "only estimate takes files of data; give one JSON request",
		"; send ", "; give ",
		"or send ", "or give ",
		"so send ", "so give ",
	})...),
}

var ofRequests = []string{
	"forecast.times (in the query, forecast_times) or an empty forecast", "forecast_times or forecast.threshold",
	"forecast.threshold (in the query, threshold)", "forecast.threshold",
	`{"Diet": {"!=": 1}}, or in a query as `, "",
	"must be [lower, upper], with null for an open end", "must be a lower and an upper end, as in support=0,inf",
	`effects, such as {"law": "normal", "mean": 1, "sd": 0.5}`, "a law for phi, such as effects=normal:mean=1,sd=0.5",
	`two names, such as ["phi", "lambda"]`, "two names, as in correlation=phi,lambda=0.5",
	"a law for it in random", "a law for it in the option law",
	"give it a law in random", "give it a law in the option law",
	"laws in the simulation's random", "laws in the option law",
	"simulation is missing; give subjects, horizon, steps, model",
	"there is nothing to draw; give subjects, horizon, steps, hurst",
	"set the model's noise to estimate", "set noise=estimate",
	"The input report lists", "The input report in json lists",
}

// rule restates what its pattern matches. It is given the match and its groups.
type rule struct {
	pattern *regexp.Regexp
	restate func(r *restatement, match []string) string
}

// patterns are the ways in which messages mention options.
type patterns struct {
	quoted, assignment, endOfClause *regexp.Regexp
	rules                           []rule
}

var grammar = sync.OnceValue(func() *patterns {
	names, byField := optionNames()
	oneOf := func(except ...string) string {
		kept := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(except, name) })
		return `(?:` + strings.Join(kept, "|") + `)`
	}
	var (
		option = oneOf()
		word   = oneOf("a", "b") // The first is also an article.
		number = `\d+(?:\.\d+)?(?:e[-+]?\d+)?`

		anyWord = regexp.MustCompile(`\b` + word + `\b`)
	)
	name := func(r *restatement, option string) string { return r.setAside(r.Name(option)) }
	// between names the option in the second of three groups.
	between := func(r *restatement, m []string) string { return m[1] + name(r, m[2]) + m[3] }
	// valued sets the option in the second group to the third.
	valued := func(r *restatement, m []string) string { return m[1] + r.setQuoted(m[2], m[3]) }

	g := &patterns{
		quoted:      regexp.MustCompile(`"(?:[^"\\]|\\.)*"…?`),
		assignment:  regexp.MustCompile(`(?:^| )(` + option + `)=`),
		endOfClause: regexp.MustCompile(`; |, or |, with | and where=|\. Left out|\.?$`),
	}
	add := func(pattern string, restate func(*restatement, []string) string) {
		g.rules = append(g.rules, rule{regexp.MustCompile(pattern), restate})
	}

	// set the option time to one of "t", "day"
	add(`set the option (`+option+`) to one of ((?:`+aside+`(?:, )?)+)`, func(r *restatement, m []string) string {
		var choices []string
		for _, candidate := range anyAside.FindAllString(m[2], -1) {
			choices = append(choices, r.setQuoted(m[1], candidate))
		}
		if strings.HasSuffix(m[2], ", ") { // More follows, such as an ellipsis.
			return "use " + strings.Join(choices, " or ") + ", "
		}
		return "use " + strings.Join(choices, " or ")
	})
	// input.group
	add(`\b[a-z]+\.[a-z_]+\b`, func(r *restatement, m []string) string {
		if own, isField := byField[m[0]]; isField {
			return name(r, own)
		}
		return m[0]
	})
	// with a = "-k*x"; give b = 1; Set noise to "estimate"; Give exposure: 0.01; give hurst 0.5
	add(`((?:with|give|it:) )(`+option+`) = (`+aside+`|`+number+`)`, valued)
	add(`([Ss]et )(`+word+`) to (`+aside+`|true|long)`, valued)
	add(`([Gg]ive |as |\()(hurst|exposure):? (`+number+`)`, valued)
	// the view msd; see the warnings in json
	add(`the view ([a-z_]+)`, func(r *restatement, m []string) string { return r.set("view", m[1]) })
	add(`\bin json\b`, func(r *restatement, _ []string) string { return "in " + r.set("format", "json") })
	// the option where
	add(`\bthe option (`+option+`)\b`, func(r *restatement, m []string) string {
		if r.Style == Parameters {
			return "the parameter " + m[1]
		}
		return name(r, m[1])
	})
	// set layout and time, or step; give hurst, sigma and the free names
	add(`\b([Ss]et|[Gg]ive|leave out|change) (`+word+`(?:(?:,? and|,? or|,) `+word+`)*)\b`,
		func(r *restatement, m []string) string {
			return m[1] + " " + anyWord.ReplaceAllStringFunc(m[2], func(own string) string { return name(r, own) })
		})
	// A method has a field effects too, and a law a field law.
	add(`\b([Ll]eave )(`+oneOf("effects")+`)( out)\b`, between)
	add(`\b((?:in|to|of) )(random)(\b)`, between)
	add(`\b((?:in|out of|with) )(value|ignore|a)([.;,] |\.?$)`, between)
	add(`\b(one )(where)( for)`, between)
	add(`(^|; )(`+oneOf("a", "b", "effects", "law")+`)( (?:is|names|must|converts) )`, between)
	// A name with an underscore can be nothing else.
	add(`(\b)(`+oneOf(slices.DeleteFunc(slices.Clone(names), hasUnderscore)...)+`)(\b)`, between)
	return g
})

func hasUnderscore(name string) bool { return strings.Contains(name, "_") }

// optionNames lists those of every kind of request, the longest first. byField has them by such as "input.group".
func optionNames() (names []string, byField map[string]string) {
	names, byField = []string{"format", "view", "effect", "width"}, map[string]string{}
	for _, option := range slices.Concat(wire.Options(wire.KindEstimate), wire.Options(wire.KindStudy)) {
		if !slices.Contains(names, option.Name) {
			names = append(names, option.Name)
		}
		byField[strings.ReplaceAll(option.Pointer[1:], "/", ".")] = option.Name
	}
	slices.SortStableFunc(names, func(a, b string) int { return len(b) - len(a) })
	return names, byField
}
