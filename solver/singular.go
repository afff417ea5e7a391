package solver

import "math"

// A rate may be infinite at either end of a segment. Halving a step there does
// little, and the spacing of floating-point times soon forbids it. Both tracks then
// miss much the same part of its integral, so their gap does not show it.

// singular reports whether a rate falls like a negative power of time across
// the step in the work space. Halving such a step does not halve its error.
func (g *gauge) singular(lanes laneSet) bool {
	w := g.newton
	for s := range w.rate {
		f := &w.rate[s]
		for l := range lanes.all() {
			a, b, c := math.Abs(f[0][l]), math.Abs(f[1][l]), math.Abs(f[2][l])
			if a > 1.3*b && b > 1.1*c && a*w.orders.of(s).power[l] > 1e-13*w.floor[s][0][l]/w.floorScale[l] {
				return true
			}
		}
	}
	return false
}

// bookMissed bounds what the step just taken has missed, if it touches an end of the segment.
func (p *pass) bookMissed(end float64) {
	h := (end - p.at) * p.unit
	wait := max(h, (p.nextOutput()-end)*p.unit)
	if p.at == 0 {
		p.probe(p.from, p.shortest(0)*p.unit, h, wait, func(s int) *Vector { return &p.coarse.before[s][0] })
	}
	if end == p.length {
		p.probe(p.to, -p.shortest(end)*p.unit, h, wait, func(s int) *Vector { return &p.coarse.value[s][7] })
	}
}

// probe reads the rates at distances near, 4 near, 16 near... from an edge. The
// states are held still, since a stiff one also falls like a power, but harmlessly.
// Where a rate is a negative power of the distance, all that this adds to a step of
// length h is booked, as it will be felt after the wait for the next output.
func (p *pass) probe(edge, near, h, wait float64, state func(s int) *Vector) {
	const spread = 4
	system := &p.newton.system
	for i, distance := 0, near; i < len(system.Time); i, distance = i+1, distance*spread {
		system.Time[i] = splat(edge + distance)
		for s := range system.State {
			system.State[s][i] = *state(s)
		}
	}
	system.Prepare()
	system.Eval()
	near = math.Abs(near)
	for s := range system.Rate {
		for l := range p.lanes.all() {
			if f := &system.Rate[s]; fallsSteadily(f, l) {
				power, order := math.Log(math.Abs(f[0][l]/f[7][l]))/(7*math.Log(spread)), p.newton.orders.of(s).value[l]
				mass := math.Abs(f[0][l]) * near * math.Pow(h/near, 1-power) * power / max(0, 0.999-power)
				p.gauge.missed[s][l] += mass * math.Pow(wait, order-1) / math.Gamma(order)
			}
		}
	}
}

// fallsSteadily tells a power from noise, or from a jump that rounding has moved.
func fallsSteadily(f *Block, l int) bool {
	for i := 1; i < len(f); i++ {
		if ratio := f[i][l] / f[i-1][l]; !(ratio > 0 && ratio < 0.999) {
			return false
		}
	}
	return true
}

// missedShare returns the most that was missed in a lane, as a share of a state's peak.
func (g *gauge) missedShare(l int) (share float64) {
	for s := range g.missed {
		if missed := g.missed[s][l]; missed > 0 && g.hasPeak(s, l) {
			share = max(share, missed/g.newton.peak[s][l])
		}
	}
	return share
}
