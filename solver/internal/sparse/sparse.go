// Package sparse compiles the LU factorisation of a sparse matrix, and solves
// with it, into vector programs.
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

// LU holds a matrix and, after its Factor program has run, the factors. U has a
// unit diagonal, and L's diagonal is stored inverted.
type LU struct {
	algebra      Algebra
	order        []int   // the rows as they are eliminated
	lower, upper [][]int // for each row, its columns before and after it in order
	blocks       map[Entry][]simd.Block
}

// New plans the factorisation of an n by n matrix. If that would update more
// than budget columns it drops the fill-in, and then all but the diagonal. The
// factors are then only a preconditioner.
func New(algebra Algebra, n int, pattern []Entry, budget int) *LU {
	width := algebra.columns()
	lu := plan(n, pattern, true, budget/width)
	if lu == nil {
		lu = plan(n, pattern, false, budget/width)
	}
	if lu == nil {
		lu = plan(n, nil, false, 0)
	}
	count := n
	for i := range n {
		count += len(lu.lower[i]) + len(lu.upper[i])
	}
	free := simd.Blocks(count * width)
	lu.algebra, lu.blocks = algebra, make(map[Entry][]simd.Block, count)
	lu.each(func(e Entry) { lu.blocks[e], free = free[:width], free[width:] })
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
		lu.order, lu.upper[k] = append(lu.order, k), slices.Sorted(maps.Keys(rows[k]))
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

// each visits every stored entry, fill-in included, in a fixed order.
func (lu *LU) each(visit func(Entry)) {
	for _, i := range lu.order {
		for _, j := range slices.Concat(lu.lower[i], []int{i}, lu.upper[i]) {
			visit(Entry{i, j})
		}
	}
}

// Factor appends the factorisation. For each column of each entry it calls load,
// which appends the instructions that put the matrix's value in the accumulator.
func (lu *LU) Factor(p *simd.Program, load func(e Entry, column int)) {
	lu.each(func(e Entry) {
		before, entry := lu.lower[e.Row], lu.blocks[e]
		at := slices.Index(before, e.Col)
		if at >= 0 {
			before = before[:at]
		}
		for column := range entry {
			load(e, column)
			for _, k := range before {
				if u := lu.blocks[Entry{k, e.Col}]; u != nil {
					lu.algebra.subtract(p, lu.blocks[Entry{e.Row, k}], &u[column])
				}
			}
			if at < 0 && e.Row != e.Col {
				lu.algebra.multiply(p, lu.blocks[Entry{e.Row, e.Row}])
			}
			p.Store(&entry[column])
		}
		if e.Row == e.Col {
			lu.algebra.invert(p, entry)
		}
	})
}

// InversePivot returns the first column of the inverse of row i's pivot.
func (lu *LU) InversePivot(i int) *simd.Block { return &lu.blocks[Entry{i, i}][0] }

// Solve appends a solve into x. It calls load to put row i of the right-hand
// side in the accumulator.
func (lu *LU) Solve(p *simd.Program, x []simd.Block, load func(i int)) {
	eliminate := func(i int, cols []int) {
		for _, j := range cols {
			lu.algebra.subtract(p, lu.blocks[Entry{i, j}], &x[j])
		}
	}
	for _, i := range lu.order {
		load(i)
		eliminate(i, lu.lower[i])
		lu.algebra.multiply(p, lu.blocks[Entry{i, i}])
		p.Store(&x[i])
	}
	for _, i := range slices.Backward(lu.order) {
		if len(lu.upper[i]) > 0 {
			p.Load(&x[i])
			eliminate(i, lu.upper[i])
			p.Store(&x[i])
		}
	}
}
