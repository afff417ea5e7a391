package solver

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"
)

var bothMethods = []Options{{}, {Method: PECE, Step: 1.0 / 512}}

func TestAFailureSpoilsNoOtherLane(t *testing.T) {
	system := FromFunc(1, func(l int, t float64, y, rate []float64) {
		switch rate[0] = -y[0]; l {
		case 1:
			rate[0] = 5 * y[0] * y[0]
		case 4:
			rate[0] = math.Log(0.5 - t)
		}
	})
	p := Problem{Lanes: Lanes, Orders: []Vector{splat(0.7)}, Initial: []Vector{splat(1)}, Times: []float64{1}}
	p.Orders[0][0], p.Initial[0][6] = 1.5, math.NaN()
	for method, reasons := range []map[int]string{
		{0: "outside (0, 1]", 1: "blows up", 4: "t = 0.5", 6: "initial value"},
		{0: "outside (0, 1]", 1: "not finite", 4: "t = 0.5", 6: "initial value"},
	} {
		got, errs := collect(mustNew(t, system, bothMethods[method]), p)
		for l, err := range errs {
			if want, fails := reasons[l]; fails {
				if err == nil || !strings.Contains(err.Error(), want) {
					t.Errorf("method %d, lane %d: got %v, want %q", method, l, err, want)
				}
			} else if miss := math.Abs(got[l][0][0] - ml(0.7, 1, -1)); err != nil || !(miss < []float64{1e-6, 1e-4}[method]) {
				t.Errorf("method %d, lane %d: error %g, %v", method, l, miss, err)
			}
		}
	}
}

func TestChaosFailsRatherThanMisleads(t *testing.T) {
	lorenz := FromFunc(3, func(_ int, _ float64, y, rate []float64) {
		rate[0], rate[1], rate[2] = 10*(y[1]-y[0]), y[0]*(28-y[2])-y[1], y[0]*y[1]-8.0/3*y[2]
	})
	one := splat(1)
	_, errs := collect(mustNew(t, lorenz, Options{}), Problem{Lanes: 1, Orders: []Vector{one, one, one}, Initial: []Vector{one, one, one}, Times: []float64{60}})
	if errs[0] == nil || !strings.Contains(errs[0].Error(), "amplifies small errors") {
		t.Errorf("got %v", errs[0])
	}
}

func TestAResultDoesNotDependOnEarlierSolves(t *testing.T) {
	m := newSEIR()
	used := mustNew(t, m.System, Options{})
	for i, alpha := range []Vector{someOrders, splat(1), splat(0.8), someOrders, splat(0.8001), splat(0.1)} {
		p := m.problem(alpha, splat(100+200*float64(i)))
		if i%3 == 2 {
			p.Orders[1] = splat(0.6)
		}
		p.Times = p.Times[:60-9*i]
		got, _ := collect(used, p)
		if want, errs := collect(mustNew(t, m.System, Options{}), p); errs != [Lanes]error{} || !reflect.DeepEqual(got, want) {
			t.Errorf("solve %d differs from a new solver's; %v", i, errs)
		}
	}
}

// Differences of a billionth would drown in solver noise if the lanes' meshes differed.
func TestTogetherGivesSmoothDifferences(t *testing.T) {
	m := newSEIR()
	p := m.problem(splat(0.8), Vector{120, 120 + 1.2e-7, 120 - 1e-2, 120 + 1e-2, 120, 120, 120, 120})
	p.Together = true
	y, errs := collect(mustNew(t, m.System, Options{}), p)
	var near, far []float64
	for k := range p.Times {
		near, far = append(near, (y[1][2][k]-y[0][2][k])/1.2e-7), append(far, (y[3][2][k]-y[2][2][k])/2e-2)
	}
	if miss := errorOf([][]float64{near}, [][]float64{far}); errs != [Lanes]error{} || !(miss < 1e-4) {
		t.Errorf("the derivatives differ by %g; %v", miss, errs)
	}
}

func TestOutputTimesMayRepeatAndCrowd(t *testing.T) {
	e := decaying("", 1, 1)
	p := e.problem()
	p.Start, p.Times = 2000, []float64{2000, 2000, 2000 + 1e-9, 2000.001, 2000.5, 2000.5, 2000.5 + 1e-12, 2001, 2001, 2003}
	got, errs := collect(mustNew(t, e.system(), Options{}), p)
	for l, a := range someOrders {
		for k, at := range p.Times {
			if want := e.solution(a, at-2000); errs[l] != nil || !(math.Abs(got[l][0][k]-want) < 3e-6) {
				t.Errorf("order %g, t = %v: got %g, want %g; %v", a, at, got[l][0][k], want, errs[l])
			}
		}
	}
}

func TestASolveAllocatesNothing(t *testing.T) {
	m := newSEIR()
	s, p := mustNew(t, m.System, Options{}), m.problem(someOrders, splat(120))
	if n := testing.AllocsPerRun(3, func() { _ = s.Solve(context.Background(), p, func(Output) {}) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, o := range bothMethods {
		m := newSEIR()
		errs := mustNew(t, m.System, o).Solve(ctx, m.problem(splat(0.8), splat(120)), func(Output) {})
		if !errors.Is(errs[7], context.Canceled) {
			t.Errorf("method %d: got %v", o.Method, errs[7])
		}
	}
}

func TestMisuseIsAnError(t *testing.T) {
	m := newSEIR()
	for _, o := range []Options{{Tolerance: 1}, {Tolerance: math.NaN()}, {Method: PECE}, {Method: 7}} {
		if _, err := New(m.System, o); err == nil {
			t.Errorf("New took %+v", o)
		}
	}
	if _, err := New(System{}, Options{}); err == nil {
		t.Error("New took an empty system")
	}
	for name, spoil := range map[string]func(*Problem){
		"no lanes":        func(p *Problem) { p.Lanes = 0 },
		"an order short":  func(p *Problem) { p.Orders = p.Orders[1:] },
		"times backwards": func(p *Problem) { p.Times = []float64{2, 1} },
		"endless":         func(p *Problem) { p.Times = []float64{math.Inf(1)} },
	} {
		p := m.problem(splat(0.8), splat(120))
		spoil(&p)
		if errs := mustNew(t, m.System, Options{}).Solve(t.Context(), p, func(Output) {}); errs[0] == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
