package wire

// Finding tells what an estimate found, in a few plain sentences.
type Finding struct {
	Sentences []Sentence `json:"sentences"`
	Trust     Trust      `json:"trust"`
}

// Sentence is one statement of a finding. A topic may have several, or none.
type Sentence struct {
	Topic Topic  `json:"topic"`
	Text  string `json:"text"`
}

// Topic is what a sentence is about.
type Topic string

// The topics.
const (
	TopicData     Topic = "data"     // what was read, and its units
	TopicVaries   Topic = "varies"   // what differs between subjects
	TopicGroups   Topic = "groups"   // what the groups and the covariates change
	TopicModel    Topic = "model"    // which model was chosen, and what the subjects share
	TopicForecast Topic = "forecast" // what will be measured, and when a threshold is reached
	TopicTrust    Topic = "trust"    // how far to trust the rest, and why
)

// Trust says how far to trust an estimate.
type Trust string

// The degrees of trust.
const (
	TrustSound   Trust = "sound"   // No check found a fault.
	TrustCaution Trust = "caution" // Some numbers are affected, or rest on few subjects.
	TrustUnsound Trust = "unsound" // The numbers should not be used.
)
