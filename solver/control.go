package solver

import "math"

// The control of step length. Its constants decide the cost of a solve, not its
// accuracy, which the fine track checks. BenchmarkProblems shows their effect.
const (
	// localShare is the local error aimed at, as a share of the pass's aim. A step
	// is rejected at rejectAbove times that.
	localShare, rejectAbove = 1.5, 2
	// firstShare weighs the first step's estimate, which sees the singularity at
	// the start and so overstates the error that outlives the step.
	firstShare = 0.005

	safety, leastGrowth, mostGrowth, growthAfterRejection = 0.9, 0.2, 4, 1.2

	// longestTimed keeps a step from passing over what time alone brings.
	longestTimed = 1.0 / 16
	// maxForced is how many steps of the shortest length a lane may take in a
	// segment without meeting the local tolerance, as it must to cross a jump.
	maxForced = 2000
)

// firstStep guesses the first step of a segment. The solution starts like t^a,
// so that step's error at the horizon falls like h^(1+a).
func (p *pass) firstStep() float64 {
	h := p.horizon()
	if least := p.newton.orders.least; least < 1 {
		h *= min(0.25, math.Pow(5000*p.aim, 1/(1+least)))
	}
	if p.previous > 0 {
		return min(h, mostGrowth*p.previous)
	}
	if p.timed {
		// A forcing such as log t is too mildly singular to be noticed, and at order 1 its error never fades.
		return min(h, 0x1p-20, p.aim)
	}
	return h
}

func (p *pass) nextOutput() float64 {
	times := p.problem.Times
	return p.position(times[min(p.outputs.next, len(times)-1)])
}

// horizon is the position of the next output or switch, or a short way into the run.
func (p *pass) horizon() float64 { return min(p.nextOutput(), p.length, 1.0/32) }

// judge decides on the step to end, and gives the factor for the next length.
func (p *pass) judge(c convergence, end float64, shortest bool) (factor float64, accepted bool) {
	first := p.at == 0
	switch {
	case c.stuck != 0 && first:
		return 1.0 / 16, false
	case c.stuck != 0:
		return 0.3, false
	}
	excess := p.excess(end, shortest)
	if first && !shortest {
		if p.gauge.singular(p.lanes) {
			return 1.0 / 256, false
		}
		if excess > rejectAbove {
			return min(0.5, max(0.7/math.Sqrt(excess), 1e-3)), false
		}
	}
	// The error goes as h^8, but more slowly while the start is within a step or two.
	power := 8.0
	if end < 3*(end-p.at) && excess < 0.1 {
		power = 5
	}
	factor = min(mostGrowth, max(leastGrowth, safety*math.Exp(-math.Log(excess)/power)))
	if c.iterations > maxIterations/2 {
		factor = min(factor, 1)
	}
	return factor, excess <= rejectAbove || shortest
}

// excess returns the local error of the step to end over what is allowed.
func (p *pass) excess(end float64, shortest bool) float64 {
	local, scale := p.gauge.measure(p.at == 0), p.weight(end)/(p.aim*localShare)
	worst := p.lanes.first()
	for l := range p.lanes.all() {
		if local[l] > local[worst] {
			worst = l
		}
		if shortest && local[l]*scale > 1 {
			if p.forced[l]++; p.forced[l] > maxForced {
				p.fail(1<<l, p.tooFast())
			}
		}
	}
	p.blame(worst)
	if math.IsNaN(local[worst]) {
		return math.Inf(1)
	}
	return local[worst] * scale
}

// weight is the share of a step's error that is left at the next output. The
// memory of a short step fades, which lets the graded steps of a start grow fast
// and lets a tiny step cross a jump.
func (p *pass) weight(end float64) float64 {
	h, horizon := end-p.at, p.horizon()
	switch {
	case p.at == 0 && end < horizon:
		return firstShare * end / horizon
	case end < horizon && end < 8*h:
		return end / horizon
	case end < horizon+p.at:
		return h / max(h, min(p.nextOutput()-p.at, 0x1p-22))
	}
	return 1
}
