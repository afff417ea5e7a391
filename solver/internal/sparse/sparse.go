// Package sparse compiles the LU factorisation of a sparse complex matrix, and
// solves with it, into vector programs.
//
// Pivots are the diagonal, in minimum-degree order, so that all lanes follow one
// program. That suits Newton matrices, which tend to the identity as the step
// shrinks: a poor pivot slows the iteration, and a shorter step mends it.
package sparse

import (
	"maps"
	"slices"

	"github.com/fracsweep/fracsweep/internal/simd"
)

// Entry is a position in the matrix.
type Entry struct{ Row, Col int }

// LU holds a matrix and, after its Factor program has run, the factors.
type LU struct {
	// Order lists the rows as they are eliminated.
	Order        []int
	lower, upper [][]int // for each row, its columns before and after it in Order
	blocks       map[Entry]*simd.Block
}

// New plans the factorisation of an n by n matrix. If that would take more than
// budget updates it drops the fill-in, and then all but the diagonal. The
// factors are then only a preconditioner.
func New(n int, pattern []Entry, budget int) *LU {
	lu := plan(n, pattern, true, budget)
	if lu == nil {
		lu = plan(n, pattern, false, budget)
	}
	if lu == nil {
		lu = plan(n, nil, false, budget)
	}
	count := n
	for i := range n {
		count += len(lu.lower[i]) + len(lu.upper[i])
	}
	free := simd.Blocks(count)
	lu.blocks = make(map[Entry]*simd.Block, count)
	lu.Each(func(e Entry, _ *simd.Block) { lu.blocks[e], free = &free[0], free[1:] })
	return lu
}

type set = map[int]bool

func plan(n int, pattern []Entry, fill bool, budget int) *LU {
	lu := &LU{lower: make([][]int, n), upper: make([][]int, n)}
	rows, cols, left := make([]set, n), make([]set, n), make([]int, n)
	for i := range n {
		rows[i], cols[i], left[i] = set{}, set{}, i
	}
	link := func(i, j int) {
		if i != j {
			rows[i][j], cols[j][i] = true, true
		}
	}
	for _, e := range pattern {
		link(e.Row, e.Col)
	}
	cost := func(i int) int { return len(rows[i]) * len(cols[i]) }
	for len(left) > 0 {
		at := 0
		for i := 1; i < len(left) && cost(left[at]) > 0; i++ {
			if cost(left[i]) < cost(left[at]) {
				at = i
			}
		}
		k := left[at]
		left = slices.Delete(left, at, at+1)
		if budget -= cost(k); budget < 0 {
			return nil
		}
		lu.Order, lu.upper[k] = append(lu.Order, k), slices.Sorted(maps.Keys(rows[k]))
		for j := range rows[k] {
			delete(cols[j], k)
		}
		for i := range cols[k] {
			lu.lower[i] = append(lu.lower[i], k)
			delete(rows[i], k)
			for j := range rows[k] {
				if fill {
					link(i, j)
				}
			}
		}
	}
	return lu
}

// Each visits every stored entry, fill-in included, in a fixed order.
func (lu *LU) Each(visit func(Entry, *simd.Block)) {
	for _, i := range lu.Order {
		for _, j := range slices.Concat(lu.lower[i], []int{i}, lu.upper[i]) {
			visit(Entry{i, j}, lu.blocks[Entry{i, j}])
		}
	}
}

// Factor appends the factorisation. For each entry it calls load, which appends
// the instructions that put the matrix's value there in the accumulator.
func (lu *LU) Factor(p *simd.Program, load func(Entry)) {
	lu.Each(func(e Entry, block *simd.Block) {
		load(e)
		inLower := false
		for _, k := range lu.lower[e.Row] {
			if inLower = k == e.Col; inLower {
				break
			}
			if u := lu.blocks[Entry{k, e.Col}]; u != nil {
				p.ComplexMulSub(lu.blocks[Entry{e.Row, k}], u)
			}
		}
		switch {
		case inLower:
			p.ComplexMul(lu.blocks[Entry{e.Col, e.Col}])
		case e.Row == e.Col:
			p.ComplexInvert()
		}
		p.Store(block)
	})
}

// Solve appends a solve into x. It calls load to put row i of the right-hand
// side in the accumulator, and solved once x[i] is final.
func (lu *LU) Solve(p *simd.Program, x []simd.Block, load, solved func(i int)) {
	eliminate := func(i int, cols []int) {
		for _, j := range cols {
			p.ComplexMulSub(lu.blocks[Entry{i, j}], &x[j])
		}
	}
	for _, i := range lu.Order {
		load(i)
		eliminate(i, lu.lower[i])
		p.Store(&x[i])
	}
	for _, i := range slices.Backward(lu.Order) {
		p.Load(&x[i])
		eliminate(i, lu.upper[i])
		p.ComplexMul(lu.blocks[Entry{i, i}])
		p.Store(&x[i])
	}
	for _, i := range lu.Order {
		solved(i)
	}
}
