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
	// eigen holds minus the eigenvalues of integral, in the lane's basis.
	eigen *Block
	// power is h^a for the step in hand, and shift is power*eigen.
	power *Vector
	shift *Block
	// halved is 2^-a, and blind is the share of h^a f that can hide before the
	// first node of a step.
	halved, blind *Vector
	// remembers is 1 where a < 1, and 0 where a = 1.
	remembers *Vector
}

func newOrder() *order {
	b := simd.Blocks(11)
	v := &b[10]
	return &order{integral: (*[8]Block)(b), eigen: &b[8], shift: &b[9], power: &v[0], halved: &v[1], blind: &v[2], remembers: &v[3]}
}

// orders is the orders of a problem's states.
type orders struct {
	distinct []*order
	index    []int // into distinct, for each state
	// into and back change between the nodes and each lane's Newton basis.
	into, back *[8]Block
	bases      [Lanes]*radau.Basis
	// least is the least order in any lane.
	least float64
}

func (o *orders) of(state int) *order { return o.distinct[o.index[state]] }

// set takes on a problem's orders. It reports whether the states fell into
// other groups than before, which makes programs bound to them stale.
func (o *orders) set(values []Vector, lanes laneSet) (regrouped bool) {
	if o.index == nil {
		b := simd.Blocks(16)
		o.index, o.into, o.back, regrouped = make([]int, len(values)), (*[8]Block)(b), (*[8]Block)(b[8:]), true
	}
	count, changed := 0, false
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
		}
		regrouped = regrouped || o.index[s] != i
		o.index[s] = i
	}
	o.distinct = o.distinct[:count]
	if changed || regrouped {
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

// chooseBases gives each lane the basis for the middle of its orders. Lanes
// that differ by a hair, as a fit's directions do, get the same one.
func (o *orders) chooseBases() {
	var middle Vector
	o.least = 1
	for l := range Lanes {
		low, high := 1.0, 0.0
		for _, g := range o.distinct {
			low, high = min(low, g.value[l]), max(high, g.value[l])
		}
		o.least, middle[l] = min(o.least, low), (low+high)/2
		like := slices.IndexFunc(middle[:l+1], func(a float64) bool { return math.Abs(a-middle[l]) < 1e-3*a })
		basis := o.bases[like]
		if like == l {
			basis = radau.Near(middle[l])
		}
		if basis != o.bases[l] {
			o.bases[l] = basis
			setLane(o.into, l, &basis.Into)
			setLane(o.back, l, &basis.Back)
		}
		for _, g := range o.distinct {
			for j := range 4 {
				value := -basis.Value(j, g.value[l])
				g.eigen[j][l], g.eigen[j+4][l] = real(value), imag(value)
			}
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
