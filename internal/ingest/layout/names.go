package layout

// This file looks the names of columns up in the vocabulary.

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/fracdens/fracdens/internal/ingest/cell"
)

// A name may end in a unit: Time (s), Time [s] or time_s.
var (
	bracketed  = regexp.MustCompile(`\s*[(\[].*[)\]]\s*$`)
	unitSuffix = regexp.MustCompile(
		`(?i)[ _./](ms|s|sec|seconds|min|minutes|h|hr|hours|d|days|weeks|years|nm|um|µm|mm|px)$`)
)

// longestName is the most bytes in a title that may be a known name.
const longestName = 100

// withoutUnit drops what stands in brackets at a name's end, and unitIn returns it.
func withoutUnit(name string) string {
	if len(name) > longestName || !strings.ContainsAny(name, "([") {
		return name
	}
	return bracketed.ReplaceAllString(name, "")
}

func unitIn(name string) string { return strings.Trim(name[len(withoutUnit(name)):], " ([])") }

// key is the form of a name that the vocabulary has.
func key(name string) string {
	const domainLetters = 2
	k := reduced(name)
	if len(k) > domainLetters && known.afterDomain[k[domainLetters:]] {
		return k[domainLetters:]
	}
	for _, inner := range known.withinNames {
		if len(k) > len(inner) && strings.HasSuffix(strings.TrimRight(k, cell.Digits), inner) {
			return inner
		}
	}
	return k
}

// reduced keeps a name's letters and digits, without case or unit.
func reduced(name string) string {
	isPlain := !strings.ContainsFunc(name, func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') })
	if isPlain || len(name) > longestName {
		return name
	}
	if strings.ContainsAny(name, "([ _./") {
		name = unitSuffix.ReplaceAllString(withoutUnit(name), "")
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

func rankIn(ranks map[string]rank, name string) rank {
	if r, ok := ranks[key(name)]; ok {
		return r
	}
	return unranked
}

// subjectRankOf also knows names such as mouse_id and wellID.
func subjectRankOf(name string) rank {
	if r := rankIn(known.subjects, name); r != unranked {
		return r
	}
	endsInID := endsInAny(name, "ID", "Id") || endsInAny(strings.ToLower(name), "_id", " id")
	if endsInID && !known.notSubjects[key(name)] {
		return rankSubjectID
	}
	return unranked
}

func endsInAny(name string, endings ...string) bool {
	return slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(name, ending) })
}

func isKnownName(name string) bool {
	best := min(subjectRankOf(name), rankIn(known.times, name), rankIn(known.values, name))
	_, isCoordinate := known.coordinates[key(name)]
	return best != unranked || isCoordinate
}

// NamesMovies reports whether a title is that of a column of recordings.
func NamesMovies(title string) bool { return known.movies[key(title)] }

// NamesEndpoints reports whether a title may be that of a column that says what each row measured, and whether it
// must be.
func NamesEndpoints(title string) (may, must bool) {
	must = known.endpoints[key(title)]
	return must || known.maybeEndpoints[key(title)], must
}

// IsNote reports whether a row, which is given by its first cells, is one that a program writes between the data.
func IsNote(first, second string) bool {
	return slices.ContainsFunc(known.notes, func(note string) bool {
		word, rest, _ := strings.Cut(note, " ")
		return strings.HasPrefix(first, note) || first == word && second == rest
	})
}

// IsTotal reports whether a row's label says that it sums up the others.
func IsTotal(label string) bool {
	const longest = len("gesamtergebnis:")
	return len(label) <= longest && known.totals[strings.ToLower(strings.Trim(label, ": "))]
}

func (t *table) subjectRank(j int) rank { return subjectRankOf(t.title(j)) }
func (t *table) timeRank(j int) rank    { return rankIn(known.times, t.title(j)) }
func (t *table) valueRank(j int) rank   { return rankIn(known.values, t.title(j)) }

func (t *table) namedAsSubject(j int) bool { return t.subjectRank(j) != unranked }
func (t *table) namedAsTime(j int) bool    { return t.timeRank(j) != unranked }
func (t *table) namedAsValue(j int) bool   { return t.valueRank(j) != unranked }

// namedAsID leaves out the nouns, since a column called cell or rat may also hold that one's values.
func (t *table) namedAsID(j int) bool { return t.subjectRank(j) <= rankSubjectID }

// columnsKeyed lists the columns whose name has one of the keys.
func (t *table) columnsKeyed(wanted ...string) []int {
	return t.firstColumnsWhere(func(j int) bool { return slices.Contains(wanted, key(t.title(j))) })
}

// bestRanked keeps the columns of the lowest rank, or none if all are unranked.
func bestRanked(columns []int, rankOf func(j int) rank) (best []int) {
	lowest := unranked
	for _, j := range columns {
		switch r := rankOf(j); {
		case r < lowest:
			lowest, best = r, []int{j}
		case r == lowest && r != unranked:
			best = append(best, j)
		}
	}
	return best
}
