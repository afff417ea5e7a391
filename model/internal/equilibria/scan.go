package equilibria

import "math"

// scan records the zeros of growth between two nodes that are h apart. It
// halves the stretch until growth is plainly monotonic on it or plainly stays
// away from zero.
func (b *branch) scan(from, to *node, h float64) {
	crosses := from.sign()*to.sign() < 0
	switch {
	case h < 1e-10 || b.budget <= 0:
	case crosses && monotonic(from, to, h) && b.rootBetween(from, to, h):
	case crosses || mayTouchZero(from, to, h):
		defer b.scratch.release(b.scratch.used)
		middle := b.newNode()
		if _, ok := b.advance(from, h/2, &middle, math.Inf(1)); !ok {
			b.plain = false
			b.result.Notes |= incomplete
			return
		}
		b.scan(from, &middle, h/2)
		b.scan(&middle, to, h/2)
		return
	}
	if to.sign() != 0 {
		b.lifted = true
	} else if b.lifted {
		b.rootAt(to)
	}
}

// monotonic reports whether the cubic through two nodes rises or falls
// throughout, with room to spare.
func monotonic(from, to *node, h float64) bool {
	mean := (to.growth - from.growth) / h
	return from.slope*mean > 0 && to.slope*mean > 0 && (from.slope+to.slope)/mean <= 3
}

// mayTouchZero reports whether growth may reach zero between two nodes without
// changing its sign from one to the other.
func mayTouchZero(from, to *node, h float64) bool {
	swing := h*max(math.Abs(from.slope), math.Abs(to.slope)) + math.Abs(to.growth-from.growth)
	gap := min(math.Abs(from.growth), math.Abs(to.growth))
	if swing <= 4*max(from.noise, to.noise) || monotonic(from, to, h) {
		return false
	}
	// A long step may span a hump of any height whose feet are nearly flat.
	turns := from.slope*from.growth < 0 && to.slope*to.growth > 0
	return gap < 2*swing || turns && h > 0.3 && swing > 1e-9*gap
}

// rootBetween records the one root between two nodes, if Newton's method finds it there.
func (b *branch) rootBetween(from, to *node, h float64) bool {
	defer b.scratch.release(b.scratch.used)
	x := b.scratch.clone(from.x)
	share := from.growth / (from.growth - to.growth)
	for _, i := range b.states {
		x[i] += share * (to.x[i] - x[i])
	}
	if !b.positiveRoot(b.face, x, 10) {
		return false
	}
	for p, i := range b.states {
		slack := 0.25 * h
		if p == from.held {
			slack = 0
		}
		if x[i] < min(from.x[i], to.x[i])*(1-slack) || x[i] > max(from.x[i], to.x[i])*(1+slack) {
			return false
		}
	}
	b.keep(x)
	return true
}

// rootAt records a node at which growth is zero to within rounding.
func (b *branch) rootAt(n *node) {
	b.lifted = false
	if b.atRest(n.x, 8) {
		b.keep(n.x)
		return
	}
	defer b.scratch.release(b.scratch.used)
	if x := b.scratch.clone(n.x); b.positiveRoot(b.face, x, 40) {
		b.keep(x)
	}
}

func (b *branch) keep(root []float64) {
	if !b.adrift || !b.onlyATrace(root) {
		b.admit(root, b.face)
	}
}
