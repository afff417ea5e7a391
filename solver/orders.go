package solver

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/solver/internal/radau"
)

// An order holds what depends on the orders alone, for the states that have the
// same order as each other in every lane.
type order struct {
	value Vector
	// integral is radau.Integral of each lane.
	integral *[8]Block
	// power is h^a for the step in hand.
	power *Vector
	// halved is 2^-a, and blind is the share of h^a f that can hide before the
	// first node of a step.
	halved, blind *Vector
	// tenth is 10^-a.
	tenth *Vector
	// remembers is 1 where a < 1, and 0 where a = 1.
	remembers *Vector
}

func newOrder() *order {
	b := simd.Blocks(9)
	v := &b[8]
	return &order{integral: (*[8]Block)(b), power: &v[0], halved: &v[1], blind: &v[2], remembers: &v[3], tenth: &v[4]}
}

// orders is the orders of a problem's states.
type orders struct {
	distinct []*order
	index    []int // into distinct, for each state
	// With one distinct order, into and back change between the nodes and the
	// basis in which its integral is diagonal, and eigen holds that diagonal.
	into, back *[8]Block
	eigen      *Block
	bases      [Lanes]*radau.Basis
	// least is the least order in any lane.
	least float64
}

func (o *orders) of(state int) *order { return o.distinct[o.index[state]] }

// ordinary reports whether a lane has a state of order 1.
func (o *orders) ordinary(l int) bool {
	return slices.ContainsFunc(o.distinct, func(g *order) bool { return g.value[l] == 1 })
}

// set takes on a problem's orders. It reports whether the states fell into
// other groups than before, which makes programs bound to them stale.
func (o *orders) set(values []Vector, lanes laneSet) (regrouped bool) {
	if o.index == nil {
		b := simd.Blocks(17)
		o.index, o.into, o.back, o.eigen, regrouped = make([]int, len(values)), (*[8]Block)(b), (*[8]Block)(b[8:]), &b[16], true
	}
	count, changed := 0, false
	o.least = 1
	for s := range values {
		v := lanes.fill(values[s])
		i := slices.IndexFunc(o.distinct[:count], func(g *order) bool { return g.value == v })
		if i < 0 {
			if i, count = count, count+1; i == len(o.distinct) {
				o.distinct = append(o.distinct, newOrder())
			}
			if g := o.distinct[i]; g.value != v {
				g.set(v)
				changed = true
			}
			o.least = min(o.least, slices.Min(v[:]))
		}
		regrouped = regrouped || o.index[s] != i
		o.index[s] = i
	}
	o.distinct = o.distinct[:count]
	if count == 1 && (changed || regrouped) {
		o.chooseBases()
	}
	return regrouped
}

func (g *order) set(v Vector) {
	var m radau.Matrix
	for l, a := range v {
		if l == 0 || a != v[l-1] {
			m = radau.Integral(a)
		}
		setLane(g.integral, l, &m)
		g.halved[l], g.blind[l], g.remembers[l] = math.Exp2(-a), math.Exp(a*math.Log(radau.Nodes[0])), math.Ceil(1-a)
		g.tenth[l] = math.Exp(-a * math.Ln10)
	}
	g.value = v
}

func setLane(to *[8]Block, l int, m *radau.Matrix) {
	for j := range m {
		for i, x := range &m[j] {
			to[j][i][l&(Lanes-1)] = x
		}
	}
}

// chooseBases gives each lane the basis for its order. Lanes that differ by a
// hair, as a fit's directions do, get the same one.
func (o *orders) chooseBases() {
	values := &o.distinct[0].value
	for l, a := range values {
		like := slices.IndexFunc(values[:l+1], func(b float64) bool { return math.Abs(a-b) <= 1e-3*b })
		basis := o.bases[like]
		if like == l {
			basis = radau.Near(a)
		}
		if basis != o.bases[l] {
			o.bases[l] = basis
			setLane(o.into, l, &basis.Into)
			setLane(o.back, l, &basis.Back)
		}
		for j := range 4 {
			value := basis.Value(j, a)
			o.eigen[j][l], o.eigen[j+4][l] = real(value), imag(value)
		}
	}
}

// setStep sets each order's power for a step of length h.
func (o *orders) setStep(h float64) {
	log := math.Log(h)
	for _, g := range o.distinct {
		for l, a := range &g.value {
			if l > 0 && a == g.value[l-1] {
				g.power[l] = g.power[l-1]
			} else {
				g.power[l] = math.Exp(a * log)
			}
		}
	}
}

// halveStep sets each order's power for half the step in hand.
func (o *orders) halveStep() {
	for _, g := range o.distinct {
		for l := range g.power {
			g.power[l] *= g.halved[l]
		}
	}
}
