package solver

import (
	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/solver/internal/sparse"
)

// factorBudget bounds the updates in one sparse factorisation.
const factorBudget = 100_000

// matrix is Newton's matrix I - J h^a A, whose entry for two states maps the
// nodes of one to those of the other.
//
// If all states have one order, it works in the basis where A is diagonal, and
// an entry is four complex numbers. Different orders share no such basis, and
// then an entry is a whole 8 by 8 matrix.
type matrix struct {
	system            *System
	orders            *orders
	couplings, square bool
	lu                *sparse.LU
	// unit holds the columns of the identity, and shifts those of -h^a A for each order.
	unit   []Block
	shifts [][]Block
}

// newMatrix returns a matrix of square or complex entries. With complex entries
// and several orders, 10^-a stands in for A; that serves only to watch growth.
func newMatrix(system *System, o *orders, couplings, square bool) *matrix {
	m := &matrix{system: system, orders: o, couplings: couplings, square: square, unit: simd.Blocks(1)}
	m.unit[0] = Block{splat(1), splat(1), splat(1), splat(1)}
	var algebra sparse.Algebra = sparse.Complex{}
	if square {
		squares := sparse.NewSquare()
		algebra, m.unit = squares, squares.Identity[:]
	}
	for range m.orders.distinct {
		m.shifts = append(m.shifts, simd.Blocks(len(m.unit)))
	}
	var pattern []sparse.Entry
	for e := range m.terms(0) {
		pattern = append(pattern, e)
	}
	budget := factorBudget
	if couplings && len(system.State) > maxCoupled {
		budget = couplingBudget
	}
	m.lu = sparse.New(algebra, len(system.State), pattern, budget)
	return m
}

// terms returns, for each entry, the parts of the Jacobian at the given node
// that add up to it.
func (m *matrix) terms(node int) map[sparse.Entry][]*Vector {
	all := map[sparse.Entry][]*Vector{}
	for k, e := range m.system.Pattern {
		all[sparse.Entry(e)] = append(all[sparse.Entry(e)], &m.system.Jacobian[k][node])
	}
	for _, c := range m.system.Couplings {
		for k := range c.Matrix {
			e := sparse.Entry{Row: c.First + k/c.Size, Col: c.First + k%c.Size}
			if e.Row == e.Col || m.couplings {
				all[e] = append(all[e], &c.Matrix[k])
			}
		}
	}
	return all
}

// factor returns the program that factors the matrix, with the Jacobian at the given node.
func (m *matrix) factor(node int) (p simd.Program) {
	for i, g := range m.orders.distinct {
		for column := range m.shifts[i] {
			switch {
			case m.square:
				p.Load(&g.integral[column])
			case len(m.shifts) == 1:
				p.Load(m.orders.eigen)
			default:
				p.ProductV(&m.unit[0], g.tenth)
			}
			p.MulV(g.power)
			p.Neg()
			p.Store(&m.shifts[i][column])
		}
	}
	terms := m.terms(node)
	m.lu.Factor(&p, func(e sparse.Entry, column int) {
		shift, parts := &m.shifts[m.orders.index[e.Col]][column], terms[e]
		switch {
		case e.Row == e.Col:
			p.Load(&m.unit[column])
		case len(parts) == 0:
			p.Zero()
		default:
			p.ProductV(shift, parts[0])
			parts = parts[1:]
		}
		for _, part := range parts {
			p.MulAddV(shift, part)
		}
	})
	return p
}

// solve appends a solve that uses x as work space. It calls load to put the
// right-hand side of a state in the accumulator, and solved when the accumulator
// holds its solution.
func (m *matrix) solve(p *simd.Program, x []Block, load, solved func(state int)) {
	m.lu.Solve(p, x, func(s int) {
		if load(s); !m.square {
			p.Store(&x[s])
			p.MixV(m.orders.into, &x[s])
		}
	})
	for s := range x {
		if m.square {
			p.Load(&x[s])
		} else {
			p.MixV(m.orders.back, &x[s])
		}
		solved(s)
	}
}
