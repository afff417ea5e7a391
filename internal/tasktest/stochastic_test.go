package tasktest

import (
	"math"
	"testing"
)

// On one clock E, each of n survives with the chance exp(-E). The moments of
// that chance are Mittag-Leffler functions.
func TestFractionalDeathProcessHasItsExactMeanAndSpread(t *testing.T) {
	t.Parallel()
	j := run(t, `task: stochastic
model: {states: [X], flows: [{from: X, rate: X}]}
parameters: {alpha: 0.5, n: {values: [5, 1e6]}}
initial: {X: 1}
time: {values: [0, 1]}
stochastic: {population: n, paths: 6000, keep: 3}`)
	first, second := halfOrderDecay(1, 1), halfOrderDecay(2, 1)
	spread := func(n float64) float64 { return math.Sqrt(second - first*first + (first-second)/n) }
	j.near(j.column("summary", "X_mean", "t=1"), 4*spread(5)/math.Sqrt(6000)/first, first, first)
	j.near(j.column("summary", "X_sd", "t=1"), 0.03, spread(5), spread(1e6))
	// At order 1/2 the clock at time 1 is the size of a normal draw of variance 2.
	j.near(j.column("summary", "X_q50", "t=1")[1:], 0.06, math.Exp(-2*math.Erfinv(0.5)))
	j.reads(j.texts("paths", "path", "t=0"), "0,1,2,0,1,2")
}

func TestChanceOfExtinctionAmongMillionsIsThatOfABranchingProcess(t *testing.T) {
	t.Parallel()
	j := run(t, `task: stochastic
model: sir
parameters: {alpha: 1, beta: 2, gamma: 1, N: 1e7}
initial: {S: 1 - I, I: 2/N, R: 0}
time: {values: [0, 8]}
stochastic: {population: N, paths: 3000}`)
	j.near(j.column("points", "extinction"), 4*math.Sqrt(0.25*0.75/3000)/0.25, 0.25)
}
