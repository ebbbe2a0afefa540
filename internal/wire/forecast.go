package wire

// Forecasts, the choice of a model, and the check of paths that are simulated from the fit.

import (
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// ForecastRequest says what to forecast.
type ForecastRequest struct {
	// Times are numbers, or dates if the file has dates.
	Times     Texts    `json:"times,omitzero"`
	Quantiles Numbers  `json:"quantiles,omitzero"`
	Threshold *float64 `json:"threshold,omitzero"`
	Seed      *uint64  `json:"seed,omitzero"`
}

// Forecast holds quantiles of what will be measured, in the file's own units.
type Forecast struct {
	Times Numbers `json:"times"`
	// Dates has the same times, if the file has dates.
	Dates     []string `json:"dates,omitzero"`
	Quantiles Numbers  `json:"quantiles"`
	Threshold *float64 `json:"threshold,omitzero"`
	// Subjects[i][k] is of subject i at Times[k], and is null up to its last observation.
	Subjects [][]MaybeNumbers `json:"subjects"`
	// New is of a subject not yet seen, and is null before such a one would start.
	New     []MaybeNumbers  `json:"new"`
	Passage *Passage        `json:"passage,omitzero"`
	Groups  []GroupForecast `json:"groups,omitzero"`
}

// Passage says when the path first reaches the threshold.
type Passage struct {
	// Subjects[i][k] and New[k] are the chance that it has by Times[k].
	Subjects []Numbers   `json:"subjects"`
	New      Numbers     `json:"new"`
	Time     PassageTime `json:"time"`
	// Remaining is Time less each subject's last time, and is 0 for one that has reached it.
	Remaining []Numbers `json:"remaining"`
}

// PassageTime holds the quantiles of when, which are null past the last of the times.
type PassageTime struct {
	Subjects []Numbers `json:"subjects"`
	New      Numbers   `json:"new"`
}

// GroupForecast is for a subject of one group that is not yet seen. Passage and PassageTime need a threshold.
type GroupForecast struct {
	Name        string         `json:"name"`
	New         []MaybeNumbers `json:"new"`
	Passage     Numbers        `json:"passage,omitzero"`
	PassageTime Numbers        `json:"passage_time,omitzero"`
}

// MaybeNumbers is Numbers that is null in JSON if it is nil.
type MaybeNumbers []float64

// MarshalJSONTo writes the array or null.
func (list MaybeNumbers) MarshalJSONTo(enc *jsontext.Encoder) error {
	if list == nil {
		return enc.WriteToken(jsontext.Null)
	}
	return Numbers(list).MarshalJSONTo(enc)
}

// UnmarshalJSONFrom reads either.
func (list *MaybeNumbers) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if dec.PeekKind() == 'n' {
		*list = nil
		return dec.SkipValue()
	}
	return json.UnmarshalDecode(dec, (*Numbers)(list))
}

// Predictive holds quantiles over the subjects at some times, in the file's own units: Observed[k] of the data at
// Times[k], and Expected[k] of paths that are simulated from the fit.
type Predictive struct {
	Times     Numbers   `json:"times"`
	Quantiles Numbers   `json:"quantiles"`
	Observed  []Numbers `json:"observed"`
	Expected  []Numbers `json:"expected"`
	// Followed has the share of the subjects that were under observation at each time.
	Followed Numbers `json:"followed,omitzero"`
}

// Choice says which model was chosen.
type Choice struct {
	// Request gives the same fit, with the same data.
	Request ChosenRequest `json:"request"`
	Summary string        `json:"summary"`
	// Fits is false if even that model fails its checks.
	Fits bool `json:"fits"`
	// Candidates has the chosen one first, and then the runners-up.
	Candidates []Candidate `json:"candidates"`
	// Tried counts the models that were fitted, and Subjects those on which the candidates' BIC was found.
	Tried    int `json:"tried"`
	Subjects int `json:"subjects"`
}

// ChosenRequest holds the fields of a request that the choice has filled in.
type ChosenRequest struct {
	Model Model        `json:"model"`
	Input InputOptions `json:"input,omitzero"`
}

// Candidate is a model that was tried.
type Candidate struct {
	Model Model `json:"model"`
	// Transform is "log" or "".
	Transform   string `json:"transform"`
	Description string `json:"description"`
	BIC         Number `json:"bic"`
	// Weight is its share of the forecast, or without one, what the BIC gives it.
	Weight Number `json:"weight"`
}
