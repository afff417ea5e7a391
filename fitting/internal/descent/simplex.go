package descent

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

type vertex struct {
	angles []float64
	cost   float64
}

// simplex works on angles, with x = lower + (upper - lower) sin^2(angle). No
// move can then leave the box, nor flatten the simplex against a bound.
type simplex struct {
	cost     func(x []float64) (float64, error)
	box      Box
	vertices []vertex // best first
}

// NelderMead descends from x without derivatives, with the coefficients of Gao
// and Han (2012), which are the classical ones in two dimensions. A simplex can
// collapse away from a minimum, so it starts afresh until that gains nothing.
// It is an error only for the first point to fail.
func NelderMead(cost func(x []float64) (float64, error), x []float64, box Box, limits Limits) (End, error) {
	s := &simplex{cost: cost, box: box}
	best := vertex{angles: s.angles(x)}
	var err error
	if best.cost, err = cost(s.position(best.angles)); err != nil {
		return End{}, err
	}
	end := End{}
	for size := 0.1; ; size = 0.01 {
		before := best.cost
		s.surround(best, size)
		end.Exit = s.descend(limits, &end.Iterations)
		best = s.vertices[0]
		if end.Exit != Converged || before-best.cost <= limits.Crawl*best.cost {
			end.X, end.Cost = s.position(best.angles), best.cost
			return end, nil
		}
	}
}

func (s *simplex) angles(x []float64) []float64 {
	angles := make([]float64, len(x))
	for j := range x {
		share := (x[j] - s.box.Lower[j]) / (s.box.Upper[j] - s.box.Lower[j])
		angles[j] = math.Asin(math.Sqrt(min(max(share, 0), 1)))
	}
	return angles
}

func (s *simplex) position(angles []float64) []float64 {
	x := make([]float64, len(angles))
	for j, angle := range angles {
		sine := math.Sin(angle)
		x[j] = s.box.Lower[j] + (s.box.Upper[j]-s.box.Lower[j])*sine*sine
	}
	s.box.clamp(x)
	return x
}

func (s *simplex) at(angles []float64) vertex {
	cost, err := s.cost(s.position(angles))
	if err != nil {
		cost = math.Inf(1)
	}
	return vertex{angles, cost}
}

// along returns the vertex at from + share (to - from).
func (s *simplex) along(from, to []float64, share float64) vertex {
	angles := make([]float64, len(from))
	for j := range angles {
		angles[j] = from[j] + share*(to[j]-from[j])
	}
	return s.at(angles)
}

func (s *simplex) surround(v vertex, size float64) {
	s.vertices = []vertex{v}
	for j := range v.angles {
		angles := slices.Clone(v.angles)
		angles[j] += size
		s.vertices = append(s.vertices, s.at(angles))
	}
}

func (s *simplex) descend(limits Limits, iterations *int) Exit {
	for ; ; *iterations++ {
		slices.SortStableFunc(s.vertices, func(a, b vertex) int { return cmp.Compare(a.cost, b.cost) })
		best, worst := s.vertices[0], s.vertices[len(s.vertices)-1]
		size := floats.Distance(best.angles, worst.angles, 2)
		if size < 1e-10 || size < 1e-3 && worst.cost-best.cost <= limits.Tolerance*best.cost {
			return Converged
		}
		if exit, reached := limits.reached(*iterations); reached {
			return exit
		}
		s.move()
	}
}

// move replaces the worst vertex, or failing that draws all towards the best.
func (s *simplex) move() {
	k := len(s.vertices) - 1
	n := float64(max(k, 2))
	best, worst := s.vertices[0], &s.vertices[k]
	centre := make([]float64, k)
	for _, v := range s.vertices[:k] {
		floats.AddScaled(centre, 1/float64(k), v.angles)
	}
	next := s.along(centre, worst.angles, -1)
	if next.cost < best.cost {
		if further := s.along(centre, next.angles, 1+2/n); further.cost < next.cost {
			next = further
		}
	}
	if next.cost < s.vertices[k-1].cost {
		*worst = next
		return
	}
	if worst.cost <= next.cost {
		next = *worst
	}
	if nearer := s.along(centre, next.angles, 0.75-0.5/n); nearer.cost < next.cost {
		*worst = nearer
		return
	}
	for i, v := range s.vertices[1:] {
		s.vertices[i+1] = s.along(best.angles, v.angles, 1-1/n)
	}
}
