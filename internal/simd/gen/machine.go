package main

// A value is the source of a vector operation.
type value struct {
	kind   kind
	index  int // of a register, or of the pointer that addresses memory
	offset int // in bytes
}

type kind int

const (
	register kind = iota
	lanes         // a Vector in memory
	scalar        // one number in memory, for all lanes
)

// The pointer registers, named for the operands that they take.
const (
	pa = iota
	pb
	pc
)

// Scratch vector registers. A machine keeps 14 and 15 for itself.
const (
	s0 = 8 + iota
	s1
	s2
	s3
	s4
	s5
)

func reg(i int) value { return value{register, i, 0} }

func node(pointer, i int) value { return value{lanes, pointer, 64 * i} }

func number(pointer, i int) value { return value{scalar, pointer, 8 * i} }

type operation int

const (
	add operation = iota
	sub
	mul
	div
	mulAdd // to += x*y
	mulSub // to -= x*y
	least  // NaN if either is
	most   // NaN if either is
	larger // y if either is NaN, on machines that must choose
	less   // 1 or 0
	lessEq
	equal
	// These ignore x.
	abs
	neg
	sqrt
	invert
	toExponent   // the bits, shifted left by 52
	fromExponent // the bits, shifted right by 52 and joined to those of 1
)

// A machine writes the assembly of one instruction set.
type machine interface {
	listing() *text
	// vectors loads operand pointers and moves them to the current slice of lanes.
	vectors(pointers ...int)
	// shared loads an operand pointer to numbers that all lanes share.
	shared(pointer int)
	// count loads the loop count from the int at the third operand.
	count()
	// modes loads the count and pa from the Modes at the first operand, and
	// moves the given pointers to the first selected mode.
	modes(pointers ...int)
	// loop repeats body count times, moving pa, pb and pc by the given strides.
	loop(body func(), strides ...int)
	load(to int, from value)
	store(from int, to value)
	zero(to int)
	// apply sets register to = x op y.
	apply(op operation, to, x int, y value)
	// choose sets register to = a where it is not zero, else b.
	choose(to int, a, b value)
	// next jumps to the next instruction.
	next()
	// entries writes the two functions that Go calls.
	entries(prefix string)
}
