package simd

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
	"unsafe"
)

// memory is every operand of a test program, with guard blocks between them.
type memory []Block

func (m memory) block(i int) *Block { return &m[2*i+1] }

func (m memory) vector(i int) *Vector { return &m.block(i)[3] }

func (m memory) vectors(i, n int) []Vector { return unsafe.Slice(&m.block(i)[0], n) }

func randomMemory(seed uint64, odd bool) memory {
	r := rand.New(rand.NewPCG(seed, 1))
	special := []float64{0, 1, -1, math.NaN(), math.Inf(1), math.Copysign(0, -1)}
	m := memory(Blocks(48))
	for b := range m {
		for i := range 64 {
			m[b][i/8][i%8] = r.NormFloat64()
			if odd && r.IntN(3) == 0 {
				m[b][i/8][i%8] = special[r.IntN(len(special))]
			}
		}
	}
	return m
}

func selected(m memory, n int, bind func(*Modes)) {
	modes := new(Modes)
	bind(modes)
	modes.Set(unsafe.Slice((*Mode)(unsafe.Pointer(m.block(12))), n), n/3)
}

// Each case appends one instruction; n is a length where the instruction has one.
var instructionCases = map[string]func(p *Program, m memory, n int){
	"Zero":          func(p *Program, _ memory, _ int) { p.Zero() },
	"Neg":           func(p *Program, _ memory, _ int) { p.Neg() },
	"Abs":           func(p *Program, _ memory, _ int) { p.Abs() },
	"Sqrt":          func(p *Program, _ memory, _ int) { p.Sqrt() },
	"ToExponent":    func(p *Program, _ memory, _ int) { p.emit(opToExponent) },
	"FromExponent":  func(p *Program, _ memory, _ int) { p.exponent() },
	"ComplexInvert": func(p *Program, _ memory, _ int) { p.ComplexInvert() },
	"Load":          onBlock((*Program).Load),
	"Store":         onBlock((*Program).Store),
	"Add":           onBlock((*Program).Add),
	"Sub":           onBlock((*Program).Sub),
	"SubFrom":       onBlock((*Program).SubFrom),
	"Mul":           onBlock((*Program).Mul),
	"Div":           onBlock((*Program).Div),
	"DivInto":       onBlock((*Program).DivInto),
	"Min":           onBlock((*Program).Min),
	"Max":           onBlock((*Program).Max),
	"Less":          onBlock((*Program).Less),
	"LessEq":        onBlock((*Program).LessEq),
	"Equal":         onBlock((*Program).Equal),
	"ComplexMul":    onBlock((*Program).ComplexMul),
	"Select":        onBlocks((*Program).Select),
	"Product":       onBlocks((*Program).Product),
	"MulAdd":        onBlocks((*Program).MulAdd),
	"MulSub":        onBlocks((*Program).MulSub),
	"Mix":           onBlocks((*Program).Mix),
	"ComplexMulSub": onBlocks((*Program).ComplexMulSub),
	"LoadV":         onVector((*Program).LoadV),
	"AddV":          onVector((*Program).AddV),
	"MulV":          onVector((*Program).MulV),
	"Peak":          onVector((*Program).Peak),
	"ProductV":      onBoth((*Program).ProductV),
	"MulAddV":       onBoth((*Program).MulAddV),
	"MulSubV":       onBoth((*Program).MulSubV),
	"Dot":           func(p *Program, m memory, n int) { p.Dot(m.vectors(2, n), m[12:]) },
	"MixV":          func(p *Program, m memory, _ int) { p.MixV((*[8]Block)(m[12:]), m.block(2)) },
	"Ratio":         func(p *Program, m memory, _ int) { p.Ratio(m.block(2), m.vector(3), m.vector(4)) },
	"Recall": func(p *Program, m memory, n int) {
		selected(m, n, func(modes *Modes) { p.Recall(modes, m.vectors(2, 24)) })
	},
	"Absorb": func(p *Program, m memory, n int) {
		selected(m, n, func(modes *Modes) { p.Absorb(modes, m.vectors(2, 24), m.vectors(6, 24)) })
	},
}

func onBlock(f func(*Program, *Block)) func(*Program, memory, int) {
	return func(p *Program, m memory, _ int) { f(p, m.block(2)) }
}

func onBlocks(f func(*Program, *Block, *Block)) func(*Program, memory, int) {
	return func(p *Program, m memory, _ int) { f(p, m.block(2), m.block(3)) }
}

func onVector(f func(*Program, *Vector)) func(*Program, memory, int) {
	return func(p *Program, m memory, _ int) { f(p, m.vector(2)) }
}

func onBoth(f func(*Program, *Block, *Vector)) func(*Program, memory, int) {
	return func(p *Program, m memory, _ int) { f(p, m.block(2), m.vector(3)) }
}

func runCase(k *kernel, name string, n int) memory {
	m := randomMemory(uint64(n), n%2 == 1 && name != "Peak")
	p := Program{kernel: k}
	p.Load(m.block(0))
	instructionCases[name](&p, m, n)
	p.Store(m.block(1))
	p.Run()
	return m
}

func near(a, b float64) bool {
	return a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= 1e-13*(1+min(math.Abs(a), math.Abs(b)))
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	if len(instructionCases) != int(opCount)-1 {
		t.Fatalf("%d cases for %d instructions", len(instructionCases), opCount-1)
	}
	last := len(available) - 1
	for i := range available[:last] {
		t.Log("testing", available[i].name)
		for name := range instructionCases {
			for n := range 25 {
				got, want := runCase(&available[i], name, n), runCase(&available[last], name, n)
				for j := range 64 * len(got) {
					if g, w := got[j/64][j/8%8][j%8], want[j/64][j/8%8][j%8]; !near(g, w) {
						t.Fatalf("%s %s, length %d: block %d, element %d is %v, want %v", available[i].name, name, n, j/64, j%64, g, w)
					}
				}
			}
		}
	}
}

func TestComplexInstructionsMatchGo(t *testing.T) {
	m := randomMemory(7, false)
	value := func(b, i, l int) complex128 { return complex(m.block(b)[i][l], m.block(b)[i+4][l]) }
	var p Program
	p.Load(m.block(0))
	p.ComplexMulSub(m.block(1), m.block(2))
	p.ComplexInvert()
	p.ComplexMul(m.block(3))
	p.Store(m.block(4))
	p.Run()
	for j := range 32 {
		i, l := j/8, j%8
		want := value(3, i, l) / (value(0, i, l) - value(1, i, l)*value(2, i, l))
		if got := value(4, i, l); !(cmplx.Abs(got-want) < 1e-13*cmplx.Abs(want)) {
			t.Errorf("number %d of lane %d is %v, want %v", i, l, got, want)
		}
	}
}

func TestCallsRunInOrderWithoutAllocating(t *testing.T) {
	x := Blocks(2)
	var p Program
	p.Call(func() { x[0][2][5] = 3 })
	p.Product(&x[0], &x[0])
	p.Store(&x[1])
	p.Call(func() { x[1][2][5]++ })
	p.Call(func() { x[1][2][5] *= 2 })
	p.Load(&x[1])
	p.Add(&x[0])
	p.Store(&x[1])
	if n := testing.AllocsPerRun(3, p.Run); n != 0 || x[1][2][5] != 23 {
		t.Errorf("got %v with %v allocations, want 23 with none", x[1][2][5], n)
	}
}

func TestUnknownKernelIsRefused(t *testing.T) {
	if _, err := Force("sse9"); err == nil {
		t.Error("no error")
	}
}
