package simd

// The elementwise instructions, from which models are compiled.

// Load sets acc = x.
func (p *Program) Load(x *Block) { p.emit(opLoad, at(x)) }

// Store sets x = acc.
func (p *Program) Store(x *Block) { p.emit(opStore, at(x)) }

// Add sets acc = acc + x.
func (p *Program) Add(x *Block) { p.emit(opAdd, at(x)) }

// Sub sets acc = acc - x.
func (p *Program) Sub(x *Block) { p.emit(opSub, at(x)) }

// SubFrom sets acc = x - acc.
func (p *Program) SubFrom(x *Block) { p.emit(opSubFrom, at(x)) }

// Mul sets acc = acc * x.
func (p *Program) Mul(x *Block) { p.emit(opMul, at(x)) }

// Div sets acc = acc / x.
func (p *Program) Div(x *Block) { p.emit(opDiv, at(x)) }

// DivInto sets acc = x / acc.
func (p *Program) DivInto(x *Block) { p.emit(opDivInto, at(x)) }

// Min sets acc to the lesser of acc and x, or NaN if either is.
func (p *Program) Min(x *Block) { p.emit(opMin, at(x)) }

// Max sets acc to the greater of acc and x, or NaN if either is.
func (p *Program) Max(x *Block) { p.emit(opMax, at(x)) }

// Less sets acc to 1 where acc < x, else 0.
func (p *Program) Less(x *Block) { p.emit(opLess, at(x)) }

// LessEq sets acc to 1 where acc <= x, else 0.
func (p *Program) LessEq(x *Block) { p.emit(opLessEq, at(x)) }

// Equal sets acc to 1 where acc == x, else 0.
func (p *Program) Equal(x *Block) { p.emit(opEqual, at(x)) }

// Select sets acc to a where acc != 0, else b.
func (p *Program) Select(a, b *Block) { p.emit(opSelect, at(a), at(b)) }

// Neg sets acc = -acc.
func (p *Program) Neg() { p.emit(opNeg) }

// Abs sets acc = |acc|.
func (p *Program) Abs() { p.emit(opAbs) }

// Sqrt sets acc to its square root.
func (p *Program) Sqrt() { p.emit(opSqrt) }

// Zero sets acc = 0.
func (p *Program) Zero() { p.emit(opZero) }

// LoadV sets acc = v at every node.
func (p *Program) LoadV(v *Vector) { p.emit(opLoadV, at(v)) }

// AddV sets acc = acc + v.
func (p *Program) AddV(v *Vector) { p.emit(opAddV, at(v)) }

// MulV sets acc = acc * v.
func (p *Program) MulV(v *Vector) { p.emit(opMulV, at(v)) }

// Product sets acc = a*b.
func (p *Program) Product(a, b *Block) { p.emit(opProduct, at(a), at(b)) }

// MulAdd sets acc = acc + a*b.
func (p *Program) MulAdd(a, b *Block) { p.emit(opMulAdd, at(a), at(b)) }

// MulSub sets acc = acc - a*b.
func (p *Program) MulSub(a, b *Block) { p.emit(opMulSub, at(a), at(b)) }

// ProductV sets acc = a*v.
func (p *Program) ProductV(a *Block, v *Vector) { p.emit(opProductV, at(a), at(v)) }

// MulAddV sets acc = acc + a*v.
func (p *Program) MulAddV(a *Block, v *Vector) { p.emit(opMulAddV, at(a), at(v)) }

// MulSubV sets acc = acc - a*v.
func (p *Program) MulSubV(a *Block, v *Vector) { p.emit(opMulSubV, at(a), at(v)) }

// Dot adds v[j]*x[j] to acc for each j.
func (p *Program) Dot(v []Vector, x []Block) {
	if n := len(v); n > 0 {
		p.emit(opDot, at(&x[:n][0]), at(&v[0]), at(&n))
	}
}
