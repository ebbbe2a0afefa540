package ingest

import (
	"regexp"
	"strings"
	"unicode"
)

// The names that fields give their columns, the most telling first. They are compared as keys.
var (
	subjectNames = []map[string]bool{
		words("trackid track tracknumber trackindex trackno particle particleid trajectory trajectoryid traj trajid"),
		words("id subject subjectid subj subjid usubjid patient patientid participant participantid individual"),
		words("specimen animal rat mouse cell neuron sample plant tree person path series unit entity country countryname name region geo refarea"),
	}
	timeNames = []map[string]bool{
		words("positiont time t times elapsed elapsedtime"),
		words("timestamp datetime date timeperiod period"),
		words("second seconds sec minute minutes hour hours hr day days week weeks month months year years age timepoint tiempo temps zeit datum jahr"),
		frameNames,
	}
	frameNames = words("frame frames framenumber frameno slice step")
	valueNames = []map[string]bool{words("dv value values obsvalue val"), words("measurement response observation outcome")}

	// coordinateNames are never told apart by guessing, nor taken for subjects.
	coordinateNames = words("x y z positionx positiony positionz posx posy posz xpos ypos zpos")
	// indexNames head the row numbers that R and pandas add.
	indexNames = words("unnamed0 index level0 row rowname rownames rownumber")
	totalNames = words("total totals grandtotal sum mean average")
	// timePrefixes stand before a time in a header, as in day_7. R puts X before any name that is a number.
	timePrefixes = words("t time x y yr year day d week wk w month hour h hr min s sec age frame")
)

// flagColumns mark rows that hold no observation, in pharmacometric tables.
var flagColumns = []struct{ key, reason string }{{"evid", "EVID is not 0"}, {"mdv", "MDV is not 0"}}

func words(list string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(list) {
		set[word] = true
	}
	return set
}

var (
	bracketed  = regexp.MustCompile(`\s*[(\[].*[)\]]\s*$`)
	unitSuffix = regexp.MustCompile(`(?i)[ _./](ms|s|sec|seconds|min|minutes|h|hr|hours|d|days|weeks|years|nm|um|µm|mm|px)$`)
	// numberedName matches V1, day_7, t=0.5 and 24h.
	numberedName = regexp.MustCompile(`^([\pL_ .=#-]*?)[ _.=#-]*(\d+(?:[.,]\d+)?)\s*(\pL*)$`)
)

// key reduces a name to its letters and digits, without case or unit.
func key(name string) string {
	if len(name) > 100 {
		return name
	}
	if strings.ContainsAny(name, "([ _./") {
		name = unitSuffix.ReplaceAllString(bracketed.ReplaceAllString(name, ""), "")
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// unranked is the rank of a name that no list holds.
const unranked = 99

func rank(tiers []map[string]bool, key string) int {
	for i, tier := range tiers {
		if tier[key] {
			return i
		}
	}
	return unranked
}

// subjectRank also knows names such as mouse_id.
func subjectRank(name string) int {
	if r := rank(subjectNames, key(name)); r != unranked {
		return r
	}
	if lower := strings.ToLower(name); strings.HasSuffix(name, "ID") || strings.HasSuffix(name, "Id") || strings.HasSuffix(lower, "_id") || strings.HasSuffix(lower, " id") {
		return 1
	}
	return unranked
}

func isKnownName(name string) bool {
	k := key(name)
	return min(subjectRank(name), rank(timeNames, k), rank(valueNames, k)) != unranked || coordinateNames[k]
}
