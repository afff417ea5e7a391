package equilibria

import (
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/model/internal/dense"
)

// A branch is the curve of states at which an invading class grows at one
// per-capita rate while everything else rests:
//
//	f_i(x) = growth x_i  for i in the class,    f_i(x) = 0  otherwise.
//
// It starts at the invaded equilibrium and climbs through every level of
// infection, and the equilibria on it are the zeros of growth. That turns a
// search in n dimensions into one along a line, where a pair of roots near a
// fold shows as a turning point of growth however close they are. The curve is
// followed in the logarithms of the states, in which it is nearly straight over
// most of its thirty decades, and each step holds the state that moves fastest
// (Rheinboldt's local parametrisation), so that it can turn back.
//
// Negative growth is a source of individuals. They dilute an infection that
// depends on shares of the population, and can lead the branch past a pair of
// equilibria. So where the residents swell, a second branch is followed, on which
// every way out of the class is 1 + growth times as fast and nobody is created.
type branch struct {
	*Analyser
	equations
	base   []float64
	budget int // of steps
	// lifted is set once growth has stood clear of its rounding error. Until
	// then a zero of growth is the invaded equilibrium itself, at R0 = 1.
	lifted bool
	// adrift is set if the invasion breaks a law, as it does where nobody is born.
	// Its base is then one of a continuum, along which a trace of infection moves it.
	adrift bool
	// swollen is set once a resident has gained from negative growth.
	swollen bool
}

// A node is a point of a branch.
type node struct {
	x []float64
	// tangent has the derivative of each moving state's logarithm along the
	// branch, and slope that of growth.
	tangent       []float64
	growth, slope float64
	noise         float64 // the rounding error of growth
	held          int     // the position of the state whose tangent is 1 or -1
}

// sign is that of growth, or 0 if rounding hides it.
func (n *node) sign() float64 {
	if math.Abs(n.growth) <= n.noise {
		return 0
	}
	return math.Copysign(1, n.growth)
}

// normalise scales the tangent so that its largest entry is held.
func (n *node) normalise() {
	for p, t := range n.tangent {
		if math.Abs(t) > 1.01*math.Abs(n.tangent[n.held]) {
			n.held = p
		}
	}
	size := math.Abs(n.tangent[n.held])
	for p := range n.tangent {
		n.tangent[p] /= size
	}
	n.slope /= size
}

const (
	longestStep  = 4.6  // two decades
	shortestStep = 1e-4 // what still bends over this is a kink
	// A step's error is the largest relative correction to its prediction.
	aimedError, allowedError = 0.2, 0.6
)

func (b *branch) newNode() node {
	return node{x: b.scratch.take(b.n), tangent: b.scratch.take(len(b.states))}
}

// follow records the equilibria on the branch of an invasion.
func (a *Analyser) follow(base []float64, laws int, in invasion) {
	defer a.scratch.release(a.scratch.used)
	f, err := a.newFace(a.pick(func(i int) bool { return a.active(i) && (base[i] != 0 || in.arrivals[i]) }), base)
	if err != nil {
		a.plain = false
		return
	}
	b := branch{Analyser: a, equations: equations{face: f, perCapita: in.class}, base: base, budget: 2000 + 20*a.n}
	if b.adrift = laws > f.conserved(); b.adrift {
		// Rounding alone may lead such a branch, so scattered starts have the last word.
		defer func(was Notes) { a.result.Notes, a.plain = a.result.Notes&^incomplete|was&incomplete, false }(a.result.Notes)
	}
	start := b.newNode()
	begun := b.begin(&start, in, 1e-20*a.scale)
	// If growth has not yet levelled off, it may have a zero lower still.
	if begun && math.Abs(start.slope) > 1e-3*math.Abs(start.growth) {
		if lower := b.newNode(); b.begin(&lower, in, 1e-40*a.scale) {
			start = lower
		}
	}
	switch {
	case !begun:
		// The population may be unable to rest at any level of infection, as without births.
		a.plain = false
	case !b.climb(start):
		a.plain = false
		a.result.Notes |= incomplete
	}
	if b.swollen {
		b.followWithoutSource(in)
	}
}

// followWithoutSource follows the second branch. It only adds to the search, so its failure says nothing.
func (b *branch) followWithoutSource(in invasion) {
	defer func(notes Notes, plain bool) {
		b.result.Notes, b.plain = b.result.Notes&^incomplete|notes&incomplete, plain
	}(b.result.Notes, b.plain)
	alone := b.scratch.take(b.n)
	b.probe(alone, b.infected, 1)
	b.withoutInfections(alone)
	b.exits, b.budget = b.scratch.take(b.n*b.n), 300+5*b.n
	for k, d := range b.jacobian {
		if in.class[k%b.n] {
			b.exits[k] = -d
		}
	}
	if start := b.newNode(); dense.Finite(b.exits) && b.begin(&start, in, 1e-12*b.scale) {
		b.climb(start)
	}
}

// begin finds the branch's first node.
func (b *branch) begin(n *node, in invasion, level float64) bool {
	if copy(n.x, b.base); !b.introduce(n.x, in, level) {
		return false
	}
	n.held = slices.IndexFunc(b.states, func(i int) bool { return in.class[i] })
	for p, i := range b.states {
		if in.class[i] && n.x[i] > n.x[b.states[n.held]] {
			n.held = p
		}
	}
	n.noise = math.Inf(1)
	_, ok := b.correct(n, 1, math.Inf(1))
	// A resident that a trace of infection displaces was on a continuum.
	return ok && !slices.ContainsFunc(b.states, func(i int) bool { return n.x[i] < b.base[i]/2 })
}

// climb follows the branch from its first node and reports whether it reached the end.
func (b *branch) climb(from node) bool {
	to, lowest := b.newNode(), b.height(from.x)
	b.lifted = from.sign() != 0
	for h := longestStep; b.budget > 0 && !b.cancelled(); {
		from.normalise()
		limit := allowedError
		if h < shortestStep {
			limit = math.Inf(1)
		}
		miss, ok := b.advance(&from, h, &to, limit)
		if !ok || h >= shortestStep && bend(&from, &to) > 1 {
			if h < shortestStep {
				return b.beyond(from.x, lowest, 1e3)
			}
			h /= 3
			continue
		}
		b.scan(&from, &to, h)
		b.swollen = b.swollen || to.growth < 0 && slices.ContainsFunc(b.states, func(i int) bool { return b.base[i] > 0 && to.x[i] > 1.01*b.base[i] })
		if to.slope > 1e-3*math.Abs(to.growth)+100*to.noise {
			b.astray = true
		}
		if from, to = to, from; b.beyond(from.x, lowest, 1e12) || b.exits != nil && b.height(from.x) > 1e3*b.scale {
			return b.budget > 0
		}
		// Along a straight stretch the error grows as e^h, and in a bend as h².
		h = min(longestStep, 3*h, max(math.Log(aimedError/miss), min(1.2, h*math.Sqrt(aimedError/miss))))
	}
	return false
}

func bend(from, to *node) (change float64) {
	for p, t := range to.tangent {
		change = max(change, math.Abs(t-from.tangent[p]))
	}
	return change
}

// height is the largest state of the class.
func (b *branch) height(x []float64) (h float64) {
	for _, i := range b.states {
		if b.perCapita[i] && x[i] > h {
			h = x[i]
		}
	}
	return h
}

// beyond reports whether the branch has left the feasible states, returned to
// its foot, outgrown the population by the factor or depleted a resident by it.
func (b *branch) beyond(x []float64, lowest, factor float64) bool {
	h := b.height(x)
	if h > factor*b.scale || h < lowest/2 || !b.system.Feasible(x) {
		return true
	}
	// A resident may dwindle while the class still climbs towards a root, as
	// susceptibles do where R0 is huge, but not by this much.
	for _, i := range b.states {
		if x[i] < b.base[i]/factor || x[i] > factor*1e6*b.scale || x[i] < 1e-250 {
			return true
		}
	}
	return false
}

// advance takes a step of length h along the branch.
func (b *branch) advance(from *node, h float64, to *node, limit float64) (miss float64, ok bool) {
	b.budget--
	copy(to.x, from.x)
	for p, i := range b.states {
		to.x[i] *= math.Exp(h * from.tangent[p])
	}
	to.growth, to.noise, to.held = from.growth, from.noise, from.held
	return b.correct(to, from.tangent[from.held], limit)
}

// correct moves a node onto the branch by Newton's method, with growth as the
// unknown in place of the held state. It gives up at a step over limit, and
// returns the size of the first.
func (b *branch) correct(n *node, direction, limit float64) (miss float64, ok bool) {
	m, last := len(b.states), math.Inf(1)
	for k := range 40 {
		b.growth = n.growth
		matrix := b.linearise(b.equations, n.x)
		for p, i := range b.states {
			n.tangent[p], matrix[p*m+n.held] = -direction*matrix[p*m+n.held], 0
			if b.laws[p].weights == nil {
				matrix[p*m+n.held] = -b.pull(i, n.x)
			}
		}
		if !b.solveStep(m) {
			break
		}
		n.growth += b.step[n.held]
		b.step[n.held] = 0
		size := largest(b.step[:m])
		if k == 0 {
			miss = size
		}
		stalled := size < 1e-3 && size > last/2
		if size > limit || k > 8 && !math.IsInf(limit, 1) && !stalled {
			break
		}
		grow(n.x, b.states, b.step)
		// The error left is about size² times the rates, and only growth's sign must be sure.
		if size < 1e-9 || stalled || size < 1e-2 && size*size*n.noise < 1e-3*epsilon*math.Abs(n.growth) {
			b.finish(n, direction)
			return miss, true
		}
		last = size
	}
	return miss, false
}

// finish works out a corrected node's tangent and rounding error.
func (b *branch) finish(n *node, direction float64) {
	b.lu.Solve(n.tangent)
	n.slope, n.tangent[n.held] = n.tangent[n.held], direction
	b.system.Noise(n.x, b.noise)
	// Growth's error is each equation's error times its pull on growth.
	pull := b.step[:len(b.states)]
	clear(pull)
	pull[n.held] = 1
	b.lu.SolveTransposed(pull)
	n.noise = 0
	for p, i := range b.states {
		if b.laws[p].weights != nil {
			n.noise += math.Abs(pull[p] * epsilon * b.laws[p].total)
		} else {
			n.noise += math.Abs(pull[p]) * b.noise[i]
		}
	}
}
