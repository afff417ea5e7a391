// Package simd is a small vector machine. It has one accumulator, a Block of
// eight nodes by eight lanes, and runs straight-line programs whose operands
// are bound to memory when the program is built. One instruction therefore
// does 64 operations or more, and dispatch costs little.
//
// Each instruction has generated assembly for AVX-512, AVX2 and NEON, and a
// plain Go twin. The processor picks the path; FRACSWEEP_KERNEL forces one.
// Lanes never mix, so a NaN in one lane cannot reach another.
package simd

import (
	"fmt"
	"os"
	"strings"
	"unsafe"
)

//go:generate go run ./gen

// Vector holds one value for each lane.
type Vector = [8]float64

// Block holds a Vector for each node.
type Block = [8]Vector

// Vectors returns n zeroed vectors, each filling one cache line.
func Vectors(n int) []Vector {
	const line = unsafe.Sizeof(Vector{})
	raw := make([]float64, 8*n+8)
	skip := -uintptr(unsafe.Pointer(&raw[0])) % line / 8
	return unsafe.Slice((*Vector)(raw[skip:]), n)
}

// Blocks returns n zeroed blocks, aligned as Vectors are.
func Blocks(n int) []Block {
	return unsafe.Slice((*Block)(Vectors(8*n+8)), n)
}

// A kernel is one implementation of the instruction set.
type kernel struct {
	name string
	// entry is the address of each instruction's code, and run starts a
	// program. Both are unset for the Go twin.
	entry *[opCount]uintptr
	run   func(*instruction)
}

// available lists the kernels that this processor runs, fastest first.
var available = append(native(), kernel{name: "go"})

var active, errKernel = choose(os.Getenv("FRACSWEEP_KERNEL"))

func choose(name string) (*kernel, error) {
	for i := range available {
		if name == "" || strings.EqualFold(name, available[i].name) {
			return &available[i], nil
		}
	}
	return &available[0], fmt.Errorf("FRACSWEEP_KERNEL is %q, but this processor runs only: %s", name, strings.Join(Paths(), ", "))
}

// Path names the kernel in use: avx512, avx2, neon or go.
func Path() string { return active.name }

// Paths names the kernels that this processor runs, fastest first.
func Paths() []string {
	names := make([]string, len(available))
	for i, k := range available {
		names[i] = k.name
	}
	return names
}

// Check reports a FRACSWEEP_KERNEL that is unknown or that the processor lacks.
func Check() error { return errKernel }

// Force makes programs built from now on use the named kernel, and returns a
// function that undoes it. It is for tests, and not safe for concurrent use.
func Force(name string) (restore func(), err error) {
	k, err := choose(name)
	if err != nil {
		return nil, err
	}
	before := active
	active = k
	return func() { active = before }, nil
}
