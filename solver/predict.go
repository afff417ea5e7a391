package solver

import "github.com/fracsweep/fracsweep/solver/internal/radau"

// A predictor maps the rates of a coarse step to a first guess of another step's.

// constantRate carries the last rate over.
var constantRate = Block{7: splat(1)}

// halves interpolate a step's rates at the nodes of its two halves.
var halves = func() (m [2]Block) {
	for i, c := range radau.Nodes {
		for half := range m {
			for j, weight := range radau.Lagrange((float64(half) + c) / 2) {
				m[half][j][i] = weight
			}
		}
	}
	return m
}()

// extrapolate sets m for a next step that is ratio times as long. It follows the
// cubic through every second node, and holds back as the reach grows: the whole
// polynomial would run wild.
func extrapolate(m *Block, ratio float64) {
	a, b, c, d := radau.Nodes[1], radau.Nodes[3], radau.Nodes[5], radau.Nodes[7]
	wa, wb := 1/((a-b)*(a-c)*(a-d)), 1/((b-a)*(b-c)*(b-d))
	wc, wd := 1/((c-a)*(c-b)*(c-d)), 1/((d-a)*(d-b)*(d-c))
	*m = Block{}
	for i, node := range &radau.Nodes {
		reach := node * ratio
		s := 1 + reach/(1+reach/4)
		low, high := (s-a)*(s-b), (s-c)*(s-d)
		m[1][i], m[3][i], m[5][i], m[7][i] = wa*(s-b)*high, wb*(s-a)*high, wc*(s-d)*low, wd*(s-c)*low
	}
}
