package sweep

import (
	"math/bits"
	"sync"
)

// sobol returns coordinate k of point i as a 64-bit binary fraction.
//
// The coordinate is the exclusive or of the direction numbers picked by the bits
// of i (Sobol 1967), under a nested scramble (Owen 1995). Past the table the
// dimensions are used again, with the points in an order of their own for each
// reuse; every aligned run of 2^m points stays such a run, and so stays a net.
func sobol(i uint64, k int, seed, key uint64) uint64 {
	table := directions()
	if reuse := k / len(table); reuse > 0 {
		i = bits.Reverse64(scramble(bits.Reverse64(i), mix(^seed, uint64(reuse))))
	}
	v := &table[k%len(table)]
	var x uint64
	for ; i != 0; i &= i - 1 {
		x ^= v[bits.TrailingZeros64(i)]
	}
	return bits.Reverse64(scramble(bits.Reverse64(x), key))
}

// scramble flips each bit by a hash of the key and the bits below it, which is
// Owen's scramble of the reversed digits (Laine and Karras 2011). Adding,
// multiplying by an odd number and x ^= x*even all carry upwards only.
func scramble(x, key uint64) uint64 {
	for round := range uint64(3) {
		x += mix(key, 2*round)
		x *= mix(key, 2*round+1) | 1
		x ^= x * 0xd6e8feb86659fd92
	}
	return x
}

// directions extends each dimension's first numbers by the recurrence of its
// polynomial x^s + a_1 x^(s-1) + ... + 1:
//
//	v_j = a_1 v_(j-1) ^ ... ^ a_(s-1) v_(j-s+1) ^ v_(j-s) ^ v_(j-s)/2^s
var directions = sync.OnceValue(func() [][64]uint64 {
	table := make([][64]uint64, 1+len(joeKuo))
	for j := range table[0] {
		table[0][j] = 1 << (63 - j)
	}
	for k, row := range joeKuo {
		v, polynomial, first := &table[k+1], row[0], row[1:]
		s := len(first)
		for j, m := range first {
			v[j] = uint64(m) << (63 - j)
		}
		for j := s; j < len(v); j++ {
			v[j] = v[j-s] >> s
			for back := 1; back <= s; back++ {
				v[j] ^= v[j-back] * uint64(polynomial>>(s-back)&1)
			}
		}
	}
	return table
})
