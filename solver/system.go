package solver

import (
	"errors"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/simd"
)

// Lanes is the number of systems that are solved at once.
const Lanes = 8

// Vector holds one value for each lane.
type Vector = [Lanes]float64

// Block holds a Vector for each of eight times.
type Block = [8]Vector

// Entry is the place of df[Row]/dy[Col] in the Jacobian.
type Entry struct{ Row, Col int }

// System is the right-hand side f, evaluated at eight times in eight lanes. The
// solver writes Time and State, and reads Rate and Jacobian.
type System struct {
	// Time is needed only with Prepare.
	Time *Block
	// State and Rate have a Block for each state.
	State, Rate []Block
	// Prepare is called after Time changes and before Eval, and may compute the
	// terms that depend on time alone. Nil means that f does not depend on time.
	Prepare func()
	// Eval sets Rate to f(Time, State), and must not change State.
	Eval func()
	// Kinked says that f has a corner or a jump in the states, as min or abs
	// gives it. Halving a step across one does little for its error, so the two
	// meshes could agree by chance; they are then held ten times closer.
	Kinked bool

	// Pattern lists the entries of the Jacobian that may be nonzero.
	Pattern []Entry
	// Jacobian has a Block for each entry of Pattern. It steers Newton's
	// iteration, so a rough one costs time but not accuracy.
	Jacobian []Block
	// EvalJacobian sets Jacobian. It always follows an Eval at the same State.
	EvalJacobian func()
	// Couplings are dense linear terms of f that Pattern leaves out.
	Couplings []Coupling
}

// Coupling says that f[First+i] contains the sum over j of
// Matrix[i*Size+j]*y[First+j], as travel between patches does. Matrix may change
// between solves. Like the Jacobian, it only steers Newton's iteration.
type Coupling struct {
	First  int
	Matrix []Vector
	Size   int
}

func (s *System) check() error {
	n := len(s.State)
	outside := func(e Entry) bool { return min(e.Row, e.Col) < 0 || max(e.Row, e.Col) >= n }
	misshapen := func(c Coupling) bool { return c.First < 0 || c.First+c.Size > n || len(c.Matrix) != c.Size*c.Size }
	switch {
	case n == 0 || len(s.Rate) != n || s.Eval == nil:
		return errors.New("solver: a system needs Eval, and a State and a Rate for each state")
	case s.Prepare != nil && s.Time == nil:
		return errors.New("solver: a system with Prepare needs Time")
	case len(s.Jacobian) != len(s.Pattern) || len(s.Pattern) > 0 && s.EvalJacobian == nil:
		return errors.New("solver: a system with a Pattern needs EvalJacobian, and a Jacobian block for each entry")
	case slices.ContainsFunc(s.Pattern, outside) || slices.ContainsFunc(s.Couplings, misshapen):
		return errors.New("solver: the system's Pattern or Couplings do not fit its states")
	}
	return nil
}

// FromFunc returns the System of n states whose right-hand side is f, which
// sets rate for one lane at one time. Its Jacobian comes from differences. It is
// the easy way in, and many times slower than a System that works on blocks.
func FromFunc(n int, f func(lane int, t float64, y, rate []float64)) System {
	s := System{Time: new(Block), State: simd.Blocks(n), Rate: simd.Blocks(n), Jacobian: simd.Blocks(n * n), Prepare: func() {}}
	for k := range n * n {
		s.Pattern = append(s.Pattern, Entry{k / n, k % n})
	}
	y, rate := make([]float64, n), make([]float64, n)
	everywhere := func(visit func(node, lane int)) func() {
		return func() {
			for k := range 8 * Lanes {
				for i := range y {
					y[i] = s.State[i][k/Lanes][k%Lanes]
				}
				visit(k/Lanes, k%Lanes)
			}
		}
	}
	s.Eval = everywhere(func(node, lane int) {
		f(lane, s.Time[node][lane], y, rate)
		for i := range rate {
			s.Rate[i][node][lane] = rate[i]
		}
	})
	s.EvalJacobian = everywhere(func(node, lane int) {
		for j, at := range y {
			y[j] += 1e-7 * max(math.Abs(at), 1e-4)
			f(lane, s.Time[node][lane], y, rate)
			for i := range rate {
				s.Jacobian[i*n+j][node][lane] = (rate[i] - s.Rate[i][node][lane]) / (y[j] - at)
			}
			y[j] = at
		}
	})
	return s
}
