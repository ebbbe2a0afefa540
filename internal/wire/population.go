package wire

// The parts of an estimate that describe what varies between the subjects.

// Effect describes one random quantity, over all subjects or in one group.
type Effect struct {
	Meaning string `json:"meaning"`
	Unit    string `json:"unit"`
	// Grid is geometric for a positive scale.
	Grid   Numbers `json:"grid"`
	Values Numbers `json:"values"`
	Lower  Numbers `json:"lower"`
	Upper  Numbers `json:"upper"`
	CDF    Numbers `json:"cdf"`

	Mean      Number            `json:"mean"`
	SD        Number            `json:"sd"`
	Quantiles map[string]Number `json:"quantiles"`
	VariesP   Number            `json:"varies_p"`
	Modes     []Mode            `json:"modes"`

	// The posteriors are in the order of Subjects.ID. A group has none of its own.
	PosteriorMean  Numbers `json:"posterior_mean,omitzero"`
	PosteriorLower Numbers `json:"posterior_lower,omitzero"`
	PosteriorUpper Numbers `json:"posterior_upper,omitzero"`

	// From a simulation: the true density on the grid, the error from it, and each subject's true value.
	Truth Numbers `json:"truth,omitzero"`
	ISE   *Number `json:"ise,omitzero"`
	True  Numbers `json:"true,omitzero"`
}

// Mode is a peak of a density, with the share of the mass between the valleys on either side.
type Mode struct {
	At    Number `json:"at"`
	Share Number `json:"share"`
	// Posterior has each track's chance of lying between those valleys, in the order of Subjects.ID. Only the modes of
	// all tracks together have it.
	Posterior Numbers `json:"posterior,omitzero"`
}

// Joint is the density of two random quantities. Values[i][j] is that at X[i] and Y[j].
type Joint struct {
	Names  [2]string `json:"names"`
	X      Numbers   `json:"x"`
	Y      Numbers   `json:"y"`
	Values []Numbers `json:"values"`
	// Lower and Upper are the band of Values, for tracks.
	Lower []Numbers `json:"lower,omitzero"`
	Upper []Numbers `json:"upper,omitzero"`
	// For sigma and diffusion the correlation is with the logarithm.
	Correlation   Number `json:"correlation"`
	CorrelationSE Number `json:"correlation_se"`
}

// Group describes the random quantities among one group's subjects.
type Group struct {
	Name     string             `json:"name"`
	Subjects int                `json:"subjects"`
	Random   map[string]*Effect `json:"random"`
}

// Contrast is a group's difference from the first, or a covariate's slope. For sigma and diffusion it is on the log
// scale.
type Contrast struct {
	Effect string `json:"effect"`
	Term   string `json:"term"`
	Value  Number `json:"value"`
	SE     Number `json:"se"`
	Lower  Number `json:"lower"`
	Upper  Number `json:"upper"`
	P      Number `json:"p"`
}

// Test asks whether the groups, or a covariate, make any difference to a random quantity.
type Test struct {
	Effect string `json:"effect"`
	Term   string `json:"term"`
	P      Number `json:"p"`
}

// SmoothCurve is a term of the drift that was estimated with no formula, and its band.
type SmoothCurve struct {
	Grid   Numbers `json:"grid"`
	Values Numbers `json:"values"`
	Lower  Numbers `json:"lower"`
	Upper  Numbers `json:"upper"`
	// Unit is that of Values.
	Unit string `json:"unit,omitzero"`
}
