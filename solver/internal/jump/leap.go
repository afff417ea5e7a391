package jump

import "math"

// A leap splits the events in two. Those that touch a small count, or whose
// rate hangs on one, stay single, so that chance decides small numbers exactly.
// The others fire in Poisson batches, by the weak trapezoidal rule (Anderson and
// Mattingly 2011; Hu, Li and Min 2011). Half a span of single events, the
// batches, and the other half of single events make a step whose means and
// variances are right to second order in the span.
const (
	few          = 100.0 // a count below this is small
	mostTurnover = 0.1   // the share of a large count that may leave in one leap
	mostStir     = 0.25  // the share of few that may pass through a small count in one leap
	slightChange = 0.05  // a rate that few more individuals change by less does not hang on them
	leapCost     = 8     // in single events, for each event of the chain
)

// leaper is the working memory of a leap.
type leaper struct {
	leaping       []bool    // by event
	before, after []float64 // rates at a leap's start and middle
	small         []bool    // by count
	in, out, stir []float64 // flows through each count; stir is the flow if small counts had few more
}

func newLeaper(events, counts int) leaper {
	return leaper{
		leaping: make([]bool, events), before: make([]float64, events), after: make([]float64, events),
		small: make([]bool, counts), in: make([]float64, counts), out: make([]float64, counts), stir: make([]float64, counts),
	}
}

// planLeap returns the span of the next leap, or zero if single events are
// cheaper. The menu must hold the rates of all events.
func (p *Path) planLeap(span float64) float64 {
	cost := float64(leapCost * (len(p.Events) + 2))
	if p.Exact || p.menu.total()*span < cost {
		return 0
	}
	if p.markLeaping(); p.leapingRate()*span < cost {
		return 0
	}
	span = min(span, p.probeSmallCounts())
	span = min(span, p.probeOwnEffect(), p.steadySpan())
	if p.leapingRate()*span < cost {
		return 0
	}
	return span
}

func (p *Path) markLeaping() {
	l := &p.leaper
	for i, count := range p.Counts {
		l.small[i] = count < few && len(p.readers[i]) > 0
	}
	for j := range p.Events {
		e := &p.Events[j]
		l.leaping[j] = e.From < 0 || !l.small[e.From]
		for _, to := range e.To {
			l.leaping[j] = l.leaping[j] && !l.small[to]
		}
	}
}

func (p *Path) leapingRate() (total float64) {
	for j, leaping := range p.leaper.leaping {
		if leaping {
			total += p.menu.rates[j]
		}
	}
	return total
}

// probeSmallCounts adds a few to every small count, to find the rates that hang
// on them, and returns the span within which none of them can take off.
func (p *Path) probeSmallCounts() float64 {
	l := &p.leaper
	if !p.addToSmall(few) {
		return math.Inf(1)
	}
	clear(l.stir)
	alive := false
	for j := range p.Events {
		rate, probe := p.menu.rates[j], math.Abs(p.Events[j].Rate())
		if !(math.Abs(probe-rate) <= slightChange*rate) {
			l.leaping[j] = false
		}
		alive = alive || !l.leaping[j] && rate > 0
		p.spread(j, max(probe, rate), l.stir, l.stir)
	}
	p.addToSmall(-few)
	span := math.Inf(1)
	for i, small := range l.small {
		if small && alive && l.stir[i] > 0 {
			span = min(span, mostStir*few/l.stir[i])
		}
	}
	return span
}

func (p *Path) addToSmall(n float64) (found bool) {
	for i, small := range p.leaper.small {
		if small {
			p.Counts[i] += n
			found = true
		}
	}
	return found
}

// probeOwnEffect fires each leaping event a few times, and returns the span
// within which none changes its own rate much. This sees steep rates, and pools
// that have no count of their own, such as a total less the other counts.
func (p *Path) probeOwnEffect() float64 {
	span := math.Inf(1)
	for j, rate := range p.menu.rates {
		e := &p.Events[j]
		if !p.leaper.leaping[j] || len(e.To) > 1 {
			continue
		}
		p.move(e.From, e.To, few)
		change := math.Abs(e.Rate() - rate)
		p.move(e.From, e.To, -few)
		p.leaper.leaping[j] = rate > 0 && change <= rate
		if change > 0 {
			span = min(span, mostTurnover*few/change)
		}
	}
	return span
}

// steadySpan returns the span within which no large count changes much. The
// allowed drift shrinks like count^(-1/4), so that the bias, which goes with its
// square, stays below the count's own noise.
func (p *Path) steadySpan() float64 {
	l := &p.leaper
	clear(l.in)
	clear(l.out)
	for j, rate := range p.menu.rates {
		p.spread(j, rate, l.out, l.in)
	}
	span := math.Inf(1)
	for i, count := range p.Counts {
		if !l.small[i] && len(p.readers[i]) > 0 {
			drift := min(0.05, max(0.003, 0.3/math.Sqrt(math.Sqrt(count))))
			span = min(span, drift*count/math.Abs(l.in[i]-l.out[i]), mostTurnover*count/l.out[i])
		}
	}
	return span
}

// spread adds an event's rate to the flows out of and into the counts that it touches.
func (p *Path) spread(j int, rate float64, out, in []float64) {
	e := &p.Events[j]
	if e.From >= 0 {
		out[e.From] += rate
	}
	for k, to := range e.To {
		if len(e.To) == 1 {
			in[to] += rate
		} else {
			in[to] += rate * e.Shares[k]
		}
	}
}

func (p *Path) leap(span, until float64) {
	l := &p.leaper
	singles := func() {
		p.offer(l.leaping)
		p.single(0, span/2, l.leaping, mostEvents)
	}
	singles()
	p.leapingRates(l.before)
	for j, rate := range l.before {
		p.batch(j, rate*span/2)
	}
	p.leapingRates(l.after)
	for j, rate := range l.after {
		p.batch(j, (2*rate-l.before[j])*span/2)
	}
	singles()
	if span < until-p.now {
		p.now += span
	} else {
		p.now = until
	}
}

func (p *Path) leapingRates(into []float64) {
	for j, leaping := range p.leaper.leaping {
		into[j] = 0
		if leaping {
			into[j] = p.rate(j)
		}
	}
}

// batch fires an event a Poisson number of times.
func (p *Path) batch(j int, mean float64) {
	switch e := &p.Events[j]; {
	case mean <= 0:
	case len(e.To) <= 1:
		p.move(e.From, e.To, p.random.poisson(mean))
	case mean < float64(len(e.To)):
		for range int(p.random.poisson(mean)) {
			p.move(e.From, []int{p.destination(j)}, 1)
		}
	default:
		for k, share := range e.Shares {
			p.move(e.From, e.To[k:k+1], p.random.poisson(mean*share))
		}
	}
}

// move takes n individuals, or as many as there are, to at most one destination.
func (p *Path) move(from int, to []int, n float64) {
	if from >= 0 {
		n = min(n, p.Counts[from])
		p.Counts[from] -= n
	}
	if len(to) > 0 {
		p.Counts[to[0]] += n
	}
}
