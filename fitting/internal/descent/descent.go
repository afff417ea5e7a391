// Package descent finds a local minimum inside a box, by a trust-region method
// for sums of squares or by Nelder and Mead's simplex. Both expect coordinates
// in which the box is about one unit wide.
package descent

// Box holds the bounds of each coordinate.
type Box struct{ Lower, Upper []float64 }

func (b Box) clamp(x []float64) {
	for j := range x {
		x[j] = min(max(x[j], b.Lower[j]), b.Upper[j])
	}
}

// Limits say when a descent ends.
type Limits struct {
	// Tolerance is the share of the cost that is not worth another step.
	Tolerance float64
	// Crawl is the share of the cost that a run of steps must gain to go on.
	Crawl      float64
	Iterations int
	// Expired is asked before each iteration.
	Expired func() bool
}

// Exit is why a descent ended.
type Exit int

// The ways in which a descent ends.
const (
	Converged Exit = iota
	Stalled
	OutOfIterations
	Expired
)

// End is where a descent ended.
type End struct {
	X          []float64
	Cost       float64
	Exit       Exit
	Iterations int
}

func (l Limits) reached(iterations int) (Exit, bool) {
	if iterations >= l.Iterations {
		return OutOfIterations, true
	}
	return Expired, l.Expired()
}
