package fitting

import (
	"cmp"
	"math"
	"slices"
)

// Closeness says when two results are the same minimum: both tests must hold.
type Closeness struct {
	// Position is the largest difference in any parameter, as a share of its
	// value, or of the way between its bounds if that is less. Zero means 0.02.
	Position float64
	// LogLik is the largest difference in log-likelihood. Zero means 0.01.
	LogLik float64
	// RootSSE is a difference in the root of the SSE that counts as none, whatever
	// it does to the log-likelihood. Set it to the model's own error under least
	// squares, or that error alone will tell nearly exact fits apart.
	RootSSE float64
}

// Tied reports whether two scores are too close to tell apart.
func (c Closeness) Tied(a, b Score) bool {
	return a.LogLik == b.LogLik || math.Abs(a.LogLik-b.LogLik) <= cmp.Or(c.LogLik, 0.01) ||
		math.Abs(math.Sqrt(a.SSE)-math.Sqrt(b.SSE)) < c.RootSSE
}

func (c Closeness) near(parameters []Parameter, a, b []float64) bool {
	for j, q := range parameters {
		size := max(math.Abs(a[j]), math.Abs(b[j]))
		if !q.Log {
			size = max(size, 1e-6*q.width()) // so that values around zero can be near
		}
		if math.Abs(a[j]-b[j]) > cmp.Or(c.Position, 0.02)*min(size, q.Upper-q.Lower) {
			return false
		}
	}
	return true
}

// mostLevelMinima bounds the search among minima of one level, of which a
// plateau can hold as many as there are starts.
const mostLevelMinima = 1000

// Minima groups results by the minimum that they reached. Each group lists
// indices into results; groups and members come best first. A result that did
// not converge can join a group, but founds none unless it is the best of all.
func Minima(parameters []Parameter, results []Result, c Closeness) [][]int {
	var order []int
	for i := range results {
		if results[i].Exit != Failed {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(results[b].LogLik, results[a].LogLik) })
	var groups [][]int
	level := 0 // the first group that is still level with the results to come
	for _, i := range order {
		r := results[i]
		for level < len(groups) && !c.Tied(results[groups[level][0]].Score, r.Score) {
			level++
		}
		rivals := groups[level:min(len(groups), level+mostLevelMinima)]
		same := slices.IndexFunc(rivals, func(g []int) bool { return c.near(parameters, results[g[0]].Values, r.Values) })
		if same >= 0 {
			rivals[same] = append(rivals[same], i)
		} else if r.Exit == Converged || len(groups) == 0 {
			groups = append(groups, []int{i})
		}
	}
	return groups
}
