package model_test

import (
	"math"
	"slices"
	"testing"

	"github.com/fracsweep/fracsweep/model"
)

// Vaccination that leaks gives SIS a backward bifurcation (Kribs-Zaleta and
// Velasco-Hernández 2000). The total is conserved.
const leakyVaccine = `
states: [S, I, V]
infected: [I]
flows:
  - {from: S, to: I, rate: beta*S*I/N}
  - {from: V, to: I, rate: leak*beta*V*I/N}
  - {from: I, to: S, rate: gamma*I}
  - {from: S, to: V, rate: phi*S}
  - {from: V, to: S, rate: theta*V}
`

// leakyLevels returns the infected shares at the endemic states, and the
// discriminant of their quadratic.
func leakyLevels(beta, leak, gamma, phi, theta float64) ([]float64, float64) {
	a := leak * beta * beta
	b := beta * (theta + leak*phi + leak*gamma - leak*beta)
	c := gamma*(theta+phi) - beta*(theta+leak*phi)
	return quadraticRoots(a, b, c), b*b - 4*a*c
}

func (s *subject) leaky(people, beta, leak, gamma, phi, theta, tolerance float64) int {
	s.Helper()
	got := s.at(people, beta, leak, gamma, phi, theta)
	s.near("R0", got.R0, beta*(theta+leak*phi)/(theta+phi)/gamma, 1e-11)
	levels, _ := leakyLevels(beta, leak, gamma, phi, theta)
	s.pattern(got, []string{"D", "dE", "DeE"}[len(levels)], []string{"disease-free", "endemic", "bistable"}[len(levels)])
	for k, level := range levels {
		s.near("I", got.Equilibria[1+k].States[1], people*level, tolerance)
	}
	return len(levels)
}

func newLeaky(t *testing.T) *subject {
	return newSubject(t, leakyVaccine, "N beta leak gamma phi theta", model.Spec{Parameters: formulasOf("alpha=0.9"), Initial: formulasOf("S=0.9*N; I=0.1*N; V=0")})
}

func TestBackwardBifurcation(t *testing.T) {
	s, pairs := newLeaky(t), 0
	eachDraw(2000, func(d draws) {
		if s.leaky(d.between(1e-3, 1e9), d.between(1, 30), d.between(0.02, 0.5), 1, d.between(0.05, 3), d.between(1e-4, 0.1), 1e-8) == 2 {
			pairs++
		}
	})
	if pairs < 50 {
		t.Errorf("only %d draws had two endemic states", pairs)
	}
}

func TestBackwardBifurcationCloseToItsEnds(t *testing.T) {
	s := newLeaky(t)
	const leak, phi, theta = 0.1, 0.5, 0.002
	threshold := (theta + phi) / (theta + leak*phi)
	fold := 1 - phi - theta/leak + 2*math.Sqrt(phi*(1-leak)/leak)
	for _, people := range []float64{1, 5e7} {
		for gap := 1e-2; gap > 2e-13; gap /= 3 {
			for _, c := range []struct {
				beta   float64
				levels int
			}{{fold * (1 - gap), 0}, {fold * (1 + gap), 2}, {threshold * (1 - gap), 2}, {threshold * (1 + gap), 1}} {
				if levels := s.leaky(people, c.beta, leak, 1, phi, theta, 1e-9+3e-15/gap); levels != c.levels {
					s.fail("the closed form has %d endemic states, want %d", levels, c.levels)
				}
			}
		}
		s.pattern(s.noted("cannot decide", people, fold, leak, 1, phi, theta), "D?", "")
		s.pattern(s.noted("cannot decide", people, threshold, leak, 1, phi, theta), "?E", "")
	}
}

func TestEndemicLevelsCloseToZero(t *testing.T) {
	s := newSubject(t, "sir", "R0 mu", model.Spec{Parameters: formulasOf("alpha=1; gamma=52; beta=R0*(gamma+mu)")})
	for _, mu := range []float64{1e-7, 0.02} {
		for gap := 0.1; gap > 1e-12; gap /= 7 {
			s.threshold(s.at(1-gap, mu), 1-gap)
			got := s.at(1+gap, mu)
			s.threshold(got, 1+gap)
			s.near("I", got.Equilibria[1].States[1], mu*gap/(1+gap)/(52+mu), 1e-10+2e-15/gap)
		}
		s.pattern(s.noted("cannot decide", 1, mu), "?", "")
	}
	got := s.at(3, 0.02)
	for name, want := range map[string]float64{"R0": 1, "beta": 1, "gamma": 0, "mu": 0} {
		s.index(got, name, want)
	}
}

func TestVectorBorne(t *testing.T) {
	s := newSubject(t, `
states: [Sh, Ih, Rh, Sv, Ev, Iv]
infected: [Ih, Ev, Iv]
flows:
  - {to: Sh, rate: mu*H}
  - {from: Sh, to: Ih, rate: a*Sh*Iv/(Sh+Ih+Rh)}
  - {from: Ih, to: Rh, rate: gamma*Ih}
  - {from: Sh, rate: mu*Sh}
  - {from: Ih, rate: mu*Ih}
  - {from: Rh, rate: mu*Rh}
  - {to: Sv, rate: g*m*H}
  - {from: Sv, to: Ev, rate: a*Sv*Ih/(Sh+Ih+Rh)}
  - {from: Ev, to: Iv, rate: n*Ev}
  - {from: Sv, rate: g*Sv}
  - {from: Ev, rate: g*Ev}
  - {from: Iv, rate: g*Iv}
`, "H m a mu gamma g n", model.Spec{Parameters: formulasOf("alpha=0.5")})
	eachDraw(500, func(d draws) {
		hosts, m, a, mu, gamma, g, n := d.between(1, 1e9), d.between(0.1, 100), d.between(0.01, 1), d.between(1e-5, 1e-2), d.between(0.01, 1), d.between(0.02, 0.5), d.between(0.05, 1)
		got := s.at(hosts, m, a, mu, gamma, g, n)
		square := a * a * m * n / (n + g) / g / (gamma + mu)
		s.index(got, "m", 0.5)
		s.index(got, "H", 0)
		s.index(got, "g", -0.5-0.5*g/(n+g))
		if s.threshold(got, math.Sqrt(square)) {
			s.near("Ih", got.Equilibria[1].States[1], hosts*(square-1)/(a/g+square*(gamma+mu)/mu), 1e-8)
		}
	})
}

// Deaths thin the hosts, so each of the rest is bitten more: malaria persists below R0 = 1.
func TestVectorBorneDiseaseThatKillsHasTwoEndemicStatesUpToTheirFold(t *testing.T) {
	s := newSubject(t, `
states: [S, I, R, U, W]
infected: [I, W]
outputs: {N: S + I + R}
equations:
  S: L - a*S*W/N - m*S + w*R
  I: a*S*W/N - (m + g + d)*I
  R: g*I - (m + w)*R
  U: A - b*U*I/N - n*U
  W: b*U*I/N - n*W
infections: {I: a*S*W/N, W: b*U*I/N}`, "a L m w g d A b n", model.Spec{Parameters: formulasOf("alpha=0.9")})
	backward := 0
	eachDraw(150, func(r draws) {
		hosts, m, w, g, d := r.between(0.1, 100), r.between(1e-5, 1e-3), r.between(1e-4, 0.02), r.between(0.003, 0.1), r.between(1e-3, 0.3)
		vectors, b, n := r.between(100, 1e5), r.between(0.02, 0.5), r.between(0.03, 0.2)
		// At rest the force of infection x solves (1 + c x)(n + e x) = z (m + q x), where z is in proportion to a.
		exit := m + g + d
		c, q := (1+g/(m+w))/exit, 1-w*g/(exit*(m+w))
		e := n*c + b/exit
		turn := quadraticRoots(c*e*q, 2*c*e*m, (c*n+e)*m-q*n)
		if len(turn) == 0 {
			return
		}
		backward++
		fold := (1 + c*turn[0]) * (n + e*turn[0]) / (m + q*turn[0])
		for _, share := range []float64{-1e-6, 1e-6, 1e-3, 0.1, 0.9} {
			z := fold + share*min(n/m-fold, fold)
			got := s.at(z*hosts*n*exit/(vectors*b), hosts, m, w, g, d, vectors, b, n)
			s.near("R0", got.R0, math.Sqrt(z*m/n), 1e-10)
			forces := quadraticRoots(c*e, c*n+e-z*q, n-z*m)
			if len(got.Equilibria) != 1+len(forces) {
				s.fail("%d equilibria, want %d, at %g from the fold", len(got.Equilibria), 1+len(forces), share)
			}
			for _, x := range forces {
				if !slices.ContainsFunc(got.Equilibria, func(e model.Equilibrium) bool { return math.Abs(e.States[0]*(m+q*x)/hosts-1) < 1e-7 }) {
					s.fail("no equilibrium has the force of infection %g: %+v", x, got.Equilibria)
				}
			}
		}
	})
	if backward < 100 {
		t.Errorf("only %d draws had a backward bifurcation", backward)
	}
}

func TestWaningImmunityWithAConservedTotalAndACounter(t *testing.T) {
	const sirs = `
states: [S, I, R, C]
infected: [I]
equations:
  S: mu*(S+I+R) - beta*S*I - mu*S + omega*R
  I: beta*S*I - (gamma+mu)*I
  R: gamma*I - (omega+mu)*R
  C: beta*S*I
infections: {I: beta*S*I}
`
	spec := model.Spec{Parameters: formulasOf("alpha=0.8"), Initial: formulasOf("S=0.2*N; I=0.1*N; R=0.7*N; C=0")}
	s := newSubject(t, sirs, "N beta gamma omega mu", spec)
	eachDraw(500, func(d draws) {
		people, gamma, omega, mu := d.between(1e-2, 1e9), d.between(0.01, 10), d.between(1e-4, 1), d.between(1e-6, 0.1)*float64(d.IntN(2))
		beta := d.between(0.01, 100) / people
		got, r0 := s.at(people, beta, gamma, omega, mu), beta*people/(gamma+mu)
		s.rests(got.Equilibria[0], 1e-10, people, 0, 0, 0)
		s.index(got, "N", 1)
		s.index(got, "omega", 0)
		if i := people * (1 - 1/r0) / (1 + gamma/(omega+mu)); s.threshold(got, r0) {
			s.rests(got.Equilibria[1], 1e-8, people/r0, i, i*gamma/(omega+mu), math.NaN())
			if l := got.Equilibria[1].Eigenvalues; len(l) != 4 || l[0] != 0 || l[1] != 0 || real(l[2]) >= 0 {
				s.fail("eigenvalues %v, want two zeros first", l)
			}
		}
	})
}

func TestEpidemicWithoutBirths(t *testing.T) {
	s := newSubject(t, "sir", "beta", model.Spec{Parameters: formulasOf("alpha=1; gamma=2"), Initial: formulasOf("S=0.6; I=0.1; R=0.3")})
	got := s.at(5)
	s.pattern(got, "d", "none")
	s.near("R0", got.R0, 1.5, 1e-14)
	s.rests(got.Equilibria[0], 1e-14, 0.6, 0, 0.4)
	s.pattern(s.at(3), "D", "disease-free")

	s = newSubject(t, "{states: [S, I], infected: [I], flows: [{from: S, to: I, rate: beta*S*I}]}", "beta", model.Spec{Parameters: formulasOf("alpha=1"), Initial: formulasOf("S=90; I=10")})
	got = s.noted("no R0", 0.1)
	s.pattern(got, "dE", "endemic")
	s.rests(got.Equilibria[1], 1e-14, 0, 100)
}

// sirWith is SIR with N births a unit of time, and the given incidence and recovery.
func sirWith(incidence, recovery string) string {
	return `
states: [S, I, R]
infected: [I]
flows:
  - {to: S, rate: N}
  - {from: S, to: I, rate: "` + incidence + `"}
  - {from: I, to: R, rate: "` + recovery + `"}
  - {from: S, rate: S}
  - {from: I, rate: I}
  - {from: R, rate: R}
`
}

// bisected returns the zeros of g on a fine logarithmic grid.
func bisected(g func(float64) float64, low, high float64) (roots []float64) {
	for a := low; a < high; a *= 1.005 {
		lo, hi := a, min(a*1.005, high)
		if g(lo)*g(hi) >= 0 {
			continue
		}
		for range 60 {
			if middle := (lo + hi) / 2; g(middle)*g(lo) > 0 {
				lo = middle
			} else {
				hi = middle
			}
		}
		if math.Abs(g(lo)) < 1e-6 { // and not a jump
			roots = append(roots, lo)
		}
	}
	return roots
}

func TestNonlinearIncidenceAndTreatment(t *testing.T) {
	linear := func(i, _ float64) float64 { return i }
	for _, c := range []struct {
		force, cure string
		f, c        func(i, a float64) float64
		most        int
	}{
		{"I/(1+a*I)", "I", func(i, a float64) float64 { return i / (1 + a*i) }, linear, 1},
		{"I/(1+(a*I)^2)", "I", func(i, a float64) float64 { return i / (1 + a*a*i*i) }, linear, 1},
		{"a*I^2/(1+(a*I)^2)", "I", func(i, a float64) float64 { return a * i * i / (1 + a*a*i*i) }, linear, 2},
		{"I*(a*I)^4/(1+(a*I)^8)", "I", func(i, a float64) float64 { return i * math.Pow(a*i, 4) / (1 + math.Pow(a*i, 8)) }, linear, 2},
		{"I*(a*I)^0.3", "I", func(i, a float64) float64 { return i * math.Pow(a*i, 0.3) }, linear, 2},
		{"(a*I)^0.7/a", "I", func(i, a float64) float64 { return math.Pow(a*i, 0.7) / a }, linear, 1},
		{"(1-exp(-a*I))/a", "I", func(i, a float64) float64 { return -math.Expm1(-a*i) / a }, linear, 1},
		{"log(1+a*I)/a", "I", func(i, a float64) float64 { return math.Log1p(a*i) / a }, linear, 1},
		{"I*exp(-a*I)", "I", func(i, a float64) float64 { return i * math.Exp(-a*i) }, linear, 1},
		{"I", "I/(1+a*I)", linear, func(i, a float64) float64 { return i / (1 + a*i) }, 2},
		{"I", "min(I, 1/a)", linear, func(i, a float64) float64 { return min(i, 1/a) }, 3},
		{"I", "if(a*I < 1, I, I/5)", linear, func(i, a float64) float64 { return i / (1 + 4*min(1, math.Floor(a*i))) }, 2},
	} {
		t.Run(c.force+" cured at "+c.cure, func(t *testing.T) {
			s, most := newSubject(t, sirWith("beta*S*"+c.force, "gamma*"+c.cure), "N beta gamma a", model.Spec{Parameters: formulasOf("alpha=1")}), 0
			eachDraw(150, func(d draws) {
				people := d.between(1, 1e7)
				beta, gamma, a := d.between(1, 300)/people, d.between(1, 100), d.between(3, 1e4)/people
				want := bisected(func(i float64) float64 {
					leaving := i + gamma*c.c(i, a)
					return beta*c.f(i, a)*(people-leaving)/leaving - 1
				}, 1e-16*people, people)
				s.values = []float64{people, beta, gamma, a}
				got, err := s.analyser.Analyse(t.Context(), s.values)
				if err != nil || len(got.Equilibria) != 1+len(want) || got.Regime == "" {
					s.fail("got %+v, %v; want the endemic levels %v", got, err, want)
				}
				for k, level := range want {
					s.near("I", got.Equilibria[1+k].States[1], level, 1e-7)
				}
				most = max(most, len(want))
			})
			if most != c.most {
				t.Errorf("at most %d endemic states, want %d", most, c.most)
			}
		})
	}
}

func TestTwoStrainsWithSuperinfection(t *testing.T) {
	s, together := newSubject(t, `
states: [S, A, B]
infected: [A, B]
equations:
  S: 1 - S - a*S*A - b*S*B
  A: a*S*A - 2*A - k*A*B
  B: b*S*B - 3*B + k*A*B
infections: {A: a*S*A, B: b*S*B}
`, "a b k", model.Spec{Parameters: formulasOf("alpha=1")}), 0
	eachDraw(300, func(d draws) {
		a, b, k := d.between(1, 30), d.between(1, 30), d.between(0.1, 100)
		got := s.at(a, b, k)
		s.near("R0", got.R0, max(a/2, b/3), 1e-13)
		var want [][]float64
		both := k / (k + 3*a - 2*b)
		for _, x := range [][]float64{{1, 0, 0}, {2 / a, 0.5 - 1/a, 0}, {3 / b, 0, 1.0/3 - 1/b}, {both, (3 - b*both) / k, (a*both - 2) / k}} {
			if min(x[0], x[1], x[2]) >= 0 {
				want = append(want, x)
				if min(x[1], x[2]) > 0 {
					together++
				}
			}
		}
		s.hasExactly(got, want)
	})
	if together < 10 {
		t.Errorf("the strains coexisted in only %d draws", together)
	}
}

// hasExactly checks the equilibria against a list in any order.
func (s *subject) hasExactly(got *model.Stability, want [][]float64) {
	s.Helper()
	found := 0
	for _, x := range want {
		for _, e := range got.Equilibria {
			same := true
			for i := range x {
				same = same && math.Abs(e.States[i]-x[i]) <= 1e-7*math.Abs(x[i])
			}
			if same {
				found++
			}
		}
	}
	if found != len(want) || len(got.Equilibria) != len(want) {
		s.fail("got %+v, want %v", got, want)
	}
}

func TestWeaklyLinkedBistablePatches(t *testing.T) {
	// Each patch alone has three equilibria, of which two are stable.
	for names, want := range map[int][2]int{2: {9, 4}, 3: {27, 8}} {
		s := newSubject(t, sirWith("beta*S*I", "gamma*I/(1+a*I)"), "k", model.Spec{
			Parameters: formulasOf("alpha=1; N=1; beta=8; beta_A=7; gamma=10; a=100"),
			Patches:    &model.Patches{Names: []string{"A", "B", "C"}[:names], Travel: model.Travel{Formula: model.Formula{Text: "k"}}},
		})
		got, stable := s.at(1e-5), 0
		for _, e := range got.Equilibria {
			if e.Stable {
				stable++
			}
		}
		if len(got.Equilibria) != want[0] || stable != want[1] {
			s.fail("%d equilibria of which %d are stable, want %v", len(got.Equilibria), stable, want)
		}
	}
}

func TestLogisticHosts(t *testing.T) {
	s := newSubject(t, `
states: [S, I]
infected: [I]
equations: {S: r*S*(1 - S/K) - beta*S*I, I: beta*S*I - d*I}
infections: {I: beta*S*I}
`, "r K beta", model.Spec{Parameters: formulasOf("alpha=1; d=0.5")})
	eachDraw(100, func(d draws) {
		r, capacity := d.between(1e-3, 10), d.between(1e-2, 1e9)
		beta := d.between(0.05, 10) / capacity
		got, r0 := s.at(r, capacity, beta), 2*beta*capacity
		s.index(got, "K", 1)
		if s.threshold(got, r0) {
			s.rests(got.Equilibria[1], 1e-9, capacity/r0, r/beta*(1-1/r0))
		}
	})
}

func TestPathogenInOtherUnits(t *testing.T) {
	s := newSubject(t, `
states: [S, I, B]
infected: [I, B]
flows:
  - {to: S, rate: mu*H}
  - {from: S, to: I, rate: a*S*B/(K+B)}
  - {from: S, rate: mu*S}
  - {from: I, rate: r*I}
  - {to: B, rate: e*I}
  - {from: B, rate: B/3}
`, "H K e", model.Spec{Parameters: formulasOf("alpha=1; mu=1e-4; a=1; r=0.2")})
	eachDraw(300, func(d draws) {
		hosts, half := d.between(1, 1e8), d.between(1e-3, 1e12)
		shed := d.between(0.01, 10) * half / hosts
		got, r0 := s.at(hosts, half, shed), 15*hosts*shed/half
		if s.threshold(got, r0) {
			s.near("B", got.Equilibria[1].States[2], 1e-4*half*(r0-1)/1.0001, 1e-8)
		}
	})
}

func TestImpliedSusceptiblesMustNotBeNegative(t *testing.T) {
	// The rate has roots at s = 1/2 and at s = -1/2.
	s := newSubject(t, `{states: [i], outputs: {s: 1 - i}, infected: [i], equations: {i: beta*s^2*i - i}, infections: {i: beta*s^2*i}}`, "beta", model.Spec{Parameters: formulasOf("alpha=1")})
	s.hasExactly(s.at(4), [][]float64{{0}, {0.5}})
}

func TestWhereThereIsNoR0(t *testing.T) {
	spec := model.Spec{Parameters: formulasOf("alpha=1; N=1; gamma=3")}
	s := newSubject(t, sirWith("beta*S*(I + 0.01)", "gamma*I"), "beta", spec)
	got := s.noted("infection appears even when nobody is infected", 2)
	s.pattern(got, "E", "endemic")
	s.near("R0", got.R0, math.NaN(), 0)
	s.near("I", got.Equilibria[0].States[1], quadraticRoots(8, 2.08, -0.02)[0], 1e-12)

	s = newSubject(t, "seir-births", "beta", model.Spec{Parameters: formulasOf("alpha=1; b=1; mu=0; sigma=2; zeta=4")})
	got = s.noted("no feasible equilibrium", 8)
	s.pattern(got, "E", "endemic")
	s.rests(got.Equilibria[0], 1e-12, 0.5, 0.5, 0.25, math.NaN())
}
