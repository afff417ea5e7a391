package sparse

import "github.com/fracsweep/fracsweep/internal/simd"

// An Algebra is the kind of thing that an entry of the matrix is. An entry is a
// linear map from a Block to a Block, and is itself stored as columns of Blocks.
// Each method appends instructions.
type Algebra interface {
	columns() int
	// multiply sets acc = a*acc, and subtract sets acc = acc - a*x.
	multiply(p *simd.Program, a []simd.Block)
	subtract(p *simd.Program, a []simd.Block, x *simd.Block)
	invert(p *simd.Program, a []simd.Block)
}

// Complex entries are four complex numbers in one column, as in simd.
type Complex struct{}

func (Complex) columns() int { return 1 }

func (Complex) multiply(p *simd.Program, a []simd.Block) { p.ComplexMul(&a[0]) }

func (Complex) subtract(p *simd.Program, a []simd.Block, x *simd.Block) { p.ComplexMulSub(&a[0], x) }

func (Complex) invert(p *simd.Program, a []simd.Block) {
	p.Load(&a[0])
	p.ComplexInvert()
	p.Store(&a[0])
}

// Square entries are real 8 by 8 matrices. They cost up to 32 times as much.
type Square struct {
	// Identity is the unit matrix.
	Identity, work *[8]simd.Block
	held           *simd.Block
}

// NewSquare returns the algebra, with work space for one goroutine.
func NewSquare() Square {
	b := simd.Blocks(17)
	for k := range 8 {
		b[k][k] = simd.Vector{1, 1, 1, 1, 1, 1, 1, 1}
	}
	return Square{Identity: (*[8]simd.Block)(b), work: (*[8]simd.Block)(b[8:]), held: &b[16]}
}

func (Square) columns() int { return 8 }

func (s Square) multiply(p *simd.Program, a []simd.Block) {
	p.Store(s.held)
	p.MixV((*[8]simd.Block)(a), s.held)
}

func (s Square) subtract(p *simd.Program, a []simd.Block, x *simd.Block) {
	p.Store(s.held)
	p.MixV((*[8]simd.Block)(a), x)
	p.SubFrom(s.held)
}

// invert is Gauss-Jordan elimination by columns: the operations that take a
// copy of a to the identity take the identity to a's inverse.
func (s Square) invert(p *simd.Program, a []simd.Block) {
	for k := range a {
		p.Load(&a[k])
		p.Store(&s.work[k])
		p.Load(&s.Identity[k])
		p.Store(&a[k])
	}
	both := [2][]simd.Block{a, s.work[:]}
	for k := range a {
		p.LoadV(&s.Identity[0][0])
		p.Div(&s.work[k])
		p.Store(s.held)
		for _, m := range both {
			p.ProductV(&m[k], &s.held[k])
			p.Store(&m[k])
		}
		for j := range a {
			for i := 0; i < len(both) && j != k; i++ {
				p.Load(&both[i][j])
				p.MulSubV(&both[i][k], &s.work[j][k])
				p.Store(&both[i][j])
			}
		}
	}
}
