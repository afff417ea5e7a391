package simd

// Every arm64 processor has NEON.
func native() []kernel { return []kernel{{"neon", neonEntries(), neonRun}} }

func neonEntries() *[opCount]uintptr

func neonRun(code *instruction)
