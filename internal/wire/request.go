// Package wire holds the JSON documents of the API, which openapi.yaml describes.
package wire

import (
	"math"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/fracdens/fracdens/internal/fault"
)

// Kind is a kind of request.
type Kind string

// The kinds, which are also the names of their routes and subcommands.
const (
	KindEstimate Kind = "estimate"
	KindSimulate Kind = "simulate"
	KindStudy    Kind = "study"
)

// Raw is a field that has several forms. The service decodes it once it knows which.
type Raw = jsontext.Value

// Request is a request of any kind, without its trajectories. It is the one declaration of a request's fields:
// fields.go derives every list of them from the tags.
//
//   - kinds lists the kinds of request that take the field.
//   - beside:"data" marks a field that needs trajectories or a file.
//   - beside:"echo" marks one that is ignored beside trajectories, so that simulate's answer is a valid request.
type Request struct {
	Simulation *Simulation      `json:"simulation,omitzero" kinds:"estimate simulate study"`
	Model      *Model           `json:"model,omitzero" kinds:"estimate study"`
	Methods    Raw              `json:"methods,omitzero" kinds:"estimate study"`
	Smoothing  Smoothing        `json:"smoothing,omitzero" kinds:"estimate study"`
	Grid       Grid             `json:"grid,omitzero" kinds:"estimate study"`
	Support    []*float64       `json:"support,omitzero" kinds:"estimate study"`
	Level      *float64         `json:"level,omitzero" kinds:"estimate"`
	Auto       bool             `json:"auto,omitzero" kinds:"estimate"`
	Forecast   *ForecastRequest `json:"forecast,omitzero" kinds:"estimate"`
	Weights    string           `json:"weights,omitzero" kinds:"estimate"`
	Highlight  []Text           `json:"highlight,omitzero" kinds:"estimate"`
	Input      InputOptions     `json:"input,omitzero" kinds:"estimate" beside:"data"`
	Replicates *Count           `json:"replicates,omitzero" kinds:"study"`
	Scenarios  []Scenario       `json:"scenarios,omitzero" kinds:"study"`
	Curves     Count            `json:"curves,omitzero" kinds:"study"`
	Effects    Raw              `json:"effects,omitzero" kinds:"estimate" beside:"echo"`
	Random     Raw              `json:"random,omitzero" kinds:"estimate" beside:"echo"`
	Seed       *uint64          `json:"seed,omitzero" kinds:"estimate" beside:"echo"`
}

// Simulation says which paths to draw.
type Simulation struct {
	Subjects *Count   `json:"subjects,omitzero"`
	Horizon  *float64 `json:"horizon,omitzero"`
	Steps    *Count   `json:"steps,omitzero"`
	Times    Numbers  `json:"times,omitzero"`
	X0       float64  `json:"x0,omitzero"`
	Seed     *uint64  `json:"seed,omitzero"`
	Model    Model    `json:"model"`
	Effects  Raw      `json:"effects,omitzero"`

	// Random holds the laws of what varies beside φ, by name.
	Random       map[string]Raw       `json:"random,omitzero"`
	Correlations []Correlation        `json:"correlations,omitzero"`
	Groups       []SimulatedGroup     `json:"groups,omitzero"`
	Covariates   map[string]Covariate `json:"covariates,omitzero"`
	Recording
}

// Recording says how tracks are recorded. A simulation has it, and so has a scenario.
type Recording struct {
	Dimensions *Count `json:"dimensions,omitzero"`
	// MeanSteps is the mean of a track's geometric number of steps, before the simulation's own number caps it.
	MeanSteps *float64 `json:"mean_steps,omitzero"`
	// Missed is the share of the frames within a track in which it is not seen.
	Missed *float64 `json:"missed,omitzero"`
}

// Correlation is that of two random quantities' normal scores.
type Correlation struct {
	Names []string `json:"names"`
	Value *float64 `json:"value"`
}

// SimulatedGroup holds the laws in which a group differs from its simulation.
type SimulatedGroup struct {
	Name    Text           `json:"name"`
	Effects Raw            `json:"effects,omitzero"`
	Random  map[string]Raw `json:"random,omitzero"`
}

// Covariate is a number that each simulated subject draws, and that shifts the quantities in Slopes.
type Covariate struct {
	Law    Raw               `json:"law,omitzero"`
	Slopes map[string]Number `json:"slopes,omitzero"`
}

// Scenario overrides parts of a study's simulation.
type Scenario struct {
	Subjects *Count   `json:"subjects,omitzero"`
	Horizon  *float64 `json:"horizon,omitzero"`
	Steps    *Count   `json:"steps,omitzero"`
	Hurst    *float64 `json:"hurst,omitzero"`
	Effects  Raw      `json:"effects,omitzero"`
	Exposure *float64 `json:"exposure,omitzero"`
	Noise    *float64 `json:"noise,omitzero"`
	Recording

	// Random and Covariates override name by name, and the lists whole.
	Random       map[string]Raw       `json:"random,omitzero"`
	Correlations []Correlation        `json:"correlations,omitzero"`
	Groups       []SimulatedGroup     `json:"groups,omitzero"`
	Covariates   map[string]Covariate `json:"covariates,omitzero"`
}

// Model is the equation.
type Model struct {
	A     Raw      `json:"a,omitzero"`
	B     Raw      `json:"b,omitzero"`
	Sigma Raw      `json:"sigma,omitzero"`
	Hurst *float64 `json:"hurst,omitzero"`
	Noise Raw      `json:"noise,omitzero"`

	Random     Texts    `json:"random,omitzero"`
	Calculus   string   `json:"calculus,omitzero"`
	Covariates Texts    `json:"covariates,omitzero"`
	Exposure   *float64 `json:"exposure,omitzero"`
}

// Method is the long form of an entry of Request.Methods.
type Method struct {
	Name    string `json:"name"`
	Density string `json:"density"`
	Effects string `json:"effects"`
	Smoothing
}

// Smoothing holds the settings of kernel estimates and histograms.
type Smoothing struct {
	Kernel    string `json:"kernel,omitzero"`
	Order     *Count `json:"order,omitzero"`
	Bandwidth Raw    `json:"bandwidth,omitzero"`
	BinWidth  Raw    `json:"bin_width,omitzero"`
}

// Grid says where the densities are evaluated.
type Grid struct {
	Min    *float64 `json:"min,omitzero"`
	Max    *float64 `json:"max,omitzero"`
	Points *Count   `json:"points,omitzero"`
}

// InputOptions guide the reading of a file.
type InputOptions struct {
	Layout     string      `json:"layout,omitzero"`
	Subject    Text        `json:"subject,omitzero"`
	Time       Text        `json:"time,omitzero"`
	Value      ColumnNames `json:"value,omitzero"`
	Scale      Factors     `json:"scale,omitzero"`
	ValueUnit  string      `json:"value_unit,omitzero"`
	Error      Text        `json:"error,omitzero"`
	Cluster    Text        `json:"cluster,omitzero"`
	Group      Text        `json:"group,omitzero"`
	Step       *float64    `json:"step,omitzero"`
	TimeUnit   string      `json:"time_unit,omitzero"`
	Origin     string      `json:"origin,omitzero"`
	Where      Where       `json:"where,omitzero"`
	LeaveOut   Texts       `json:"leave_out,omitzero"`
	Ignore     Texts       `json:"ignore,omitzero"`
	Missing    Texts       `json:"missing,omitzero"`
	Duplicates string      `json:"duplicates,omitzero"`
	Transform  string      `json:"transform,omitzero"`
	Sheet      Text        `json:"sheet,omitzero"`
	Delimiter  string      `json:"delimiter,omitzero"`
	Decimal    string      `json:"decimal,omitzero"`
	DayFirst   *bool       `json:"day_first,omitzero"`
	Header     *bool       `json:"header,omitzero"`
}

// Count is a whole number, also when R or Python writes it as 1e+05 or 100.0.
type Count int

// UnmarshalJSON caps absurd counts, which the limits then refuse.
func (c *Count) UnmarshalJSON(raw []byte) error {
	value, err := strconv.ParseFloat(string(raw), 64)
	if string(raw) != "null" && (err != nil || value != math.Trunc(value)) {
		return fault.Invalid("", "%s is not a whole number", fault.Quote(string(raw)))
	}
	*c = Count(max(-1<<53, min(value, 1<<53)))
	return nil
}

// Text is a string, which may also be written as a number or a boolean.
type Text string

// UnmarshalJSON keeps a number as it was written.
func (t *Text) UnmarshalJSON(raw []byte) error {
	if kind := Raw(raw).Kind(); kind == '0' || kind == 't' || kind == 'f' {
		*t = Text(raw)
		return nil
	}
	return json.Unmarshal(raw, (*string)(t))
}

// Texts is a list, which may also be written as its one entry.
type Texts []Text

// UnmarshalJSON takes either form.
func (t *Texts) UnmarshalJSON(raw []byte) error {
	if Raw(raw).Kind() == '[' {
		return json.Unmarshal(raw, (*[]Text)(t))
	}
	*t = make(Texts, 1)
	return (*t)[0].UnmarshalJSON(raw)
}

// ColumnNames is Texts that is written as it was given, so that one name stays a string in a stored job.
type ColumnNames []Text

// UnmarshalJSON takes an empty name for none.
func (c *ColumnNames) UnmarshalJSON(raw []byte) error {
	err := (*Texts)(c).UnmarshalJSON(raw)
	if len(*c) == 0 || len(*c) == 1 && (*c)[0] == "" {
		*c = nil
	}
	return err
}

// MarshalJSONTo writes a string or a list.
func (c ColumnNames) MarshalJSONTo(enc *jsontext.Encoder) error {
	if len(c) == 1 {
		return json.MarshalEncode(enc, c[0])
	}
	return json.MarshalEncode(enc, []Text(c))
}

// Factors is a list of numbers, which may also be written as its one entry.
type Factors []float64

// UnmarshalJSON takes either form.
func (f *Factors) UnmarshalJSON(raw []byte) error {
	if Raw(raw).Kind() == '0' {
		raw = slices.Concat([]byte("["), raw, []byte("]"))
	}
	if json.Unmarshal(raw, (*[]float64)(f)) != nil {
		return fault.Invalid("", "this must be a finite number, or a list of them")
	}
	return nil
}
