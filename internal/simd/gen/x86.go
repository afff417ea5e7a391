package main

import "fmt"

// x86 writes AVX-512 when wide, else AVX2. SI points at the instruction, DI is
// the offset of the slice of lanes, and CX counts loops.
type x86 struct {
	text
	wide bool
}

var x86Pointers = [...]string{"AX", "BX", "DX"}

// Offsets into the table of constants, each of which is a whole Vector.
const (
	x86One = 64 * iota
	x86Sign
	x86Magnitude
)

func (m *x86) name(r int) string {
	if m.wide {
		return fmt.Sprintf("Z%d", r)
	}
	return fmt.Sprintf("Y%d", r)
}

func (m *x86) operand(v value) string {
	if v.kind == register {
		return m.name(v.index)
	}
	return fmt.Sprintf("%d(%s)", v.offset, x86Pointers[v.index])
}

func constant(offset int) string { return fmt.Sprintf("constants<>+%d(SB)", offset) }

func (m *x86) shared(p int) { m.line("MOVQ %d(SI), %s", 8+8*p, x86Pointers[p]) }

func (m *x86) vectors(pointers ...int) {
	for _, p := range pointers {
		m.shared(p)
		if !m.wide {
			m.line("ADDQ DI, %s", x86Pointers[p])
		}
	}
}

func (m *x86) count() { m.shared(pc); m.line("MOVQ (DX), CX") }

func (m *x86) modes(pointers ...int) {
	m.shared(pa)
	for _, p := range pointers {
		m.line("ADDQ 8(AX), %s", x86Pointers[p])
	}
	m.line("MOVQ 16(AX), CX")
	m.line("MOVQ (AX), AX")
}

func (m *x86) loop(body func(), strides ...int) {
	m.line("TESTQ CX, CX")
	m.line("JZ done")
	m.raw("again:\n")
	body()
	for p, stride := range strides {
		m.line("ADDQ $%d, %s", stride, x86Pointers[p])
	}
	m.line("DECQ CX")
	m.line("JNZ again")
	m.raw("done:\n")
}

func (m *x86) load(to int, from value) { m.line("VMOVUPD %s, %s", m.operand(from), m.name(to)) }

func (m *x86) store(from int, to value) { m.line("VMOVUPD %s, %s", m.name(from), m.operand(to)) }

func (m *x86) zero(to int) { m.line("VXORPD %[1]s, %[1]s, %[1]s", m.name(to)) }

var x86Names = map[operation]string{
	add: "VADDPD", sub: "VSUBPD", mul: "VMULPD", div: "VDIVPD", mulAdd: "VFMADD231PD", mulSub: "VFNMADD231PD",
	larger: "VMAXPD", least: "VMINPD", most: "VMAXPD",
}

// The predicates of VCMPPD.
const (
	x86Equal     = 0
	x86Less      = 1
	x86LessEq    = 2
	x86Unordered = 3
)

func (m *x86) apply(op operation, to, x int, y value) {
	d, a, b, suffix := m.name(to), m.name(x), m.operand(y), ""
	switch {
	case y.kind == scalar && m.wide:
		suffix = ".BCST"
	case y.kind == scalar:
		m.line("VBROADCASTSD %s, Y14", b)
		b = "Y14"
	}
	switch op {
	case abs, neg:
		name, mask := "VANDPD", constant(x86Magnitude)
		if op == neg {
			name, mask = "VXORPD", constant(x86Sign)
		}
		if y.kind != register {
			m.load(to, y)
			b = d
		}
		m.line("%s %s, %s, %s", name, mask, b, d)
	case sqrt:
		m.line("VSQRTPD %s, %s", b, d)
	case toExponent:
		m.line("VPSLLQ $52, %s, %s", b, d)
	case fromExponent:
		m.line("VPSRLQ $52, %s, %s", b, d)
		m.line("VORPD %s, %[2]s, %[2]s", constant(x86One), d)
	case invert:
		m.line("VMOVUPD %s, %s", constant(x86One), m.name(14))
		m.line("VDIVPD %s, %s, %s", b, m.name(14), d)
	case less, lessEq, equal:
		m.compare(map[operation]int{less: x86Less, lessEq: x86LessEq, equal: x86Equal}[op], a, b)
		m.zero(to)
		m.blend(constant(x86One), d)
	case least, most:
		// The instruction gives y when either is NaN, so a NaN in x is put back.
		m.compare(x86Unordered, a, a)
		m.line("%s %s, %s, %s", x86Names[op], b, a, m.name(15))
		m.line("VMOVUPD %s, %s", a, m.name(s5))
		m.line("VMOVUPD %s, %s", m.name(15), d)
		m.blend(m.name(s5), d)
	default:
		m.line("%s%s %s, %s, %s", x86Names[op], suffix, b, a, d)
	}
}

// compare sets the mask that blend uses.
func (m *x86) compare(predicate int, x, y string) {
	mask := "Y14"
	if m.wide {
		mask = "K1"
	}
	m.line("VCMPPD $%d, %s, %s, %s", predicate, y, x, mask)
}

// blend copies from into register to where the mask is set.
func (m *x86) blend(from, to string) {
	if m.wide {
		m.line("VMOVUPD %s, K1, %s", from, to)
	} else {
		m.line("VBLENDVPD Y14, %s, %s, %s", from, to, to)
	}
}

func (m *x86) choose(to int, a, b value) {
	m.zero(15)
	m.compare(x86Equal, m.name(to), m.name(15))
	m.load(to, a)
	m.blend(m.operand(b), m.name(to))
}

func (m *x86) next() {
	m.line("ADDQ $32, SI")
	m.line("MOVQ (SI), AX")
	m.line("JMP AX")
}

func (m *x86) entries(prefix string) {
	m.raw("\n")
	for i, bits := range []uint64{0x3ff0000000000000, 1 << 63, 1<<63 - 1} {
		each(func(l int) { fmt.Fprintf(m, "DATA constants<>+%d(SB)/8, $%#x\n", 64*i+8*l, bits) })
	}
	m.raw("GLOBL constants<>(SB), RODATA|NOPTR, $192\n")

	fmt.Fprintf(m, "\nTEXT ·%sEntries(SB), NOSPLIT, $0-8\n", prefix)
	m.line("LEAQ %sTable<>(SB), AX", prefix)
	m.line("MOVQ AX, ret+0(FP)")
	m.line("RET")

	fmt.Fprintf(m, "\nTEXT ·%sRun(SB), NOSPLIT, $8-8\n", prefix)
	for offset := 0; offset < 64; offset += 32 {
		m.line("MOVQ $%d, DI", offset)
		m.line("MOVQ code+0(FP), SI")
		m.line("MOVQ (SI), AX")
		m.line("CALL AX")
		if m.wide {
			break
		}
	}
	m.line("VZEROUPPER")
	m.line("RET")
}
