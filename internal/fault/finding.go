package fault

import "strings"

// Finding is what a warning's maker knows beyond its code. The service needs it to work out the mend.
type Finding struct {
	// Cause tells apart the warnings that share a code.
	Cause Cause
	// Quantity is the random quantity that the warning is about.
	Quantity string
	// Name is that of a column, or one that the formulas do not use yet.
	Name string
	// advice is the end of the message, which says what to do.
	advice string
}

// Cause is a case within a code.
type Cause int

// The causes, by code.
const (
	_ Cause = iota

	// NoiseExplains is of drift_suspected: beside measurement error the drift gains nothing.
	NoiseExplains

	// HurstHigh, HurstLow and NoiseAtZero are of parameter_at_bound.
	HurstHigh
	HurstLow
	NoiseAtZero

	// These are of no_heterogeneity.
	Shared         // All subjects may share the quantity.
	TooAlike       // The estimates differ less than the model's noise would make them.
	HiddenByMemory // H is so high that the noise could hold the differences.

	// AsSlope is of column_explains_effects: the column does so as a number.
	AsSlope
)

// Found returns the warning with its finding. Call it before Advised.
func Found(w Warning, finding Finding) Warning {
	w.finding = finding
	return w
}

// FindingOf is zero for a warning whose code says it all.
func FindingOf(w Warning) Finding { return w.finding }

// Advised ends the message with some advice, in the place of any that it was given before.
func Advised(w Warning, advice string) Warning {
	w.Message = strings.TrimSuffix(w.Message, w.finding.advice)
	w.finding.advice = ""
	if advice != "" {
		w.finding.advice = " " + advice
	}
	w.Message += w.finding.advice
	return w
}
