package sparse

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fracsweep/fracsweep/internal/simd"
)

func randomBlocks(random *rand.Rand, n int, scale float64) []simd.Block {
	blocks := simd.Blocks(n)
	for k := range 64 * n {
		blocks[k/64][k/8%8][k%8] = scale * random.NormFloat64()
	}
	return blocks
}

// addProduct adds entry*x to sum, in plain arithmetic.
func addProduct(sum *simd.Block, entry []simd.Block, x *simd.Block) {
	for l := range 8 {
		for i := 0; i < 4 && len(entry) == 1; i++ {
			z := complex(entry[0][i][l], entry[0][i+4][l]) * complex(x[i][l], x[i+4][l])
			sum[i][l], sum[i+4][l] = sum[i][l]+real(z), sum[i+4][l]+imag(z)
		}
		for k := 0; k < 64 && len(entry) == 8; k++ {
			sum[k%8][l] += entry[k/8][k%8][l] * x[k/8][l]
		}
	}
}

// solveError returns how far a solve of a random system near the identity is from its known answer.
func solveError(algebra Algebra, unit []simd.Block, seed uint64, budget int) (worst float64) {
	const n = 9
	random := rand.New(rand.NewPCG(seed, 0))
	matrix, x, b, got := map[Entry][]simd.Block{}, randomBlocks(random, n, 1), simd.Blocks(n), simd.Blocks(n)
	var pattern []Entry
	for k := range n * n {
		e := Entry{k / n, k % n}
		if e.Row == e.Col || random.IntN(3) == 0 {
			matrix[e], pattern = randomBlocks(random, len(unit), 0.02), append(pattern, e)
			for j := 0; j < 64*len(unit) && e.Row == e.Col; j++ {
				matrix[e][j/64][j/8%8][j%8] += unit[j/64][j/8%8][j%8]
			}
			addProduct(&b[e.Row], matrix[e], &x[e.Col])
		}
	}
	var p simd.Program
	lu := New(algebra, n, pattern, budget)
	lu.Factor(&p, func(e Entry, column int) {
		if p.Zero(); matrix[e] != nil {
			p.Load(&matrix[e][column])
		}
	})
	lu.Solve(&p, got, func(i int) { p.Load(&b[i]) })
	p.Run()
	for k := range 64 * n {
		worst = max(worst, math.Abs(got[k/64][k/8%8][k%8]-x[k/64][k/8%8][k%8]))
	}
	return worst
}

func TestSolve(t *testing.T) {
	one, square := simd.Vector{1, 1, 1, 1, 1, 1, 1, 1}, NewSquare()
	for seed := range uint64(20) {
		for algebra, unit := range map[Algebra][]simd.Block{Complex{}: {{one, one, one, one}}, square: square.Identity[:]} {
			if miss := solveError(algebra, unit, seed, 1e5); !(miss < 1e-13) {
				t.Errorf("%T, seed %d: the error is %g", algebra, seed, miss)
			}
			if miss := solveError(algebra, unit, seed, 0); !(miss < 1) {
				t.Errorf("%T, seed %d: with no budget the error is %g, and iterating would not help", algebra, seed, miss)
			}
		}
	}
}
