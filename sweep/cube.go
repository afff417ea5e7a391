package sweep

import "math/bits"

// Method is a way to spread points over a cube.
type Method int

const (
	// Sobol is the scrambled Sobol sequence. It covers the cube most evenly, above
	// all when the count is a power of two. A larger count keeps the earlier points.
	Sobol Method = iota
	// LatinHypercube puts one point in each of Count equal slices of every coordinate.
	LatinHypercube
	// Random draws each coordinate independently.
	Random
)

// Cube is a seeded set of points in the open unit cube of any dimension. A
// coordinate does not depend on how many others there are, nor on the processor.
type Cube struct {
	Method Method
	Count  int64 // only a Latin hypercube depends on it
	Seed   uint64
}

// Point writes the point numbered i, from 0 to Count-1, to into, whose length
// is the dimension.
func (c Cube) Point(i int64, into []float64) {
	seed := mix(c.Seed, uint64(c.Method))
	for k := range into {
		key := mix(seed, uint64(k))
		switch c.Method {
		case LatinHypercube:
			n := uint64(max(c.Count, 1))
			slice := permute(uint64(i)%n, n, key)
			into[k] = min((float64(slice)+unit(mix(^key, uint64(i))))/float64(n), 1-0x1p-53)
		case Random:
			into[k] = unit(mix(key, uint64(i)))
		default:
			into[k] = unit(sobol(uint64(i), k, seed, key))
		}
	}
}

// unit reads x as a binary fraction, moved off 0 and 1 by half its last digit.
func unit(x uint64) float64 { return float64(x>>11|1) * 0x1p-53 }

// mix returns output i of the SplitMix64 generator (Steele, Lea and Flood 2014)
// seeded with key.
func mix(key, i uint64) uint64 {
	z := key + (i+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// permute maps 0..n-1 onto itself at random, with no table. A Feistel network
// permutes the next power of four, and is applied again until it lands below n
// (Black and Rogaway 2002). The final rotation makes each image exactly uniform.
func permute(i, n, key uint64) uint64 {
	const rounds = 6
	half := (bits.Len64(n-1) + 1) / 2
	mask := uint64(1)<<half - 1
	for {
		left, right := i>>half, i&mask
		for round := range uint64(rounds) {
			left, right = right, left^mix(key, right*rounds+round+1)&mask
		}
		if i = left<<half | right; i < n {
			return (i + mix(key, 0)%n) % n
		}
	}
}
