package simd

import "golang.org/x/sys/cpu"

func native() []kernel {
	var all []kernel
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		all = append(all, kernel{"avx512", avx512Entries(), avx512Run})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		all = append(all, kernel{"avx2", avx2Entries(), avx2Run})
	}
	return all
}

func avx512Entries() *[opCount]uintptr

func avx512Run(code *instruction)

func avx2Entries() *[opCount]uintptr

func avx2Run(code *instruction)
