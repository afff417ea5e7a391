package model_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fracsweep/fracsweep/model"
)

func TestStabilityOfSEIRMatchesIslamEtAl(t *testing.T) {
	s := newSubject(t, "seir", "alpha mu beta delta sigma", model.Spec{})
	eachDraw(2000, func(d draws) {
		alpha, mu, beta, delta, sigma := d.order(), d.between(1e-6, 1), d.between(0.01, 1e4), d.between(0.01, 100), d.between(0.01, 100)
		got := s.at(alpha, mu, beta, delta, sigma)
		raised(alpha, &mu, &beta, &delta, &sigma)
		r0 := beta * delta / (mu + delta) / (mu + sigma)
		s.rests(got.Equilibria[0], 1e-14, 1, 0, 0, 0)
		s.index(got, "beta", alpha)
		s.index(got, "delta", alpha*mu/(mu+delta))
		s.index(got, "mu", -alpha*mu*(1/(mu+delta)+1/(mu+sigma)))
		s.index(got, "alpha", math.Log(beta*delta)-(mu*math.Log(mu)+delta*math.Log(delta))/(mu+delta)-(mu*math.Log(mu)+sigma*math.Log(sigma))/(mu+sigma))
		if i := mu / beta * (r0 - 1); s.threshold(got, r0) {
			s.rests(got.Equilibria[1], 1e-9, 1/r0, i*(mu+sigma)/delta, i, i*sigma/mu)
		}
	})
}

func TestPeriodOfMeasles(t *testing.T) {
	s := newSubject(t, "seir", "alpha", model.Spec{Parameters: formulasOf("beta=119.2257; mu=0.0027; delta=16.7301; sigma=10.1873")})
	s.near("the period", s.at(0.75).Equilibria[1].Period, 13.666047867799941, 1e-10)
	s.near("the period", s.at(1).Equilibria[1].Period, 14.698229145422285, 1e-10)
	s.near("the period without infection", s.at(1).Equilibria[0].Period, math.NaN(), 0)
}

func TestStabilityOfMSIRMatchesDifaaEtAl(t *testing.T) {
	s := newSubject(t, "msir", "alpha b delta gamma beta", model.Spec{})
	eachDraw(1000, func(d draws) {
		alpha, b, delta, gamma, beta := d.order(), d.between(1e-5, 0.1), d.between(1, 100), d.between(0.01, 100), d.between(0.01, 1e3)
		got := s.at(alpha, b, delta, gamma, beta)
		raised(alpha, &b, &delta, &gamma, &beta)
		r0 := beta / (gamma + b)
		s.rests(got.Equilibria[0], 0, 0, 0, 0)
		s.index(got, "beta", alpha)
		s.index(got, "gamma", -alpha*gamma/(gamma+b))
		s.index(got, "b", -alpha*b/(gamma+b))
		s.index(got, "delta", 0)
		if immune := (1 - 1/r0) * delta / (delta + b); s.threshold(got, r0) {
			s.rests(got.Equilibria[1], 1e-9, immune*b/delta, immune*b/(gamma+b), immune*gamma/(gamma+b))
		}
	})
}

func TestStabilityOfMSEIRMatchesTheVaricellaPaper(t *testing.T) {
	s := newSubject(t, "mseir", "alpha b delta epsilon gamma beta", model.Spec{})
	eachDraw(1000, func(d draws) {
		alpha, b, delta, epsilon, gamma, beta := d.order(), d.between(1e-5, 0.01), d.between(0.5, 10), d.between(0.1, 10), d.between(0.1, 10), d.between(0.01, 100)
		got := s.at(alpha, b, delta, epsilon, gamma, beta)
		raised(alpha, &b, &delta, &epsilon, &gamma, &beta)
		r0 := beta * epsilon / (epsilon + b) / (gamma + b)
		if past := (1 - 1/r0) * delta / (delta + b); s.threshold(got, r0) {
			e := past * b / (epsilon + b)
			i := e * epsilon / (gamma + b)
			s.rests(got.Equilibria[1], 1e-9, past*b/delta, e, i, i*gamma/b)
		}
	})
}

func TestStabilityOfSVIRMatchesElShahedAndAbdElNaby(t *testing.T) {
	s := newSubject(t, "svir", "alpha mu beta beta1 gamma gamma1 theta", model.Spec{})
	eachDraw(1000, func(d draws) {
		mu, beta, gamma, gamma1, theta := d.between(1e-4, 1), d.between(0.1, 1e3), d.between(0.1, 10), d.between(0.1, 10), d.between(1e-4, 10)
		beta1 := beta * d.Float64()
		got := s.at(d.order(), mu, beta, beta1, gamma, gamma1, theta)
		s0 := mu / (mu + theta)
		v0 := theta * s0 / (mu + gamma1)
		r0 := (beta*s0 + beta1*v0) / (mu + gamma)
		s.rests(got.Equilibria[0], 1e-12, s0, v0, 0, gamma1*v0/mu)
		// Vaccination acts on R0 only by moving the disease-free state.
		s.index(got, "theta", beta1*v0/(beta*s0+beta1*v0)-theta/(mu+theta))
		if s.threshold(got, r0) {
			p, q := mu+theta, mu+gamma1
			i := quadraticRoots(beta*beta1, p*beta1+q*beta-mu*beta*beta1/(mu+gamma), p*q*(1-r0))[0]
			s.rests(got.Equilibria[1], 1e-8, mu/(p+beta*i), theta*mu/(p+beta*i)/(q+beta1*i), i)
		}
	})
}

func TestStabilityOfSEIRWithBirthsMatchesGoufoEtAl(t *testing.T) {
	s := newSubject(t, "seir-births", "alpha b mu beta sigma zeta", model.Spec{})
	eachDraw(1000, func(d draws) {
		people, mu, sigma, zeta := d.between(1e-3, 1e9), d.between(1e-5, 0.1), d.between(0.01, 1), d.between(0.01, 1)
		beta := d.between(0.01, 10) / people
		got := s.at(d.order(), mu*people, mu, beta, sigma, zeta)
		r0 := beta * people * sigma / (mu + sigma) / (mu + zeta)
		s.index(got, "b", 1)
		if s.threshold(got, r0) {
			i := mu / beta * (r0 - 1)
			s.rests(got.Equilibria[1], 1e-9, people/r0, i*(mu+zeta)/sigma, i, i*zeta/mu)
		}
	})
}

func fourCities() *model.Patches {
	return &model.Patches{
		Names:     []string{"A", "B", "W", "D"},
		Distances: [][]float64{{0, 200, 650, 1060}, {200, 0, 470, 1020}, {650, 470, 0, 610}, {1060, 1020, 610, 0}},
		Travel:    model.Travel{Formula: model.Formula{Text: "k/distance"}},
	}
}

// patchesR0 is the closed form for SEIR in patches, and the susceptibles that it rests on.
func patchesR0(distances [][]float64, k, mu, sigma, zeta float64, births, beta []float64) (float64, []float64) {
	n := len(births)
	inverse := func(exit float64) *mat.Dense {
		m := mat.NewDense(n, n, nil)
		for p := range n {
			m.Set(p, p, exit)
			for q, distance := range distances[p] {
				if q != p {
					m.Set(q, p, -k/distance)
					m.Set(p, p, m.At(p, p)+k/distance)
				}
			}
		}
		if err := m.Inverse(m); err != nil {
			panic(err)
		}
		return m
	}
	var susceptible, contacts mat.VecDense
	susceptible.MulVec(inverse(mu), mat.NewVecDense(n, births))
	contacts.MulElemVec(&susceptible, mat.NewVecDense(n, beta))
	var next mat.Dense
	next.Product(mat.NewDiagDense(n, contacts.RawVector().Data), inverse(mu+zeta), inverse(mu+sigma))
	var eigen mat.Eigen
	eigen.Factorize(&next, mat.EigenNone)
	var radius float64
	for _, lambda := range eigen.Values(nil) {
		radius = max(radius, real(lambda))
	}
	return sigma * radius, susceptible.RawVector().Data
}

func TestStabilityAcrossPatches(t *testing.T) {
	cities := fourCities()
	s := newSubject(t, "seir-births", "k b b_A b_W beta beta_A beta_W", model.Spec{Patches: cities, Parameters: formulasOf("alpha=0.9; mu=0.01; sigma=0.09; zeta=0.14")})
	s.near("R0", s.at(0.01, 0.012, 0.14, 0.04, 0.01, 0.015, 0.02).R0, 1.2503038825068735, 1e-12)
	eachDraw(150, func(d draws) {
		v := []float64{d.between(1e-8, 1e3), d.between(0.01, 0.2), d.between(0.01, 0.2), d.between(0.01, 0.2), d.between(0.005, 0.1), d.between(0.005, 0.1), d.between(0.005, 0.1)}
		closed := func(by float64) (float64, []float64) {
			return patchesR0(cities.Distances, v[0]*by, 0.01, 0.09, 0.14, []float64{v[2], v[1], v[3], v[1]}, []float64{v[5], v[4], v[6], v[4]})
		}
		r0, susceptible := closed(1)
		up, _ := closed(1 + 2e-5)
		down, _ := closed(1 - 2e-5)
		s.values = v
		got, err := s.analyser.Analyse(t.Context(), v)
		if err != nil {
			s.fail("%v", err)
		}
		s.threshold(got, r0)
		s.rests(got.Equilibria[0], 1e-11, susceptible...)
		// The difference quotient is noisy where travel is very fast.
		if got.Note == "" && v[0] < 100 {
			s.index(got, "k", (up-down)/4e-5/r0)
		}
	})
}

func TestPatchesWithoutTravelCombineTheirEquilibria(t *testing.T) {
	s := newSubject(t, "seir-births", "k", model.Spec{Patches: fourCities(), Parameters: formulasOf("alpha=1; mu=0.01; sigma=0.09; zeta=0.14; b=0.1; beta=0.001; beta_A=0.1; beta_B=0.2; beta_W=0.4")})
	s.pattern(s.at(0), "deeeeeeE", "endemic")
	s.pattern(s.at(1e-9), "dE", "endemic")
}

func TestPatchesWithoutBirthsSettleFromTheInitialPopulation(t *testing.T) {
	s := newSubject(t, "seir-births", "beta", model.Spec{
		Patches:    fourCities(),
		Parameters: formulasOf("alpha=0.9; k=1; b=0; mu=0; sigma=0.09; zeta=0.14; N=13"),
		Initial:    formulasOf("S=1; S_A=N; E=0; I=0; I_A=0.4; R=0"),
	})
	got := s.at(0.07)
	s.pattern(got, "d", "none")
	s.rests(got.Equilibria[0], 1e-12, 4, 4, 4, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0.1, 0.1, 0.1, 0.1)
	s.near("R0", got.R0, 2, 1e-12)
	s.index(got, "N", 13.0/16)
	s.index(got, "k", 0)
	s.pattern(s.at(0.02), "D", "disease-free")
}

func TestManyClosedPatchesShareTheirSusceptiblesAtAnyPaceOfTravel(t *testing.T) {
	for _, n := range []int{3, 12, 40} {
		patches := &model.Patches{Travel: model.Travel{Formula: model.Formula{Text: "k/distance"}}}
		initial, total := "E=0; I=0; R=0; I_P0=1e-4", 0.0
		var places []complex128
		eachDraw(n, func(d draws) {
			name, size := fmt.Sprint("P", len(places)), d.between(0.01, 3)
			patches.Names, places = append(patches.Names, name), append(places, complex(400*d.Float64(), 400*d.Float64()))
			initial, total = initial+fmt.Sprintf("; S_%s=%v", name, size), total+size
		})
		for _, from := range places {
			row := make([]float64, n)
			for q, to := range places {
				row[q] = cmplx.Abs(to - from)
			}
			patches.Distances = append(patches.Distances, row)
		}
		s := newSubject(t, "seir-births", "k", model.Spec{
			Patches: patches, Parameters: formulasOf("alpha=0.9; b=0; mu=0; beta=2; sigma=0.09; zeta=0.14"), Initial: formulasOf(initial),
		})
		eachDraw(240/n, func(d draws) {
			got := s.at(d.between(1e-5, 1e3))
			s.pattern(got, "d", "none")
			s.near("R0", got.R0, 2/0.14*total/float64(n), 1e-9)
		})
	}
}

func BenchmarkStabilityOfMeasles(b *testing.B) {
	s := newSubject(b, "seir", "alpha beta", model.Spec{Parameters: formulasOf("mu=0.0027; delta=16.7301; sigma=10.1873")})
	values, ctx := make([]float64, 2), b.Context()
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		values[0], values[1] = 0.5+float64(i%16)/30, 60+8*float64(i/16%16)
		if _, err := s.analyser.Analyse(ctx, values); err != nil {
			b.Fatal(err)
		}
	}
}
