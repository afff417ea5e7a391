package main

// instructions is in opcode order, which the Go twin relies on: those on
// blocks, then those with a vector operand, then those across nodes.
var instructions = []struct {
	name string
	body func(machine)
}{
	{"Load", func(m machine) { m.vectors(pa); each(func(i int) { m.load(i, node(pa, i)) }) }},
	{"Store", func(m machine) { m.vectors(pa); each(func(i int) { m.store(i, node(pa, i)) }) }},
	{"Zero", func(m machine) { each(m.zero) }},
	{"Add", withBlock(add)},
	{"Sub", withBlock(sub)},
	{"SubFrom", reversed(sub)},
	{"Mul", withBlock(mul)},
	{"Div", withBlock(div)},
	{"DivInto", reversed(div)},
	{"Min", withBlock(least)},
	{"Max", withBlock(most)},
	{"Less", withBlock(less)},
	{"LessEq", withBlock(lessEq)},
	{"Equal", withBlock(equal)},
	{"Select", func(m machine) { m.vectors(pa, pb); each(func(i int) { m.choose(i, node(pa, i), node(pb, i)) }) }},
	{"Neg", alone(neg)},
	{"Abs", alone(abs)},
	{"Sqrt", alone(sqrt)},
	{"ToExponent", alone(toExponent)},
	{"FromExponent", alone(fromExponent)},
	{"Product", twoBlocks(mul)},
	{"MulAdd", twoBlocks(mulAdd)},
	{"MulSub", twoBlocks(mulSub)},
	{"LoadV", func(m machine) { m.vectors(pa); each(func(i int) { m.load(i, node(pa, 0)) }) }},
	{"AddV", withVector(add)},
	{"MulV", withVector(mul)},
	{"ProductV", blockAndVector(mul)},
	{"MulAddV", blockAndVector(mulAdd)},
	{"MulSubV", blockAndVector(mulSub)},
	{"Dot", dot},
	{"Mix", func(m machine) { m.shared(pa); m.vectors(pb); mix(m, number) }},
	{"MixV", func(m machine) { m.vectors(pa, pb); mix(m, node) }},
	{"Peak", peak},
	{"Ratio", ratio},
	{"ComplexMul", complexMul},
	{"ComplexMulSub", complexMulSub},
	{"ComplexInvert", complexInvert},
	{"Recall", recall},
	{"Absorb", absorb},
}

func each(f func(node int)) {
	for i := range 8 {
		f(i)
	}
}

func alone(op operation) func(machine) {
	return func(m machine) { each(func(i int) { m.apply(op, i, i, reg(i)) }) }
}

func withBlock(op operation) func(machine) {
	return func(m machine) {
		m.vectors(pa)
		each(func(i int) { m.apply(op, i, i, node(pa, i)) })
	}
}

func reversed(op operation) func(machine) {
	return func(m machine) {
		m.vectors(pa)
		each(func(i int) { m.load(s0, node(pa, i)); m.apply(op, i, s0, reg(i)) })
	}
}

func withVector(op operation) func(machine) {
	return func(m machine) {
		m.vectors(pa)
		m.load(s0, node(pa, 0))
		each(func(i int) { m.apply(op, i, i, reg(s0)) })
	}
}

func twoBlocks(op operation) func(machine) {
	return func(m machine) {
		m.vectors(pa, pb)
		each(func(i int) { m.load(s0, node(pb, i)); m.apply(op, i, s0, node(pa, i)) })
	}
}

func scaled(m machine, op operation, from func(pointer, i int) value) {
	m.load(s0, node(pb, 0))
	each(func(i int) { m.apply(op, i, s0, from(pa, i)) })
}

func blockAndVector(op operation) func(machine) {
	return func(m machine) { m.vectors(pa, pb); scaled(m, op, node) }
}

func dot(m machine) {
	m.vectors(pa, pb)
	m.count()
	m.loop(func() { scaled(m, mulAdd, node) }, 512, 64)
}

func mix(m machine, entry func(pointer, i int) value) {
	op := mul
	each(func(j int) {
		m.load(s0, node(pb, j))
		each(func(i int) { m.apply(op, i, s0, entry(pa, 8*j+i)) })
		op = mulAdd
	})
}

// fold combines the magnitudes of eight values into register to, in two chains.
func fold(m machine, op operation, to int, from func(int) value) {
	m.apply(abs, to, to, from(0))
	m.apply(abs, s4, s4, from(1))
	for i := 2; i < 8; i++ {
		chain := []int{to, s4}[i%2]
		m.apply(abs, s5, s5, from(i))
		m.apply(op, chain, chain, reg(s5))
	}
	m.apply(op, to, to, reg(s4))
}

func peak(m machine) {
	m.vectors(pa)
	fold(m, larger, s0, reg)
	m.apply(larger, s0, s0, node(pa, 0))
	m.store(s0, node(pa, 0))
}

func ratio(m machine) {
	m.vectors(pa, pb, pc)
	fold(m, add, s0, reg)
	fold(m, add, s1, func(i int) value { return node(pa, i) })
	m.apply(add, s1, s1, node(pb, 0))
	m.apply(div, s0, s0, reg(s1))
	m.apply(sub, s1, s0, reg(s0)) // NaN unless the ratio is finite
	m.apply(larger, s0, s0, node(pc, 0))
	m.apply(add, s0, s0, reg(s1))
	m.store(s0, node(pc, 0))
}

func complexMul(m machine) {
	m.vectors(pa)
	for re := range 4 {
		im := re + 4
		m.load(s0, node(pa, re))
		m.load(s1, node(pa, im))
		m.apply(mul, s2, re, reg(s1))
		m.apply(mul, re, re, reg(s0))
		m.apply(mulSub, re, im, reg(s1))
		m.apply(mulAdd, s2, im, reg(s0))
		m.load(im, reg(s2))
	}
}

func complexMulSub(m machine) {
	m.vectors(pa, pb)
	for re := range 4 {
		im := re + 4
		m.load(s0, node(pa, re))
		m.load(s1, node(pa, im))
		m.load(s2, node(pb, re))
		m.load(s3, node(pb, im))
		m.apply(mulSub, re, s0, reg(s2))
		m.apply(mulSub, im, s0, reg(s3))
		m.apply(mulAdd, re, s1, reg(s3))
		m.apply(mulSub, im, s1, reg(s2))
	}
}

func complexInvert(m machine) {
	for re := range 4 {
		im := re + 4
		m.apply(mul, s0, re, reg(re))
		m.apply(mulAdd, s0, im, reg(im))
		m.apply(invert, s0, s0, reg(s0))
		m.apply(neg, im, im, reg(im))
		m.apply(mul, re, re, reg(s0))
		m.apply(mul, im, im, reg(s0))
	}
}

const modeSize = 128

func recall(m machine) {
	m.vectors(pb)
	m.modes(pb)
	m.loop(func() { scaled(m, mulAdd, number) }, modeSize, 64)
}

func absorb(m machine) {
	m.vectors(pb, pc)
	m.modes(pb, pc)
	m.loop(func() {
		m.apply(mul, s0, 0, number(pa, 8))
		for j := 1; j < 8; j++ {
			m.apply(mulAdd, s0, j, number(pa, 8+j))
		}
		m.load(s1, node(pb, 0))
		m.apply(mul, s1, s1, number(pa, 7))
		m.apply(mulAdd, s1, s0, node(pc, 0))
		m.store(s1, node(pb, 0))
	}, modeSize, 64, 64)
}
