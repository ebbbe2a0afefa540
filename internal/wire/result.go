package wire

import (
	"github.com/fracdens/fracdens/internal/fault"
	"github.com/fracdens/fracdens/model"
)

// Result is an *Estimate, a *Study or a *Simulated.
type Result interface{ Kind() Kind }

// Estimate answers an estimate request.
type Estimate struct {
	// Finding is nil in a result that an earlier release stored.
	Finding *Finding `json:"finding,omitzero"`

	Grid        Numbers         `json:"grid"`
	Densities   []Density       `json:"densities"`
	Level       float64         `json:"level"`
	Truth       Numbers         `json:"truth,omitzero"`
	Seed        *uint64         `json:"seed,omitzero"`
	Subjects    Subjects        `json:"subjects"`
	Fit         Fit             `json:"fit"`
	Diagnostics Diagnostics     `json:"diagnostics"`
	Input       InputReport     `json:"input"`
	Preview     []Preview       `json:"preview"`
	Warnings    []fault.Warning `json:"warnings"`
	// GridGiven is set if the request gave an end of Grid, which the plots then show whole.
	GridGiven bool `json:"grid_given,omitzero"`
	// Marked has the subjects of Preview that were asked for, and then those that a warning names.
	Marked []Mark `json:"marked,omitzero"`
	// HeldBack has the warnings that only follow from one in Warnings, or contradict it.
	HeldBack []fault.Warning `json:"held_back,omitzero"`

	// RandomNames orders the keys of Random. Grid and Densities describe the first. After a failed fit, and in a
	// result that an earlier release stored, these and the rest are empty.
	RandomNames []string           `json:"random_names,omitzero"`
	Random      map[string]*Effect `json:"random,omitzero"`
	Joint       []Joint            `json:"joint,omitzero"`
	Groups      []Group            `json:"groups,omitzero"`
	Contrasts   []Contrast         `json:"contrasts,omitzero"`
	Tests       []Test             `json:"tests,omitzero"`
	// Tracks is nil unless the subjects were fitted as tracks.
	Tracks *Tracks `json:"tracks,omitzero"`
	// Choice and Forecast are nil unless they were asked for.
	Choice   *Choice   `json:"choice,omitzero"`
	Forecast *Forecast `json:"forecast,omitzero"`
}

// Kind is KindEstimate.
func (*Estimate) Kind() Kind { return KindEstimate }

// Density is one method's estimate.
type Density struct {
	Name      string            `json:"name"`
	Density   string            `json:"density"`
	Effects   string            `json:"effects"`
	Values    Numbers           `json:"values"`
	Lower     Numbers           `json:"lower,omitzero"`
	Upper     Numbers           `json:"upper,omitzero"`
	Mean      Number            `json:"mean"`
	SD        Number            `json:"sd"`
	Quantiles map[string]Number `json:"quantiles"`
	Bandwidth float64           `json:"bandwidth,omitzero"`
	BinWidth  float64           `json:"bin_width,omitzero"`
	Edges     Numbers           `json:"edges,omitzero"`
	Heights   Numbers           `json:"heights,omitzero"`
	ISE       *Number           `json:"ise,omitzero"`
	L1        *Number           `json:"l1,omitzero"`
}

// Subjects holds a column for each thing known of a subject.
type Subjects struct {
	ID             []string `json:"id"`
	Points         []int    `json:"points"`
	Plain          Numbers  `json:"plain"`
	Corrected      Numbers  `json:"corrected"`
	GLS            Numbers  `json:"gls,omitzero"`
	SE             Numbers  `json:"se,omitzero"`
	PosteriorMean  Numbers  `json:"posterior_mean,omitzero"`
	PosteriorLower Numbers  `json:"posterior_lower,omitzero"`
	PosteriorUpper Numbers  `json:"posterior_upper,omitzero"`
	Misfit         Numbers  `json:"misfit,omitzero"`
	True           Numbers  `json:"true,omitzero"`
	Group          []string `json:"group,omitzero"`
	// Columns holds the covariates, and the columns that InputReport.Unused lists. columns.go writes them.
	Columns []Column `json:"-"`
}

// Fit holds what was estimated of the model. After a failed fit it has only empty parameters.
type Fit struct {
	Parameters     map[string]Parameter `json:"parameters"`
	EffectMean     *Number              `json:"effect_mean,omitzero"`
	EffectMeanSE   *Number              `json:"effect_mean_se,omitzero"`
	EffectSD       *Number              `json:"effect_sd,omitzero"`
	HeterogeneityP *Number              `json:"heterogeneity_p,omitzero"`
	NoiseShare     *Number              `json:"noise_share,omitzero"`
	LogLikelihood  *Number              `json:"log_likelihood,omitzero"`
	AIC            *Number              `json:"aic,omitzero"`
	BIC            *Number              `json:"bic,omitzero"`
	// Smooth is keyed by the curve's variable.
	Smooth map[string]SmoothCurve `json:"smooth,omitzero"`
}

// Parameter is one estimated parameter.
type Parameter struct {
	Value   Number `json:"value"`
	SE      Number `json:"se"`
	AtBound bool   `json:"at_bound,omitzero"`
	Meaning string `json:"meaning,omitzero"`
	Unit    string `json:"unit,omitzero"`
}

// Diagnostics compare the data with the fitted model.
type Diagnostics struct {
	Variogram *Variogram `json:"variogram,omitzero"`
	QQ        *QQ        `json:"qq,omitzero"`
	Outliers  []string   `json:"outliers,omitzero"`
	// MSD takes the variogram's place for tracks. It has all of them first, and then each group.
	MSD []MSD `json:"msd,omitzero"`
	// Predictive is nil for tracks.
	Predictive *Predictive `json:"predictive,omitzero"`
}

// Variogram is that of the residuals, beside the model's.
type Variogram struct {
	Lags     Numbers `json:"lags"`
	Observed Numbers `json:"observed"`
	Expected Numbers `json:"expected"`
}

// QQ holds quantiles of the whitened residuals, beside the normal ones.
type QQ struct {
	Expected       Numbers `json:"expected"`
	Observed       Numbers `json:"observed"`
	Skewness       Number  `json:"skewness"`
	ExcessKurtosis Number  `json:"excess_kurtosis"`
}

// InputReport says how the data was read.
type InputReport struct {
	Format    string   `json:"format"`
	Layout    string   `json:"layout,omitzero"`
	Files     int      `json:"files,omitzero"`
	Encoding  string   `json:"encoding,omitzero"`
	Sheet     string   `json:"sheet,omitzero"`
	Delimiter string   `json:"delimiter,omitzero"`
	Decimal   string   `json:"decimal,omitzero"`
	Columns   []string `json:"columns,omitzero"`
	Subject   string   `json:"subject,omitzero"`
	Time      string   `json:"time,omitzero"`
	Value     string   `json:"value,omitzero"`
	// Coordinates names the value's columns, where several were asked for. ValueUnit is their unit, if it is known.
	Coordinates []string `json:"coordinates,omitzero"`
	ValueUnit   string   `json:"value_unit,omitzero"`
	// Scale holds what the values were multiplied by: one number, or one for each coordinate.
	Scale []float64 `json:"scale,omitzero"`
	// Error names the column of errors by point, and Cluster that of the cells or movies, or is "file".
	Error      string   `json:"error,omitzero"`
	Cluster    string   `json:"cluster,omitzero"`
	Transform  string   `json:"transform,omitzero"`
	Group      string   `json:"group,omitzero"`
	Covariates []string `json:"covariates,omitzero"`
	// Unused names the columns that are constant within each subject, differ between them, and were not used.
	Unused     []string `json:"unused,omitzero"`
	Guessed    []string `json:"guessed,omitzero"`
	Step       *float64 `json:"step,omitzero"`
	TimeUnit   string   `json:"time_unit,omitzero"`
	TimeOrigin string   `json:"time_origin,omitzero"`
	// Origin is "subject" if each one's clock was restarted at 0.
	Origin   string    `json:"origin,omitzero"`
	Rows     int       `json:"rows,omitzero"`
	Subjects int       `json:"subjects"`
	Points   int       `json:"points"`
	LeftOut  []LeftOut `json:"left_out"`
}

// LeftOut counts the rows, values, columns, subjects or files that were not used for one reason.
type LeftOut struct {
	What      string   `json:"what"`
	Reason    string   `json:"reason"`
	Count     int      `json:"count"`
	FirstLine int      `json:"first_line,omitzero"`
	IDs       []string `json:"ids,omitzero"`
}

// Study answers a study request.
type Study struct {
	Seed       uint64           `json:"seed"`
	Replicates int              `json:"replicates"`
	Scenarios  []ScenarioResult `json:"scenarios"`
	Warnings   []fault.Warning  `json:"warnings"`
}

// Kind is KindStudy.
func (*Study) Kind() Kind { return KindStudy }

// ScenarioResult holds the risks in one scenario.
type ScenarioResult struct {
	Simulation Simulation   `json:"simulation"`
	Grid       Numbers      `json:"grid"`
	Truth      Numbers      `json:"truth"`
	Methods    []MethodRisk `json:"methods"`
	// RandomNames orders the keys of Random, from the one that Methods estimate. These and Tests are empty in the
	// paper's model.
	RandomNames []string              `json:"random_names,omitzero"`
	Random      map[string]EffectRisk `json:"random,omitzero"`
	Tests       []TestPower           `json:"tests,omitzero"`
}

// EffectRisk sums up the deconvolutions of one random quantity.
type EffectRisk struct {
	Grid  Numbers `json:"grid"`
	Truth Numbers `json:"truth"`
	MethodRisk
}

// TestPower is the share of the replicates in which a test gave a p-value under 0.05.
type TestPower struct {
	Effect string `json:"effect"`
	Term   string `json:"term"`
	Power  Number `json:"power"`
}

// MethodRisk sums up one method's replicates. Lower and Upper are their envelope.
type MethodRisk struct {
	Name    string    `json:"name"`
	Density string    `json:"density"`
	Effects string    `json:"effects"`
	MISE    Number    `json:"mise"`
	MISESE  Number    `json:"mise_se"`
	L1      Number    `json:"l1"`
	L1SE    Number    `json:"l1_se"`
	Mean    Numbers   `json:"mean"`
	Lower   Numbers   `json:"lower"`
	Upper   Numbers   `json:"upper"`
	Curves  []Numbers `json:"curves"`
}

// Simulated answers a simulate request. Its paths are made as they are written.
type Simulated struct {
	Seed     uint64
	Subjects int
	// Dimensions is each subject's number of coordinates.
	Dimensions int
	// Times holds all at which a subject may have been seen.
	Times []float64
	// Effects holds each subject's true φ, and is nil if there is none.
	Effects []float64
	// Random holds the true values of all that is random. It is nil in the paper's case: φ alone, in one population.
	Random []NamedNumbers
	// Group holds each subject's, and is nil if there are none.
	Group      []string
	Covariates []NamedNumbers
	// Draw calls format on runs of subjects, in parallel, and passes what it returns to emit in order. They have
	// their coordinates alone.
	Draw func(format func(first int, subjects []model.Subject) []byte, emit func([]byte) error) error
}

// ValueColumns names the coordinates in a long table.
func ValueColumns(dimensions int) []string {
	if dimensions <= 1 {
		return []string{"value"}
	}
	return []string{"x", "y", "z"}[:dimensions]
}

// NamedNumbers has a number for each subject.
type NamedNumbers struct {
	Name   string
	Values []float64
}

// Kind is KindSimulate.
func (*Simulated) Kind() Kind { return KindSimulate }
