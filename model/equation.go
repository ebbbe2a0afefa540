package model

// The quantities that may vary between subjects, beside the free names of the drift.
const (
	// Phi is the effect that multiplies B.
	Phi = "phi"
	// Sigma is a subject's own factor on the noise.
	Sigma = "sigma"
	// Hurst is a subject's own index H.
	Hurst = "hurst"
)

// What follows from Sigma and Hurst, in the words of those who track particles.
const (
	// Alpha is the anomalous exponent 2H.
	Alpha = "alpha"
	// Diffusion is σ²Δ^(2H)/(2Δ), the apparent coefficient of diffusion at one frame Δ.
	Diffusion = "diffusion"
)

// MostCoordinates is how many a subject may have.
const MostCoordinates = 3

// PhiOf names the φ of a coordinate, counted from 0: "phi", "phi_y" or "phi_z".
func PhiOf(coordinate int) string { return Phi + [MostCoordinates]string{"", "_y", "_z"}[coordinate] }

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
	// Random may hold Phi, up to three names that enter A linearly, Sigma and Hurst. Nil is Phi alone. If Phi is left
	// out, all subjects share one φ where B is given, and there is none where it is not.
	Random []string
	// Calculus is Stratonovich if it is empty.
	Calculus Calculus
	// Group names what sorts the subjects into groups, such as "Diet". If it is empty there are none.
	Group string
	// Covariates names the numbers that each subject carries, and that shift what is random.
	Covariates []string
	// Exposure is how long the shutter is open. Each value is the path's mean over that time.
	Exposure float64
}

// Subject is a path, with what else is known of whoever made it.
type Subject struct {
	Path
	// Group is the name of its group, if the Equation has groups.
	Group string
	// Covariates has a value for each of the Equation's.
	Covariates []float64
	// Others holds the coordinates after the first, each like Values. All coordinates share the subject's H and σ.
	// Their noises are independent, and each has its own φ.
	Others [][]float64
	// Errors may hold the standard deviation of each measurement's error, which is the same in every coordinate.
	Errors []float64
	// Cluster names the cell or movie that it came from. Subjects of one cluster are not taken as independent.
	Cluster string
}

// Coordinates returns Values and then Others.
func (s Subject) Coordinates() [][]float64 { return append([][]float64{s.Values}, s.Others...) }
