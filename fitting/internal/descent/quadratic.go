package descent

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// ridge is the share added to the Hessian's diagonal, so that rounding cannot
// make a singular one indefinite.
const ridge = 1e-14

// quadratic minimises 2 g.p + p.(H + damping I)p over lower <= p <= upper, where
// the box holds zero. Bounds are met exactly, by an active set: cutting a free
// step short at a bound would stall a descent that has to slide along it.
type quadratic struct {
	hessian      [][]float64
	lower, upper []float64

	held   []bool
	free   []int
	factor [][]float64
	move   []float64
}

func newQuadratic(k int) *quadratic {
	return &quadratic{
		hessian: matrix(k, k), lower: make([]float64, k), upper: make([]float64, k),
		held: make([]bool, k), factor: matrix(k, k), move: make([]float64, k),
	}
}

func matrix(rows, columns int) [][]float64 {
	cells := make([]float64, rows*columns)
	m := make([][]float64, rows)
	for i := range m {
		m[i] = cells[i*columns : (i+1)*columns]
	}
	return m
}

// gain is the fall in cost that the undamped model expects of the step p.
func (q *quadratic) gain(g, p []float64) float64 {
	sum := 0.0
	for j := range p {
		sum -= p[j] * (2*g[j] + floats.Dot(q.hessian[j], p))
	}
	return sum
}

// within finds the best step of about the radius or less, and returns its
// damping. The step shortens as the damping grows, so bisection finds it.
func (q *quadratic) within(g []float64, radius float64, p []float64) (damping float64) {
	if q.solve(g, 0, p) && floats.Norm(p, 2) <= 1.1*radius {
		return 0
	}
	high := floats.Norm(g, 2) / radius
	for _, row := range q.hessian {
		high += floats.Norm(row, 1)
	}
	// On a plateau these are so small that the bracket would lose its digits, and never close.
	high = min(max(high, 1e-250), 1e300)
	low := high * 1e-30
	for high > 1.05*low {
		damping = math.Sqrt(low) * math.Sqrt(high)
		solved := q.solve(g, damping, p)
		switch length := floats.Norm(p, 2); {
		case !solved || length > 1.1*radius:
			low = damping
		case length < 0.9*radius:
			high = damping
		default:
			return damping
		}
	}
	q.solve(g, high, p)
	return high
}

// solve finds the step for one damping. It fails if the model has no minimum.
func (q *quadratic) solve(g []float64, damping float64, p []float64) bool {
	clear(p)
	for j := range p {
		q.held[j] = q.lower[j] == 0 && g[j] >= 0 || q.upper[j] == 0 && g[j] <= 0
	}
	for range 4*len(p) + 4 {
		if !q.newton(g, damping, p) {
			return false
		}
		if !q.advance(p) && !q.release(g, damping, p) {
			break
		}
	}
	return true
}

func (q *quadratic) slope(j int, g []float64, damping float64, p []float64) float64 {
	return g[j] + floats.Dot(q.hessian[j], p) + damping*p[j]
}

// newton sets move to the way from p to the minimum over the free coordinates,
// by Cholesky's factorisation.
func (q *quadratic) newton(g []float64, damping float64, p []float64) bool {
	q.free = q.free[:0]
	for j, held := range q.held {
		if !held && (q.hessian[j][j] != 0 || g[j] != 0) {
			q.free = append(q.free, j)
		}
	}
	for a, j := range q.free {
		row := q.factor[a]
		for b, i := range q.free[:a] {
			row[b] = (q.hessian[j][i] - floats.Dot(row[:b], q.factor[b][:b])) / q.factor[b][b]
		}
		pivot := q.hessian[j][j]*(1+ridge) + damping - floats.Dot(row[:a], row[:a])
		if !(pivot > 0) {
			return false
		}
		row[a] = math.Sqrt(pivot)
		q.move[a] = (-q.slope(j, g, damping, p) - floats.Dot(row[:a], q.move[:a])) / row[a]
	}
	for a := len(q.free) - 1; a >= 0; a-- {
		q.move[a] /= q.factor[a][a]
		floats.AddScaled(q.move[:a], -q.move[a], q.factor[a][:a])
	}
	return true
}

// advance moves p as far as the bounds allow, and reports whether one stopped it.
func (q *quadratic) advance(p []float64) bool {
	share, stop, bound := 1.0, -1, 0.0
	for a, j := range q.free {
		limit := q.upper[j]
		if q.move[a] < 0 {
			limit = q.lower[j]
		}
		if room := (limit - p[j]) / q.move[a]; q.move[a] != 0 && room < share {
			share, stop, bound = max(room, 0), j, limit
		}
	}
	for a, j := range q.free {
		p[j] += share * q.move[a]
	}
	if stop >= 0 {
		p[stop], q.held[stop] = bound, true
	}
	return stop >= 0
}

// release frees the held coordinate that pulls hardest into the box, if any does.
func (q *quadratic) release(g []float64, damping float64, p []float64) bool {
	hardest, pull := -1, 0.0
	for j, held := range q.held {
		if !held {
			continue
		}
		inward := q.slope(j, g, damping, p)
		if p[j] == q.lower[j] {
			inward = -inward
		}
		if inward > pull {
			hardest, pull = j, inward
		}
	}
	if hardest >= 0 {
		q.held[hardest] = false
	}
	return hardest >= 0
}
