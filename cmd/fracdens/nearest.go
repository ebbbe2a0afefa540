// This file guesses which name a mistyped one stands for.

package main

import (
	"slices"
	"strings"
)

// synonyms has the flag for each of the paper's symbols, and for other words that come to mind first.
var synonyms = map[string]string{
	"h": "hurst", "n": "subjects", "t": "horizon", "drift": "a", "phi": "effects", "distribution": "effects",
	"reps": "replicates", "samples": "replicates", "vary": "scenarios", "estimator": "methods",
	"estimators": "methods", "id": "subject", "figure": "plot",
}

// meantFlag is empty if no known flag is a synonym or near.
func meantFlag(name string, known []string) string {
	if meant := synonyms[strings.ToLower(name)]; slices.Contains(known, meant) {
		return meant
	}
	return nearest(name, known)
}

// nearest is empty if no known name is within two slips, or for a short name one.
func nearest(name string, known []string) (meant string) {
	const shortest, short = 3, 4 // letters
	least := 3
	switch {
	case len(name) < shortest:
		return ""
	case len(name) <= short:
		least = 2
	}
	for _, candidate := range known {
		if slips := editDistance(strings.ToLower(name), candidate); slips < least {
			meant, least = candidate, slips
		}
	}
	return meant
}

// editDistance is Levenshtein's: the fewest bytes to insert, delete or replace.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1) // row[j] is the distance from the part of a so far to b[:j].
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			replaced := diagonal
			if a[i] != b[j] {
				replaced++
			}
			diagonal = row[j+1]
			row[j+1] = min(replaced, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
