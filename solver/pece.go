package solver

import (
	"context"
	"fmt"
	"math"

	"github.com/fracsweep/fracsweep/internal/simd"
)

const (
	maxPECESteps  = 1 << 20
	maxPECEMemory = 4 << 30
)

// pece is the fractional Adams-Bashforth-Moulton method:
//
//	predict  y(n) = y0 + h^a/Gamma(a+1) sum_{j<n} ((n-j)^a - (n-j-1)^a) f(j)
//	correct  y(n) = y0 + h^a/Gamma(a+2) (f(predicted) + sum_{j<n} w(j, n) f(j))
//
// where w(j, n) is the second difference of k^(a+1) at k = n-j, except that
// w(0, n) = (n-1)^(a+1) - (n-1-a) n^a. It evaluates f at the first node only.
type pece struct {
	system System
	step   float64
	fft    convolver
}

func (m *pece) bundles(p *Problem, lanes laneSet, steps int) []*peceBundle {
	var all []*peceBundle
	open := map[Vector]*peceBundle{}
	for s := range p.Orders {
		orders := lanes.fill(p.Orders[s])
		b := open[orders]
		if b == nil || len(b.states) == 8 {
			next := &peceBundle{rates: simd.Blocks(steps + 1), sums: simd.Blocks(2)}
			if b != nil {
				next.peceWeights = b.peceWeights
			} else {
				next.peceWeights = newPECEWeights(orders, m.step, steps)
			}
			b, open[orders], all = next, next, append(all, next)
		}
		b.states = append(b.states, s)
	}
	return all
}

func (m *pece) solve(ctx context.Context, p *Problem, lanes laneSet, out func(Output)) (errs [Lanes]error) {
	const slack = 1e-9 // of a step, for times that are on the grid but for rounding
	position := func(k int) float64 { return (p.Times[k] - p.Start) / m.step }
	n, count := len(p.Initial), math.Ceil(position(len(p.Times)-1)-slack)
	if count > maxPECESteps || count*float64(n)*(64+16*Lanes) > maxPECEMemory {
		lanes.fail(&errs, fmt.Errorf("pece would take %.0f steps, which is too many; use a longer step or the default method", count))
		return errs
	}
	bundles := m.bundles(p, lanes, int(count))
	before, result := make([]Vector, n), simd.Blocks(n)
	for s := range n {
		m.system.State[s][0] = p.Initial[s]
	}
	for step, k := 0, 0; k < len(p.Times) && lanes != 0; step++ {
		if err := ctx.Err(); err != nil {
			lanes.fail(&errs, err)
			break
		}
		t := p.Start + float64(step)*m.step
		for s := range n {
			before[s] = m.system.State[s][0]
		}
		for _, b := range bundles {
			b.sum(step, lanes, &m.fft)
		}
		m.advance(bundles, p.Initial, step, t)
		lanes = m.survivors(lanes, &errs, t)
		for ; k < len(p.Times) && position(k)-slack <= float64(step); k++ {
			back := float64(step) - position(k)
			for s := range n {
				for l, y := range m.system.State[s][0] {
					if result[s][0][l] = y; back > slack {
						result[s][0][l] += back * (before[s][l] - y)
					}
				}
			}
			out(Output{First: k, Count: 1, Lanes: uint8(lanes), State: result})
		}
	}
	return errs
}

// advance leaves y(n) in the system's first node, and records f(n).
func (m *pece) advance(bundles []*peceBundle, initial []Vector, n int, t float64) {
	system := &m.system
	if system.Prepare != nil {
		for i := range system.Time {
			system.Time[i] = Vector{t, t, t, t, t, t, t, t}
		}
		system.Prepare()
	}
	setStates := func(value func(b *peceBundle, i, s, l int) float64) {
		for _, b := range bundles {
			for i, s := range b.states {
				for l := range Lanes {
					system.State[s][0][l] = initial[s][l] + value(b, i, s, l)
				}
			}
		}
		system.Eval()
	}
	if n == 0 {
		system.Eval()
	} else {
		setStates(func(b *peceBundle, i, _, l int) float64 { return b.sums[0][i][l] })
		setStates(func(b *peceBundle, i, s, l int) float64 {
			return b.sums[1][i][l] + b.correct[len(b.correct)-1][l]*system.Rate[s][0][l]
		})
	}
	for _, b := range bundles {
		for i, s := range b.states {
			b.rates[n][i] = system.Rate[s][0]
		}
	}
}

func (m *pece) survivors(lanes laneSet, errs *[Lanes]error, t float64) laneSet {
	for s := range m.system.State {
		for l := range lanes.all() {
			if !finite(m.system.State[s][0][l]) {
				errs[l] = fmt.Errorf("the pece solution is not finite at t = %.6g; the model blows up there, or the step is too long", t)
				lanes &^= 1 << l
			}
		}
	}
	return lanes
}
