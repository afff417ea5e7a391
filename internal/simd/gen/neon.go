package main

import "fmt"

// neon writes arm64 code, two lanes at a time. R4 points at the instruction, R5
// is the offset of the slice of lanes, and R3 counts loops. The pointers are R0
// to R2. Go's assembler lacks most vector floating-point mnemonics, so those
// are written as words, for the 2D arrangement.
type neon struct{ text }

// An encoding is an instruction's word with all registers zero.
type encoding struct {
	name string
	word uint32
}

var neonWords = map[operation]encoding{
	add: {"FADD", 0x4e60d400}, sub: {"FSUB", 0x4ee0d400}, mul: {"FMUL", 0x6e60dc00}, div: {"FDIV", 0x6e60fc00},
	mulAdd: {"FMLA", 0x4e60cc00}, mulSub: {"FMLS", 0x4ee0cc00},
	least: {"FMIN", 0x4ee0f400}, most: {"FMAX", 0x4e60f400}, larger: {"FMAX", 0x4e60f400},
	less: {"FCMGT", 0x6ee0e400}, lessEq: {"FCMGE", 0x6e60e400}, equal: {"FCMEQ", 0x4e60e400},
	abs: {"FABS", 0x4ee0f800}, neg: {"FNEG", 0x6ee0f800}, sqrt: {"FSQRT", 0x6ee1f800},
}

// The forms whose last source is the first element of a register.
var neonByElement = map[operation]encoding{mul: {"FMUL element", 0x4fc09000}, mulAdd: {"FMLA element", 0x4fc01000}}

// neonOne is the register that holds 1 in both lanes.
const neonOne = 16

func (m *neon) word(e encoding, d, n, k int) {
	m.line("WORD $%#08x // %s %d, %d, %d", e.word|uint32(k<<16|n<<5|d), e.name, d, n, k)
}

func (m *neon) shared(p int) { m.line("MOVD %d(R4), R%d", 8+8*p, p) }

func (m *neon) vectors(pointers ...int) {
	for _, p := range pointers {
		m.shared(p)
		m.line("ADD R5, R%d", p)
	}
}

func (m *neon) count() { m.shared(pc); m.line("MOVD (R2), R3") }

func (m *neon) modes(pointers ...int) {
	m.shared(pa)
	m.line("MOVD 8(R0), R3")
	for _, p := range pointers {
		m.line("ADD R3, R%d", p)
	}
	m.line("MOVD 16(R0), R3")
	m.line("MOVD (R0), R0")
}

func (m *neon) loop(body func(), strides ...int) {
	m.line("CBZ R3, done")
	m.raw("again:\n")
	body()
	for p, stride := range strides {
		m.line("ADD $%d, R%d", stride, p)
	}
	m.line("SUB $1, R3")
	m.line("CBNZ R3, again")
	m.raw("done:\n")
}

func (m *neon) load(to int, from value) {
	switch from.kind {
	case register:
		m.line("VMOV V%d.B16, V%d.B16", from.index, to)
	case lanes:
		m.line("FMOVQ %d(R%d), F%d", from.offset, from.index, to)
	case scalar:
		m.line("FMOVD %d(R%d), F%d", from.offset, from.index, to)
	}
}

func (m *neon) store(from int, to value) { m.line("FMOVQ F%d, %d(R%d)", from, to.offset, to.index) }

func (m *neon) zero(to int) { m.line("VEOR V%[1]d.B16, V%[1]d.B16, V%[1]d.B16", to) }

func (m *neon) apply(op operation, to, x int, y value) {
	r := y.index
	if y.kind != register {
		r = 14
		m.load(r, y)
	}
	switch {
	case y.kind == scalar:
		m.word(neonByElement[op], to, x, r)
	case op == invert:
		m.word(neonWords[div], to, neonOne, r)
	case op == toExponent:
		m.line("VSHL $52, V%d.D2, V%d.D2", r, to)
	case op == fromExponent:
		m.line("VUSHR $52, V%d.D2, V%d.D2", r, to)
		m.line("VORR V%d.B16, V%[2]d.B16, V%[2]d.B16", neonOne, to)
	case op >= abs:
		m.word(neonWords[op], to, r, 0)
	case op >= less:
		m.word(neonWords[op], to, r, x)
		m.line("VAND V%d.B16, V%[2]d.B16, V%[2]d.B16", neonOne, to)
	default:
		m.word(neonWords[op], to, x, r)
	}
}

func (m *neon) choose(to int, a, b value) {
	m.zero(15)
	m.word(neonWords[equal], to, to, 15)
	m.load(14, a)
	m.load(15, b)
	m.line("VBSL V14.B16, V15.B16, V%d.B16", to)
}

func (m *neon) next() {
	m.line("MOVD.W 32(R4), R0")
	m.line("JMP (R0)")
}

func (m *neon) entries(prefix string) {
	fmt.Fprintf(m, "\nTEXT ·%sEntries(SB), NOSPLIT, $0-8\n", prefix)
	m.line("MOVD $%sTable<>(SB), R0", prefix)
	m.line("MOVD R0, ret+0(FP)")
	m.line("RET")

	fmt.Fprintf(m, "\nTEXT ·%sRun(SB), NOSPLIT, $16-8\n", prefix)
	m.line("MOVD $0x3ff0000000000000, R0")
	m.line("VDUP R0, V%d.D2", neonOne)
	for offset := 0; offset < 64; offset += 16 {
		m.line("MOVD $%d, R5", offset)
		m.line("MOVD code+0(FP), R4")
		m.line("MOVD (R4), R0")
		m.line("CALL (R0)")
	}
	m.line("RET")
}
