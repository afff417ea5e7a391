package equilibria

import (
	"math"

	"github.com/fracsweep/fracsweep/model/internal/dense"
)

// cancellation is the share of its terms below which a sum counts as zero.
const cancellation = 1e-12

// A tableau has a row for each rate: its derivatives and value at each probe,
// then a unit vector that records what elimination adds to the row. Beside each
// entry is the size of the largest term that went into it, which tells a true
// zero from a small rate such as a death rate beside a contact rate.
type tableau struct {
	values, sizes []float64
	samples       int // the columns before the unit vector
	width         int
}

func (t *tableau) row(r int) (values, sizes []float64) {
	return t.values[r*t.width : (r+1)*t.width], t.sizes[r*t.width : (r+1)*t.width]
}

// findLaws finds the weights w for which w·f vanishes all over the face, by
// Gaussian elimination on the rates at the probes. Laws are found from numbers
// and not from formulas because they come and go with the parameters, as when
// births equal deaths. It reports false if no probe has finite rates.
func (a *Analyser) findLaws(f *face) bool {
	defer a.scratch.release(a.scratch.used)
	t, ok := a.sample(f)
	if !ok {
		return false
	}
	pooled := a.pool(f, &t)
	columnSizes := a.scratch.take(t.samples)
	for r := range f.laws {
		values, _ := t.row(r)
		for c, v := range values[:t.samples] {
			columnSizes[c] = max(columnSizes[c], math.Abs(v))
		}
	}
	for r := range f.laws {
		if pooled[r] {
			continue
		}
		if pivot := t.pivot(r, columnSizes); pivot >= 0 {
			t.eliminate(r, pivot, len(f.laws))
			continue
		}
		values, _ := t.row(r)
		f.laws[r].weights = a.kept.take(a.n)
		for q, w := range values[t.samples:] {
			f.laws[r].weights[f.laws[q].state] = w
		}
	}
	return true
}

// pool moves the rows of each circuit of travel into its last, and marks the
// rows that it empties. A law weighs the states of a circuit alike, and in their
// sum travel cancels. Elimination could not tell slow travel from none.
func (a *Analyser) pool(f *face, t *tableau) (pooled []bool) {
	circuits, last, pooled := a.system.Circuits(), a.ints.take(a.n), a.bools.take(len(f.laws))
	for r, l := range f.laws {
		last[circuits[l.state]] = r
	}
	for r, l := range f.laws {
		into := last[circuits[l.state]]
		if pooled[r] = into != r; !pooled[r] {
			continue
		}
		values, sizes := t.row(r)
		sums, sumSizes := t.row(into)
		for c, v := range values {
			sums[c] += v
			sumSizes[c] += sizes[c] + math.Abs(sums[c])*epsilon/cancellation
		}
		clear(values)
	}
	return pooled
}

// sample fills a tableau, and notes whether the face is linear.
func (a *Analyser) sample(f *face) (t tableau, ok bool) {
	m, rows := len(f.states), len(f.laws)
	t.samples = len(probeSizes) * (m + 1)
	t.width = t.samples + rows
	t.values, t.sizes = a.scratch.take(rows*t.width), a.scratch.take(rows*t.width)
	x := a.scratch.take(a.n)
	f.linear = true
	for k := range probeSizes {
		a.probe(x, f.states, k)
		a.system.Jacobian(x, a.f, a.jacobian)
		a.system.Noise(x, a.noise)
		finite := true
		for r, l := range f.laws {
			values, sizes := t.row(r)
			values[t.samples+r] = 1
			at, floor := k*(m+1), a.noise[l.state]/cancellation
			values[at+m], sizes[at+m] = a.f[l.state], floor
			for c, j := range f.states {
				d := a.jacobian[l.state*a.n+j]
				if d != 0 {
					values[at+c], sizes[at+c] = d, max(math.Abs(d), floor/x[j])
				}
				f.linear = f.linear && (r >= m || math.Abs(d-values[c]) <= cancellation*math.Abs(d))
			}
			finite = finite && dense.Finite(values)
		}
		for r := 0; !finite && r < rows; r++ {
			values, _ := t.row(r)
			clear(values[k*(m+1) : (k+1)*(m+1)])
		}
		ok, f.linear = ok || finite, f.linear && finite
	}
	return t, ok
}

// pivot zeroes what has cancelled in a row and returns its best column, or -1.
func (t *tableau) pivot(r int, columnSizes []float64) int {
	values, sizes := t.row(r)
	pivot, best := -1, 0.0
	for c, v := range values {
		switch v = math.Abs(v); {
		case v <= cancellation*sizes[c]:
			values[c] = 0
		case c < t.samples:
			if merit := v / max(columnSizes[c], sizes[c]); merit > best {
				pivot, best = c, merit
			}
		}
	}
	return pivot
}

func (t *tableau) eliminate(r, pivot, rows int) {
	top, topSizes := t.row(r)
	for q := r + 1; q < rows; q++ {
		values, sizes := t.row(q)
		if math.Abs(values[pivot]) <= cancellation*sizes[pivot] {
			continue
		}
		l := values[pivot] / top[pivot]
		// The multiplier is no more certain than the entries that it came from.
		doubt := max(sizes[pivot], math.Abs(l)*topSizes[pivot]) / math.Abs(top[pivot])
		for c, v := range top {
			if v == 0 {
				continue
			}
			values[c] -= l * v
			if size := max(math.Abs(l)*topSizes[c], doubt*math.Abs(v)); size > sizes[c] {
				sizes[c] = size
			}
		}
		values[pivot] = 0
	}
}
