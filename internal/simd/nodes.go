package simd

// The instructions that combine the nodes of a lane, from which the solver is built.

// Mix sets acc[i] to the sum over j of m[j][i]*x[j]. All lanes share m.
func (p *Program) Mix(m, x *Block) { p.emit(opMix, at(m), at(x)) }

// MixV is Mix with a matrix for each lane.
func (p *Program) MixV(m *[8]Block, x *Block) { p.emit(opMixV, at(m), at(x)) }

// Peak raises v to the largest |acc[i]|. With a NaN in a lane, v is undefined there.
func (p *Program) Peak(v *Vector) { p.emit(opPeak, at(v)) }

// Ratio raises worst to sum |acc[i]| / (sum |y[i]| + floor). A ratio that is
// not finite makes worst NaN, and a NaN stays.
func (p *Program) Ratio(y *Block, floor, worst *Vector) {
	p.emit(opRatio, at(y), at(floor), at(worst))
}

// ComplexMul sets acc = acc*x. The complex instructions read a Block as four
// numbers a lane, with real parts in nodes 0 to 3 and imaginary parts in 4 to 7.
func (p *Program) ComplexMul(x *Block) { p.emit(opComplexMul, at(x)) }

// ComplexMulSub sets acc = acc - a*b.
func (p *Program) ComplexMulSub(a, b *Block) { p.emit(opComplexMulSub, at(a), at(b)) }

// ComplexInvert sets acc = 1/acc.
func (p *Program) ComplexInvert() { p.emit(opComplexInvert) }

// Mode describes one decaying exponential over one step.
type Mode struct {
	Decay [8]float64 // from the start of the step to each node; the last node ends the step
	Gain  [8]float64 // what a unit of input at each node adds by the end of the step
}

// Modes is an operand that may change between runs of a program.
type Modes struct {
	first       *Mode
	skip, count int // skip is in bytes of a []Vector
	room        int // the length of the shortest vector list bound to it
}

// Set selects table[from:]. It panics if a bound vector list is shorter than table.
func (m *Modes) Set(table []Mode, from int) {
	m.first, m.skip, m.count = nil, 64*from, 0
	if from < len(table) {
		if len(table) > m.room {
			panic("simd: more modes than vectors")
		}
		m.first, m.count = &table[from], len(table)-from
	}
}

func (m *Modes) bind(lists ...[]Vector) {
	for _, v := range lists {
		if m.room == 0 || len(v) < m.room {
			m.room, m.count = len(v), 0
		}
	}
}

// Recall adds Decay[i]*z[k] to acc[i] for each selected mode k.
func (p *Program) Recall(m *Modes, z []Vector) {
	m.bind(z)
	p.emit(opRecall, at(m), at(&z[0]))
}

// Absorb sets z[k] = Decay[7]*z[k] + weight[k] * sum Gain[j]*acc[j] for each
// selected mode k. It keeps acc.
func (p *Program) Absorb(m *Modes, z, weight []Vector) {
	m.bind(z, weight)
	p.emit(opAbsorb, at(m), at(&z[0]), at(&weight[0]))
}
