package model

// The quantities that may vary between subjects, beside the free names of the drift.
const (
	// Phi is the effect that multiplies B.
	Phi = "phi"
	// Sigma is a subject's own factor on the noise.
	Sigma = "sigma"
)

// Calculus says how the noise is integrated where σ depends on x.
type Calculus string

// Stratonovich's reading obeys the ordinary chain rule, and exists for every H. Itô's needs H = ½.
const (
	Stratonovich Calculus = "stratonovich"
	Ito          Calculus = "ito"
)

// Equation is a Model that also says what differs between subjects:
//
//	dX = (a(X, t) + φ b(X, t)) dt + σ(X, t) dW^H.
//
// With all else left at its zero value, it means what the Model does.
type Equation struct {
	Model
	// Random may hold Phi, up to three names that enter A linearly, and Sigma. Nil is Phi alone. If Phi is left out,
	// all subjects share one φ where B is given, and there is none where it is not.
	Random []string
	// Calculus is Stratonovich if it is empty.
	Calculus Calculus
	// Group names what sorts the subjects into groups, such as "Diet". If it is empty there are none.
	Group string
	// Covariates names the numbers that each subject carries, and that shift what is random.
	Covariates []string
}

// Subject is a path, with what else is known of whoever made it.
type Subject struct {
	Path
	// Group is the name of its group, if the Equation has groups.
	Group string
	// Covariates has a value for each of the Equation's.
	Covariates []float64
}
