package solver

import (
	"fmt"
	"math"
	"testing"

	"github.com/fracsweep/fracsweep/internal/simd"
)

var someOrders = Vector{0.05, 0.2, 0.35, 0.5, 0.75, 0.9, 1 - 1e-9, 1}

func ml(a, b, z float64) float64 { return real(MittagLeffler(a, b, complex(z, 0))) }

// An exact problem has one state, and a closed form for every order a.
type exact struct {
	name     string
	rate     func(a, t, y float64) float64
	solution func(a, t float64) float64
	end      float64
	switches []float64
}

// stepResponse solves D^a y = 1 - y from rest at t = 0.
func stepResponse(a, t float64) float64 { return 1 - ml(a, 1, -math.Pow(max(t, 0), a)) }

func decaying(name string, k, end float64) exact {
	return exact{
		name: name, end: end,
		rate:     func(_, _, y float64) float64 { return -k * y },
		solution: func(a, t float64) float64 { return ml(a, 1, -k*math.Pow(t, a)) },
	}
}

var exactProblems = []exact{
	decaying("decay", 1, 5),
	decaying("stiff", 1e6, 5),
	decaying("long", 0.01, 1e5),
	decaying("growth", -1, 8),
	{
		name: "Diethelm, Ford and Freed", end: 1,
		rate: func(a, t, y float64) float64 {
			return 40320/math.Gamma(9-a)*math.Pow(t, 8-a) - 3*math.Gamma(5+a/2)/math.Gamma(5-a/2)*math.Pow(t, 4-a/2) +
				2.25*math.Gamma(a+1) + math.Pow(1.5*math.Pow(t, a/2)-math.Pow(t, 4), 3) - math.Pow(math.Abs(y), 1.5)
		},
		solution: func(a, t float64) float64 { return math.Pow(t, 8) - 3*math.Pow(t, 4+a/2) + 2.25*math.Pow(t, a) },
	},
	{
		name: "switch", end: 4, switches: []float64{1.3},
		rate: func(_, t, y float64) float64 {
			if t < 1.3 {
				return 1 - y
			}
			return -y
		},
		solution: func(a, t float64) float64 { return stepResponse(a, t) - stepResponse(a, t-1.3) },
	},
	{
		name: "kink that is not listed", end: 2,
		rate: func(_, t, _ float64) float64 { return max(t-0.77, 0) },
		solution: func(a, t float64) float64 {
			return math.Pow(max(t-0.77, 0), 1+a) / math.Gamma(2+a)
		},
	},
	{
		name: "singular forcing", end: 2,
		rate: func(a, t, y float64) float64 { return math.Pow(t, -a/2) - y },
		solution: func(a, t float64) float64 {
			return math.Gamma(1-a/2) * math.Pow(t, a/2) * ml(a, 1+a/2, -math.Pow(t, a))
		},
	},
}

func (e exact) system() System {
	return FromFunc(1, func(l int, t float64, y, rate []float64) { rate[0] = e.rate(someOrders[l], t, y[0]) })
}

func (e exact) problem() Problem {
	return Problem{
		Lanes: Lanes, Orders: []Vector{someOrders}, Initial: []Vector{splat(e.solution(0.5, 0))},
		Times: evenly(0, e.end, 12), Switches: e.switches,
	}
}

// errors returns each lane's error as a share of its peak.
func (e exact) errors(t *testing.T, o Options) (shares Vector) {
	t.Helper()
	p := e.problem()
	got, errs := collect(mustNew(t, e.system(), o), p)
	for l, a := range someOrders {
		if errs[l] != nil {
			t.Fatalf("order %g: %v", a, errs[l])
		}
		want := make([]float64, len(p.Times))
		for k, at := range p.Times {
			want[k] = e.solution(a, at)
		}
		shares[l] = errorOf(got[l], [][]float64{want})
	}
	return shares
}

func onEachKernel(t *testing.T, test func(t *testing.T)) {
	for _, path := range simd.Paths() {
		t.Run(path, func(t *testing.T) {
			restore, err := simd.Force(path)
			if err != nil {
				t.Fatal(err)
			}
			defer restore()
			test(t)
		})
	}
}

func TestClosedForms(t *testing.T) {
	onEachKernel(t, func(t *testing.T) {
		for _, e := range exactProblems {
			for _, tolerance := range []float64{1e-3, 1e-6, 1e-10} {
				t.Run(fmt.Sprint(e.name, " at ", tolerance), func(t *testing.T) {
					for l, share := range e.errors(t, Options{Tolerance: tolerance}) {
						if !(share <= 3*tolerance) {
							t.Errorf("order %g: the error is %.2g", someOrders[l], share)
						}
					}
				})
			}
		}
	})
}

// With u = t^2 and v = t^3 as the solution, each state's derivative is known at any order.
func TestAnOrderForEachState(t *testing.T) {
	second := Vector{1, 0.9, 0.1, 0.5, 0.3, 0.6, 0.7, 0.05}
	for _, coupling := range []float64{1, 1e5} {
		system := FromFunc(2, func(l int, t float64, y, rate []float64) {
			a, b, du, dv := someOrders[l], second[l], y[0]-t*t, y[1]-t*t*t
			rate[0] = 2/math.Gamma(3-a)*math.Pow(t, 2-a) + coupling*(dv-2*du)
			rate[1] = 6/math.Gamma(4-b)*math.Pow(t, 3-b) + coupling*(du-dv)
		})
		p := Problem{Lanes: Lanes, Orders: []Vector{someOrders, second}, Initial: make([]Vector, 2), Times: []float64{0.5, 1, 2}}
		got, errs := collect(mustNew(t, system, Options{Tolerance: 1e-8}), p)
		for l := range got {
			if miss := errorOf(got[l], [][]float64{{0.25, 1, 4}, {0.125, 1, 8}}); errs[l] != nil || !(miss <= 3e-8) {
				t.Errorf("coupling %g, lane %d: error %.2g, %v", coupling, l, miss, errs[l])
			}
		}
	}
}

func TestPECEConvergesWithOrderOnePlusAlpha(t *testing.T) {
	smooth := exact{
		end:      11.0 / 16,
		rate:     func(a, t, y float64) float64 { return 24/math.Gamma(5-a)*math.Pow(t, 4-a) + math.Pow(t, 4) - y },
		solution: func(_, t float64) float64 { return math.Pow(t, 4) },
	}
	onEachKernel(t, func(t *testing.T) {
		coarse, fine := smooth.errors(t, Options{Method: PECE, Step: 0x1p-10}), smooth.errors(t, Options{Method: PECE, Step: 0x1p-11})
		for l, a := range someOrders {
			if order := math.Log2(coarse[l] / fine[l]); !(math.Abs(order-1-a) < 0.15) {
				t.Errorf("order %g: the error falls as h^%.2f", a, order)
			}
		}
	})
}

// A method of order p needs 10^(d/p) times the steps for d more digits.
func TestCollocationIsOfHighOrder(t *testing.T) {
	steps := func(tolerance float64) (count float64) {
		system := FromFunc(2, func(_ int, _ float64, y, rate []float64) { rate[0], rate[1] = y[1], -y[0] })
		system.Prepare = func() { count++ }
		order := splat(0.99)
		p := Problem{Lanes: 1, Orders: []Vector{order, order}, Initial: []Vector{splat(1), {}}, Times: evenly(0, 150, 16), Unchecked: true}
		got, errs := collect(mustNew(t, system, Options{Tolerance: tolerance}), p)
		for k, at := range p.Times {
			want := real(MittagLeffler(0.99, 1, complex(0, math.Pow(at, 0.99))))
			if errs[0] != nil || !(math.Abs(got[0][0][k]-want) < 10*tolerance) {
				t.Fatalf("tolerance %g, t = %g: got %g, want %g; %v", tolerance, at, got[0][0][k], want, errs[0])
			}
		}
		return count
	}
	if order := 6 / math.Log10(steps(1e-11)/steps(1e-5)); !(order > 7) {
		t.Errorf("the steps grow as those of a method of order %.1f", order)
	}
}

func TestPopulationIsConserved(t *testing.T) {
	onEachKernel(t, func(t *testing.T) {
		for _, o := range []Options{{}, {Method: PECE, Step: 1.0 / 1024}} {
			m := newSEIR()
			got, errs := collect(mustNew(t, m.System, o), m.problem(Vector{0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.99, 1}, splat(120)))
			for l, y := range got {
				for k := range measlesTimes {
					if total := y[0][k] + y[1][k] + y[2][k] + y[3][k]; errs[l] != nil || !(math.Abs(total-1) < 1e-8) {
						t.Fatalf("method %d, lane %d: the total is %.15g; %v", o.Method, l, total, errs[l])
					}
				}
			}
		}
	})
}

func TestStiffnessCostsFewSteps(t *testing.T) {
	for _, k := range []float64{1e3, 1e6, 1e12} {
		for _, tolerance := range []float64{1e-3, 1e-4, 1e-6, 1e-7, 1e-9, 1e-12} {
			for least := 0.1; least < 0.32; least += 0.1 {
				var orders Vector
				for l := range orders {
					orders[l] = least + 0.1*float64(l)*(1-least)/0.7
				}
				orders[7] = 1
				system, steps := FromFunc(1, func(_ int, _ float64, y, rate []float64) { rate[0] = -k * y[0] }), 0
				system.Prepare = func() { steps++ }
				p := Problem{Lanes: Lanes, Orders: []Vector{orders}, Initial: []Vector{splat(1)}, Times: evenly(0, 5, 12)}
				if _, errs := collect(mustNew(t, system, Options{Tolerance: tolerance}), p); errs != [Lanes]error{} || steps > 10_000 {
					t.Errorf("rate %g, tolerance %g, orders from %g: %d steps; %v", k, tolerance, least, steps, errs)
				}
			}
		}
	}
}
