package simd

import (
	"math"
	"unsafe"
)

// flat is a Block seen as one list, node by node.
type flat = [64]float64

// interpret is the plain Go twin of the assembly kernels.
func interpret(code []instruction) {
	var acc Block
	for i := range code {
		in := &code[i]
		switch op := opcode(in.entry); {
		case op == opStop:
		case op < opLoadV:
			elementwise(op, (*flat)(unsafe.Pointer(&acc)), in)
		case op < opMix:
			byLane(op, &acc, in)
		default:
			acrossNodes(op, &acc, in)
		}
	}
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// zip sets each element of acc to f of it and its index. It is small enough to
// be inlined together with f.
func zip(acc *flat, f func(x float64, i int) float64) {
	for i := range acc {
		acc[i] = f(acc[i], i)
	}
}

func elementwise(op opcode, acc *flat, in *instruction) {
	a, b := (*flat)(in.a), (*flat)(in.b)
	switch op {
	case opLoad:
		*acc = *a
	case opStore:
		*a = *acc
	case opZero:
		*acc = flat{}
	case opAdd:
		zip(acc, func(x float64, i int) float64 { return x + a[i] })
	case opSub:
		zip(acc, func(x float64, i int) float64 { return x - a[i] })
	case opSubFrom:
		zip(acc, func(x float64, i int) float64 { return a[i] - x })
	case opMul:
		zip(acc, func(x float64, i int) float64 { return x * a[i] })
	case opDiv:
		zip(acc, func(x float64, i int) float64 { return x / a[i] })
	case opDivInto:
		zip(acc, func(x float64, i int) float64 { return a[i] / x })
	case opMin:
		zip(acc, func(x float64, i int) float64 { return min(x, a[i]) })
	case opMax:
		zip(acc, func(x float64, i int) float64 { return max(x, a[i]) })
	case opLess:
		zip(acc, func(x float64, i int) float64 { return truth(x < a[i]) })
	case opLessEq:
		zip(acc, func(x float64, i int) float64 { return truth(x <= a[i]) })
	case opEqual:
		zip(acc, func(x float64, i int) float64 { return truth(x == a[i]) })
	case opSelect:
		zip(acc, func(x float64, i int) float64 {
			if x != 0 {
				return a[i]
			}
			return b[i]
		})
	case opNeg:
		zip(acc, func(x float64, _ int) float64 { return -x })
	case opAbs:
		zip(acc, func(x float64, _ int) float64 { return math.Abs(x) })
	case opSqrt:
		zip(acc, func(x float64, _ int) float64 { return math.Sqrt(x) })
	case opToExponent:
		zip(acc, func(x float64, _ int) float64 { return math.Float64frombits(math.Float64bits(x) << 52) })
	case opFromExponent:
		zip(acc, func(x float64, _ int) float64 {
			return math.Float64frombits(math.Float64bits(x)>>52 | math.Float64bits(1))
		})
	case opProduct:
		zip(acc, func(_ float64, i int) float64 { return a[i] * b[i] })
	case opMulAdd:
		zip(acc, func(x float64, i int) float64 { return x + a[i]*b[i] })
	case opMulSub:
		zip(acc, func(x float64, i int) float64 { return x - a[i]*b[i] })
	}
}

// byLane runs the instructions that have a Vector operand.
func byLane(op opcode, block *Block, in *instruction) {
	acc := (*flat)(unsafe.Pointer(block))
	if op <= opMulV {
		switch v := (*Vector)(in.a); op {
		case opLoadV:
			zip(acc, func(_ float64, i int) float64 { return v[i&7] })
		case opAddV:
			zip(acc, func(x float64, i int) float64 { return x + v[i&7] })
		case opMulV:
			zip(acc, func(x float64, i int) float64 { return x * v[i&7] })
		}
		return
	}
	switch a, v := (*flat)(in.a), (*Vector)(in.b); op {
	case opProductV:
		zip(acc, func(_ float64, i int) float64 { return a[i] * v[i&7] })
	case opMulAddV:
		zip(acc, func(x float64, i int) float64 { return x + a[i]*v[i&7] })
	case opMulSubV:
		zip(acc, func(x float64, i int) float64 { return x - a[i]*v[i&7] })
	case opDot:
		n := *(*int)(in.c)
		x, v := unsafe.Slice((*Block)(in.a), n), unsafe.Slice(v, n)
		for l := range 8 {
			sum := lane(block, l)
			for j := range x {
				sum = sum.plus(lane(&x[j], l), v[j][l])
			}
			sum.into(block, l)
		}
	}
}
