package program

import (
	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/simd"
)

// maxParts bounds the terms into which one travel rate is split.
const maxParts = 8

// A route is the travel of the states that move alike, as a sum of layers.
type route struct {
	firsts []int // each such state, in the first patch
	layers []layer
}

// A layer is a function of time, most often 1, times a matrix that is constant
// during a solve. rates[p*patches+q] is from p to q, and nil for none.
type layer struct {
	factor *expr.Node
	rates  []*expr.Node
}

// part is a term of a travel rate: factor(t) * rate.
type part struct{ factor, rate *expr.Node }

// link is a part of the travel between two patches.
type link struct {
	part
	from, to int
}

func (p *planner) planTravel(inline func(*expr.Node) *expr.Node) {
	size := len(p.sys.Patches)
	type planned struct {
		route int
		loose []link
	}
	seen := map[**expr.Node]planned{}
	for _, t := range p.sys.Travel {
		done, ok := seen[&t.Rates[0]]
		if !ok {
			var links []link
			for i, rate := range t.Rates {
				for _, x := range p.separate(inline(rate)) {
					links = append(links, link{x, i / size, i % size})
				}
			}
			layers, loose := p.stack(links)
			done = planned{len(p.routes), loose}
			seen[&t.Rates[0]], p.routes = done, append(p.routes, route{layers: layers})
		}
		p.routes[done.route].firsts = append(p.routes[done.route].firsts, t.First)
		for _, l := range done.loose {
			from, to := t.First+l.from, t.First+l.to
			flow := p.g.Mul(p.g.Mul(l.factor, l.rate), p.g.Var(p.sys.States[from].Name, 1+from))
			p.rates[from], p.rates[to] = p.g.Sub(p.rates[from], flow), p.g.Add(p.rates[to], flow)
		}
	}
}

// stack gathers links that share a factor into layers. Where they would leave
// the matrix nearly empty they are cheaper as terms of the equations, and are
// returned as loose.
func (p *planner) stack(links []link) (layers []layer, loose []link) {
	size := len(p.sys.Patches)
	count, index := map[*expr.Node]int{}, map[*expr.Node]int{}
	for _, l := range links {
		count[l.factor]++
	}
	for _, l := range links {
		if !l.factor.Is(1) && count[l.factor] < max(2, size*size/8) {
			loose = append(loose, l)
			continue
		}
		if _, ok := index[l.factor]; !ok {
			index[l.factor] = len(layers)
			layers = append(layers, layer{l.factor, make([]*expr.Node, size*size)})
		}
		entry := &layers[index[l.factor]].rates[l.from*size+l.to]
		if *entry != nil {
			l.rate = p.g.Add(*entry, l.rate)
		}
		*entry = l.rate
	}
	return layers, loose
}

// separate writes a rate as a sum of parts.
func (p *planner) separate(rate *expr.Node) []part {
	budget := 16 * maxParts
	if parts := p.parts(rate, &budget); len(parts) <= maxParts {
		return parts
	}
	return []part{{rate, p.g.Const(1)}}
}

func (p *planner) parts(n *expr.Node, budget *int) []part {
	g, one := &p.g, p.g.Const(1)
	*budget--
	switch {
	case n.Is(0):
		return nil
	case p.level.of(n) == perPoint:
		return []part{{one, n}}
	case *budget < 0:
	case n.Op == expr.Add || n.Op == expr.Sub:
		return append(p.parts(n.Args[0], budget), p.times(p.parts(n.Args[1], budget), part{one, g.Op(n.Op, g.Const(0), one)})...)
	case n.Op == expr.Mul:
		var all []part
		left, right := p.parts(n.Args[0], budget), p.parts(n.Args[1], budget)
		for i := 0; i < len(right) && len(left)*len(right) <= maxParts; i++ {
			all = append(all, p.times(left, right[i])...)
		}
		if all != nil {
			return all
		}
	case n.Op == expr.Div && p.level.of(n.Args[1]) == perPoint:
		return p.times(p.parts(n.Args[0], budget), part{one, g.Div(one, n.Args[1])})
	case n.Op == expr.If && p.level.of(n.Args[1]) == perPoint && p.level.of(n.Args[2]) == perPoint:
		holds := g.Op(expr.If, n.Args[0], one, g.Const(0))
		return append(p.times(p.parts(n.Args[1], budget), part{holds, one}), p.times(p.parts(n.Args[2], budget), part{g.Sub(one, holds), one})...)
	}
	return []part{{n, one}}
}

func (p *planner) times(parts []part, by part) []part {
	product := make([]part, len(parts))
	for i, x := range parts {
		product[i] = part{p.g.Mul(x.factor, by.factor), p.g.Mul(x.rate, by.rate)}
	}
	return product
}

// matrix is a layer in memory. Row q of entries, times a state in all patches,
// is that state's arrivals in q less its departures.
type matrix struct {
	size    int
	rates   []*simd.Vector
	entries []simd.Vector
	factor  *expr.Node
	typical *curve // the factor, unless it is 1
}

func newMatrix(c *constants, l layer) *matrix {
	m := &matrix{size: len(c.sys.Patches), rates: make([]*simd.Vector, len(l.rates)), entries: simd.Vectors(len(l.rates)), factor: l.factor}
	for i, n := range l.rates {
		if n != nil {
			m.rates[i] = c.vector(n)
		}
	}
	if !l.factor.Is(1) {
		m.typical = newCurve(c, l.factor)
	}
	return m
}

func (m *matrix) row(q int) []simd.Vector { return m.entries[q*m.size:][:m.size] }

func (m *matrix) load() {
	for p := range m.size {
		var diagonal simd.Vector
		for q, rate := range m.rates[p*m.size:][:m.size] {
			if rate == nil {
				continue
			}
			m.entries[q*m.size+p] = *rate
			for l := range diagonal {
				diagonal[l] -= rate[l]
			}
		}
		m.entries[p*m.size+p] = diagonal
	}
}

// addMean adds the matrix, at its mean over a span of time and times scale, to sum.
func (m *matrix) addMean(sum []simd.Vector, from, to float64, scale simd.Vector) {
	for l := 0; l < len(scale) && m.typical != nil; l++ {
		m.typical.choose(l)
		scale[l] *= m.typical.mean(from, to)
	}
	for i := range sum {
		for l := range scale {
			sum[i][l] += scale[l] * m.entries[i][l]
		}
	}
}
