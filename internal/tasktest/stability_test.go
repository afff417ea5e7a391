package tasktest

import (
	"math"
	"testing"
)

// Ross and Macdonald's malaria model, in the shares of infected people and mosquitoes.
func TestVectorBorneModelOnBothSidesOfItsThreshold(t *testing.T) {
	t.Parallel()
	const a, b, c, r, g = 0.3, 0.2, 0.5, 0.05, 0.1
	j := run(t, `task: stability
model:
  states: [x, z]
  infected: [x, z]
  equations: {x: m*a*b*z*(1 - x) - r*x, z: a*c*x*(1 - z) - g*z}
  infections: {x: m*a*b*z*(1 - x), z: a*c*x*(1 - z)}
parameters: {alpha: 0.8, m: {values: [0.5, 10]}, a: 0.3, b: 0.2, c: 0.5, r: 0.05, g: 0.1}`)
	j.warnsOfNothing()
	cycle := func(m float64) float64 { return m * a * a * b * c / (r * g) }
	j.near(j.column("points", "r0"), 1e-12, math.Sqrt(cycle(0.5)), math.Sqrt(cycle(10)))
	j.near(j.column("points", "r0_index_a"), 1e-12, 1, 1)
	j.near(j.column("points", "r0_index_g"), 1e-12, -0.5, -0.5)
	j.reads(j.texts("points", "regime"), "disease-free,endemic")
	j.reads(j.texts("equilibria", "stable"), "true,false,true")
	j.near(j.column("equilibria", "x", "kind=endemic"), 1e-12, (cycle(10)-1)/(cycle(10)+a*c/g))
	root := math.Sqrt((r-g)*(r-g) + 4*r*g*cycle(10))
	j.near(j.column("eigenvalues", "real", "m=10", "equilibrium=0"), 1e-12, (root-r-g)/2, (-root-r-g)/2)
}

// With waning immunity and incidence in I^2 there are two endemic states. The
// upper one spirals outwards in the classical model, and memory steadies it.
func TestMemoryMakesAModelWithNonlinearIncidenceBistable(t *testing.T) {
	t.Parallel()
	const beta, gamma, w = 60, 1, 0.1
	j := run(t, `task: stability
model:
  states: [S, I, R]
  infected: [I]
  flows: [{from: S, to: I, rate: beta*S*I^2}, {from: I, to: R, rate: gamma*I}, {from: R, to: S, rate: w*R}]
parameters: {alpha: {values: [0.5, 1]}, beta: 60, gamma: 1, w: 0.1}
initial: {S: 0.99, I: 0.01, R: 0}`)
	j.reads(j.texts("points", "regime"), "bistable,disease-free")
	j.reads(j.texts("equilibria", "stable"), "true,false,true,true,false,false")
	const spread = 1 + gamma/w
	root := math.Sqrt(1 - 4*spread*gamma/beta)
	low, high := (1-root)/(2*spread), (1+root)/(2*spread)
	j.near(j.column("equilibria", "I", "alpha=1"), 1e-12, 0, low, high)
	force := beta * high * high
	trace, determinant := gamma-force-w, force*(gamma+w)-gamma*w
	frequency := math.Sqrt(determinant - trace*trace/4)
	j.near(j.column("equilibria", "critical_alpha", "equilibrium=2", "alpha=1"), 1e-10, 2/math.Pi*math.Atan2(frequency, trace/2))
	j.near(j.column("equilibria", "period", "equilibrium=2", "alpha=1"), 1e-10, 2*math.Pi/frequency)
}

func TestR0AcrossPatchesWithOneWayTravel(t *testing.T) {
	t.Parallel()
	j := run(t, `task: stability
model: sir
scaling: none
patches: {names: [A, B], travel: [[0, k], [0, 0]]}
parameters: {alpha: 0.9, beta: 0.5, beta_A: 3, gamma: 1, mu: 0.1, k: {values: [0.05, 5]}}`)
	// Travel is one way, so R0 is the larger of the patches' own.
	inA, inB := 3*(0.1/0.15)/1.15, 0.5*(2-0.1/5.1)/1.1
	j.near(j.column("points", "r0"), 1e-12, inA, inB)
	j.reads(j.texts("points", "regime"), "endemic,disease-free")
}

func TestVariantsWithOtherStatesShareTheStabilityTables(t *testing.T) {
	t.Parallel()
	j := run(t, `task: stability
parameters: {alpha: 1, beta: 3, gamma: 1, sigma: 1, delta: 2, mu: {values: [0, 0.5]}}
variants: {sir: {model: sir}, seir: {model: seir, initial: {S: 0.5, E: 0, I: 0, R: 0.5}}}`)
	nan := math.NaN()
	j.reads(j.texts("points", "status"), "failed,ok,ok,ok")
	j.near(j.column("points", "r0"), 1e-12, nan, 2, 1.5, 1.6)
	j.near(j.column("equilibria", "E", "kind=endemic"), 1e-12, nan, 0.2*(1-1/1.6))
	j.says("under initial")
}

func TestAtTheThresholdOnlyTheDiseaseFreeStateIsUndecided(t *testing.T) {
	t.Parallel()
	j := run(t, `task: stability
model:
  states: [S, I, R]
  infected: [I]
  flows: [{from: S, to: I, rate: S*I*(1 + 100*I)}, {from: I, to: R, rate: I}, {from: R, to: S, rate: R/10}]
parameters: {alpha: 0.5}
initial: {S: 1, I: 0, R: 0}`)
	j.reads(j.texts("equilibria", "stable"), ",true")
	j.near(j.column("equilibria", "S"), 1e-12, 1, 0.11)
	j.reads(j.texts("points", "reason"), "an eigenvalue lies on the edge of the stable region, where linearisation cannot decide stability")
}
