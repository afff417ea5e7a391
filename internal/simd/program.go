package simd

import "unsafe"

// An instruction is threaded code: the assembly of each one ends by jumping to
// the next one's entry. For the Go twin, entry is the opcode.
type instruction struct {
	entry   uintptr
	a, b, c unsafe.Pointer
}

// A segment is a run of instructions that ends in opStop, then a Go function.
type segment struct {
	code []instruction
	then func()
}

// Program is a list of instructions. The zero value is empty. The accumulator
// is undefined when a program starts and after each Call.
type Program struct {
	kernel   *kernel
	segments []segment
	scratch  []Block // for the functions, once one is used
}

// Run runs the program. It allocates nothing.
func (p *Program) Run() {
	for i := range p.segments {
		s := &p.segments[i]
		switch {
		case len(s.code) == 0:
		case p.kernel.run != nil:
			p.kernel.run(&s.code[0])
		default:
			interpret(s.code)
		}
		if s.then != nil {
			s.then()
		}
	}
}

// Len returns the number of instructions, calls aside.
func (p *Program) Len() int {
	n := 0
	for _, s := range p.segments {
		n += max(len(s.code)-1, 0)
	}
	return n
}

// Call runs plain Go at this point of the program.
func (p *Program) Call(f func()) { p.open().then = f }

// open returns the segment that takes the next instruction.
func (p *Program) open() *segment {
	if p.kernel == nil {
		p.kernel = active
	}
	if n := len(p.segments); n == 0 || p.segments[n-1].then != nil {
		p.segments = append(p.segments, segment{})
	}
	return &p.segments[len(p.segments)-1]
}

func (p *Program) emit(op opcode, operands ...unsafe.Pointer) {
	s := p.open()
	var at [3]unsafe.Pointer
	copy(at[:], operands)
	s.code = append(s.code[:max(len(s.code)-1, 0)],
		instruction{p.entry(op), at[0], at[1], at[2]}, instruction{entry: p.entry(opStop)})
}

func (p *Program) entry(op opcode) uintptr {
	if p.kernel.entry == nil {
		return uintptr(op)
	}
	return p.kernel.entry[op]
}

// at returns the address of an operand, and panics here, not in assembly, on nil.
func at[T Vector | Block | [8]Block | Modes | Mode | int](x *T) unsafe.Pointer {
	if x == nil {
		panic("simd: nil operand")
	}
	return unsafe.Pointer(x)
}
