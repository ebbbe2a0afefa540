package wire

// The parts of an estimate that only tracks have.

// Tracks says how they were fitted, and holds some for drawing.
type Tracks struct {
	// Frame is the time Δ from one frame to the next, at which diffusion is given.
	Frame      Number `json:"frame"`
	Dimensions int    `json:"dimensions"`
	// Weights is "tracks" or "steps": what the densities and shares count.
	Weights string `json:"weights"`
	// LengthUnit and TimeUnit are the file's, or else plain words that stand for them.
	LengthUnit string `json:"length_unit"`
	TimeUnit   string `json:"time_unit"`
	// Clusters counts the files, cells or movies that are the unit of the contrasts' errors. It is 0 if tracks are.
	Clusters int `json:"clusters,omitzero"`
	// Plane has the first two coordinates of some tracks, from all over the list.
	Plane []PlaneTrack `json:"plane,omitzero"`
}

// PlaneTrack is a track, thinned for drawing.
type PlaneTrack struct {
	// Subject is its index in Subjects.ID.
	Subject int     `json:"subject"`
	X       Numbers `json:"x"`
	Y       Numbers `json:"y"`
}

// MSD is the mean squared displacement over all pairs of points at each lag, summed over the coordinates.
type MSD struct {
	// Group is empty for all tracks.
	Group    string  `json:"group,omitzero"`
	Lags     Numbers `json:"lags"`
	Observed Numbers `json:"observed"`
	// Expected is the model's for the same pairs, with localisation error and blur.
	Expected Numbers `json:"expected"`
	// SE is the standard error of Observed less Expected, from the scatter between tracks.
	SE Numbers `json:"se"`
}
