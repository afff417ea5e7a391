package figure

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// Contour returns the lines along which a grid has the given value, with NaN
// between one and the next. It interpolates between nodes on the axes' scales,
// and stops at a cell with a corner that is not finite (marching squares).
func (g Grid) Contour(level float64, x, y Scale) Points {
	links := g.crossings(level)
	var lines Points
	follow := func(at side) {
		for {
			from, to := at.node, at.end(g)
			share := (level - g.Z[from]) / (g.Z[to] - g.Z[from])
			n := len(g.Y)
			lines.Add(between(g.X[from/n], g.X[to/n], share, x), between(g.Y[from%n], g.Y[to%n], share, y))
			if len(links[at]) == 0 {
				lines.Add(math.NaN(), math.NaN())
				return
			}
			next := links[at][0]
			links[at] = links[at][1:]
			links[next] = slices.DeleteFunc(links[next], func(s side) bool { return s == at })
			at = next
		}
	}
	sides := slices.SortedFunc(maps.Keys(links), func(a, b side) int { return cmp.Or(a.node-b.node, a.end(g)-b.end(g)) })
	// Open lines are followed from an end, and what is left then is loops.
	for _, ends := range []int{1, 2} {
		for _, s := range sides {
			if len(links[s]) == ends {
				follow(s)
			}
		}
	}
	return lines
}

// side joins a node to its next neighbour along X or Y.
type side struct {
	node   int
	alongX bool
}

func (s side) end(g Grid) int {
	if s.alongX {
		return s.node + len(g.Y)
	}
	return s.node + 1
}

// crossings links the sides between which the contour passes through a cell.
func (g Grid) crossings(level float64) map[side][]side {
	links, n := make(map[side][]side), len(g.Y)
	for i := range len(g.X) - 1 {
		for node := i * n; node < (i+1)*n-1; node++ {
			if !Finite(g.Z[node] + g.Z[node+1] + g.Z[node+n] + g.Z[node+n+1]) {
				continue
			}
			var crossed []side
			for _, s := range [...]side{{node, true}, {node + n, false}, {node + 1, true}, {node, false}} {
				if (g.Z[s.node] > level) != (g.Z[s.end(g)] > level) {
					crossed = append(crossed, s)
				}
			}
			for ; len(crossed) > 1; crossed = crossed[2:] {
				a, b := crossed[0], crossed[1]
				links[a], links[b] = append(links[a], b), append(links[b], a)
			}
		}
	}
	return links
}

func between(a, b, share float64, s Scale) float64 {
	if s == Log && a != b {
		return a * math.Pow(b/a, share)
	}
	return a + share*(b-a)
}
