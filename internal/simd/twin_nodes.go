package simd

import (
	"math"
	"unsafe"
)

// A column holds the eight nodes of one lane. The compiler keeps small structs
// in registers, which it never does with arrays.
type column struct{ low, high half }

type half struct{ a, b, c, d float64 }

func lane(x *Block, l int) column {
	return column{half{x[0][l], x[1][l], x[2][l], x[3][l]}, half{x[4][l], x[5][l], x[6][l], x[7][l]}}
}

func row(x *[8]float64) column {
	return column{half{x[0], x[1], x[2], x[3]}, half{x[4], x[5], x[6], x[7]}}
}

func (c column) into(x *Block, l int) {
	x[0][l], x[1][l], x[2][l], x[3][l] = c.low.a, c.low.b, c.low.c, c.low.d
	x[4][l], x[5][l], x[6][l], x[7][l] = c.high.a, c.high.b, c.high.c, c.high.d
}

// plus returns c + x*by.
func (c column) plus(x column, by float64) column {
	return column{
		half{c.low.a + x.low.a*by, c.low.b + x.low.b*by, c.low.c + x.low.c*by, c.low.d + x.low.d*by},
		half{c.high.a + x.high.a*by, c.high.b + x.high.b*by, c.high.c + x.high.c*by, c.high.d + x.high.d*by},
	}
}

func (c column) dot(x *[8]float64) float64 {
	return c.low.a*x[0] + c.low.b*x[1] + c.low.c*x[2] + c.low.d*x[3] +
		(c.high.a*x[4] + c.high.b*x[5] + c.high.c*x[6] + c.high.d*x[7])
}

// acrossNodes is the twin of the instructions in nodes.go.
func acrossNodes(op opcode, acc *Block, in *instruction) {
	switch op {
	case opMix:
		m, x := (*Block)(in.a), (*Block)(in.b)
		for l := range 8 {
			var sum column
			for j := range m {
				sum = sum.plus(row(&m[j]), x[j][l])
			}
			sum.into(acc, l)
		}
	case opMixV:
		m, x := (*[8]Block)(in.a), (*Block)(in.b)
		for l := range 8 {
			var sum column
			for j := range m {
				sum = sum.plus(lane(&m[j], l), x[j][l])
			}
			sum.into(acc, l)
		}
	case opPeak:
		v := (*Vector)(in.a)
		for i := range acc {
			for l := range v {
				if x := math.Abs(acc[i][l]); x > v[l] {
					v[l] = x
				}
			}
		}
	case opRatio:
		ratio(acc, (*Block)(in.a), (*Vector)(in.b), (*Vector)(in.c))
	case opRecall, opAbsorb:
		overModes(op, acc, in)
	default:
		complexes(op, acc, (*Block)(in.a), (*Block)(in.b))
	}
}

func ratio(acc, y *Block, floor, worst *Vector) {
	for l := range 8 {
		above, below := 0.0, floor[l]
		for i := range acc {
			above += math.Abs(acc[i][l])
			below += math.Abs(y[i][l])
		}
		r := above / below
		worst[l] = max(worst[l], r) + 0*r
	}
}

func overModes(op opcode, acc *Block, in *instruction) {
	m := (*Modes)(in.a)
	if m.count == 0 {
		return
	}
	table, z := unsafe.Slice(m.first, m.count), unsafe.Slice((*Vector)(unsafe.Add(in.b, m.skip)), m.count)
	for l := range 8 {
		c := lane(acc, l)
		if op == opRecall {
			for k := range table {
				c = c.plus(row(&table[k].Decay), z[k][l])
			}
			c.into(acc, l)
			continue
		}
		weight := unsafe.Slice((*Vector)(unsafe.Add(in.c, m.skip)), m.count)
		for k := range table {
			z[k][l] = table[k].Decay[7]*z[k][l] + weight[k][l]*c.dot(&table[k].Gain)
		}
	}
}

func complexes(op opcode, acc, a, b *Block) {
	for i := range 4 {
		re, im := &acc[i], &acc[i+4]
		switch op {
		case opComplexMul:
			for l := range re {
				re[l], im[l] = re[l]*a[i][l]-im[l]*a[i+4][l], im[l]*a[i][l]+re[l]*a[i+4][l]
			}
		case opComplexMulSub:
			for l := range re {
				re[l] -= a[i][l]*b[i][l] - a[i+4][l]*b[i+4][l]
				im[l] -= a[i][l]*b[i+4][l] + a[i+4][l]*b[i][l]
			}
		case opComplexInvert:
			for l := range re {
				by := 1 / (re[l]*re[l] + im[l]*im[l])
				re[l], im[l] = re[l]*by, -im[l]*by
			}
		}
	}
}
