package simd

import (
	"math"
	"unsafe"
)

// The functions here are sequences of instructions. Each sets to, which must not
// be an argument, and leaves the accumulator undefined. They are good to a few
// units in the last place. Arguments beyond the range of the vector code, such
// as zero under a logarithm, are done again by package math.

const (
	// maxExponent bounds the x for which e^x is a normal number.
	maxExponent = 708
	// The logarithm's range leaves room to scale by a normal power of two.
	leastLog, greatestLog = 1e-300, 1e300

	// Adding rounder rounds to a whole number k, and leaves the exponent field of 2^k in the low bits.
	rounder = 0x1.8p52 + 1023
	// ln2High has so few bits that its product with an exponent is exact.
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
)

// numbers holds the constants of the functions, each in every lane.
var numbers = struct {
	one, minusOne, two, sqrt2, log2E, ln2High, ln2Low, round, unround, lift, unbias *Vector
	// expSeries is that of (e^r - 1)/r, and logSeries that of 2 artanh(s)/s in s^2, highest power first.
	expSeries, logSeries []*Vector
	// Beyond saturation, tanh(x/2) is 1.
	saturation, minusSaturation *Block
}{
	one: splat(1), minusOne: splat(-1), two: splat(2), sqrt2: splat(math.Sqrt2), log2E: splat(math.Log2E),
	ln2High: splat(ln2High), ln2Low: splat(ln2Low), round: splat(rounder), unround: splat(-rounder), lift: splat(0x1p52), unbias: splat(-1023),
	expSeries:  series(13, func(n float64) float64 { return 1 / math.Gamma(n+2) }),
	logSeries:  series(11, func(n float64) float64 { return 2 / (2*n + 1) }),
	saturation: filled(40), minusSaturation: filled(-40),
}

func splat(x float64) *Vector { return &filled(x)[0] }

func filled(x float64) *Block {
	b := &Blocks(1)[0]
	for i := range flatten(b) {
		flatten(b)[i] = x
	}
	return b
}

func series(terms int, coefficient func(n float64) float64) (list []*Vector) {
	for n := terms - 1; n >= 0; n-- {
		list = append(list, splat(coefficient(float64(n))))
	}
	return list
}

func flatten(b *Block) *flat { return (*flat)(unsafe.Pointer(b)) }

// Exp sets to = e^x.
func (p *Program) Exp(to, x *Block) {
	p.exp(to, x)
	p.Call(func() {
		for i, v := range flatten(x) {
			if !(math.Abs(v) <= maxExponent) {
				flatten(to)[i] = math.Exp(v)
			}
		}
	})
}

// Log sets to = ln x.
func (p *Program) Log(to, x *Block) {
	p.log(x)
	p.Store(to)
	p.Call(func() {
		for i, v := range flatten(x) {
			if !(v >= leastLog && v <= greatestLog) {
				flatten(to)[i] = math.Log(v)
			}
		}
	})
}

// Pow sets to = x^y. It loses about |y ln x| units in the last place.
func (p *Program) Pow(to, x, y *Block) {
	power := p.spare(3)
	p.log(x)
	p.Mul(y)
	p.Store(power)
	p.exp(to, power)
	p.Call(func() {
		for i, v := range flatten(x) {
			if !(v >= leastLog && v <= greatestLog && math.Abs(flatten(power)[i]) <= maxExponent) {
				flatten(to)[i] = math.Pow(v, flatten(y)[i])
			}
		}
	})
}

// Tanh sets to = tanh x.
func (p *Program) Tanh(to, x *Block) {
	p.ProductV(x, numbers.two)
	p.Min(numbers.saturation)
	p.Max(numbers.minusSaturation)
	p.Store(to)
	scale, rest := p.splitExp(to)
	p.Load(scale)
	p.AddV(numbers.minusOne)
	p.MulAdd(scale, rest)
	p.Store(to) // e^2x - 1
	p.AddV(numbers.two)
	p.DivInto(to)
	p.Store(to)
}

func (p *Program) spare(i int) *Block {
	if p.scratch == nil {
		p.scratch = Blocks(4)
	}
	return &p.scratch[i]
}

func (p *Program) exp(to, x *Block) {
	scale, _ := p.splitExp(x)
	p.AddV(numbers.one)
	p.Mul(scale)
	p.Store(to)
}

// splitExp writes e^x as scale*(1 + rest), where scale is a power of two. It leaves acc = rest.
func (p *Program) splitExp(x *Block) (scale, rest *Block) {
	scale, rest, k := p.spare(0), p.spare(1), p.spare(2)
	p.LoadV(numbers.round)
	p.MulAddV(x, numbers.log2E)
	p.Store(k)
	p.emit(opToExponent)
	p.Store(scale)
	p.Load(k)
	p.AddV(numbers.unround)
	p.Store(k)
	p.Load(x)
	p.MulSubV(k, numbers.ln2High)
	p.MulSubV(k, numbers.ln2Low)
	p.Store(rest)
	p.polynomial(numbers.expSeries, rest)
	p.Mul(rest)
	p.Store(rest)
	return scale, rest
}

// log sets acc = ln x. With x = m 2^k and m within a factor sqrt(2) of 1, that is
// k ln 2 + 2 artanh(s), where s = (m - 1)/(m + 1).
func (p *Program) log(x *Block) {
	k, s, square := p.spare(0), p.spare(1), p.spare(2)
	p.ProductV(x, numbers.sqrt2)
	p.exponent()
	p.Store(k)
	p.Neg()
	p.AddV(numbers.round)
	p.emit(opToExponent)
	p.Mul(x)
	p.AddV(numbers.minusOne)
	p.Store(s)
	p.AddV(numbers.two)
	p.DivInto(s)
	p.Store(s)
	p.Mul(s)
	p.Store(square)
	p.polynomial(numbers.logSeries, square)
	p.Mul(s)
	p.MulAddV(k, numbers.ln2Low)
	p.MulAddV(k, numbers.ln2High)
}

// exponent sets a positive normal acc to the floor of its binary logarithm.
func (p *Program) exponent() {
	p.emit(opFromExponent)
	p.AddV(numbers.minusOne)
	p.MulV(numbers.lift)
	p.AddV(numbers.unbias)
}

func (p *Program) polynomial(coefficients []*Vector, x *Block) {
	p.LoadV(coefficients[0])
	for _, c := range coefficients[1:] {
		p.Mul(x)
		p.AddV(c)
	}
}
