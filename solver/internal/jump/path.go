// Package jump draws paths of a Markov chain of counts, run on an inverse-stable clock.
package jump

import (
	"context"
	"errors"
	"math"
	"slices"
	"sort"
)

// Event moves one individual. See solver.Event.
type Event struct {
	From   int
	To     []int
	Shares []float64
	Reads  []int
	Rate   func() float64
}

// Chain is the process to draw from. See solver.Chain.
type Chain struct {
	Counts []float64
	Events []Event
	Order  float64
	Breaks []float64
	Enter  func(piece int)
	Exact  bool
}

const (
	mostCount  = 1 << 53 // the last count that a float64 holds exactly
	mostEvents = 1e9     // drawn one by one in a path, which takes about a minute
	mostRounds = 2e7     // leaps and bursts between two reports
)

var (
	errOverflow = errors.New("a count grew past 9e15: the process explodes")
	errEndless  = errors.New("one path needs over a billion single events or 20 million leaps: some rate is huge for this span of time")
)

// Path draws one path after another of the same chain.
type Path struct {
	Chain
	random  random
	edges   [][]float64 // for each event, the running sum of its shares
	readers [][]int     // for each count, the events whose rates depend on it
	stale   [][]int     // for each event, those whose rates it changes wherever it leads
	menu    menu
	leaper  leaper
	now     float64 // on the chain's own clock
	drawn   int64
	invalid int // an event whose rate was negative or not finite, or -1
}

// RateError reports a rate that is negative or not finite.
type RateError struct {
	Event int
}

func (*RateError) Error() string { return "an event's rate is negative or not finite" }

// New prepares to draw from a chain that has been checked.
func New(c Chain) *Path {
	n := len(c.Events)
	p := &Path{
		Chain: c, random: newRandom(), menu: newMenu(n), leaper: newLeaper(n, len(c.Counts)),
		edges: make([][]float64, n), readers: make([][]int, len(c.Counts)), stale: make([][]int, n),
	}
	for j, e := range c.Events {
		for _, i := range distinct(append([]int{e.From}, e.Reads...)) {
			if i >= 0 {
				p.readers[i] = append(p.readers[i], j)
			}
		}
		sum := 0.0
		for _, share := range e.Shares {
			sum += share
			p.edges[j] = append(p.edges[j], sum)
		}
	}
	for j, e := range c.Events {
		if e.From >= 0 {
			p.stale[j] = p.readers[e.From]
		}
		if len(e.To) == 1 {
			p.stale[j] = distinct(slices.Concat(p.stale[j], p.readers[e.To[0]]))
		}
	}
	return p
}

func distinct(list []int) []int {
	slices.Sort(list)
	return slices.Compact(list)
}

// Draw runs one path from Counts, and calls report when Counts holds its state at each time.
func (p *Path) Draw(ctx context.Context, seed uint64, times []float64, report func(k int)) error {
	p.random.seed(seed)
	p.now, p.drawn, p.invalid = 0, 0, -1
	hands, piece := clock{order: p.Order}, 0
	if p.Enter != nil {
		p.Enter(0)
	}
	for k, t := range times {
		until := hands.at(t, p.random)
		for piece < len(p.Breaks) && p.Breaks[piece] < until {
			if err := p.advance(ctx, p.Breaks[piece]); err != nil {
				return err
			}
			piece++
			p.Enter(piece)
		}
		if err := p.advance(ctx, until); err != nil {
			return err
		}
		report(k)
	}
	return ctx.Err()
}

// advance alternates between leaps and bursts of single events, whichever is cheaper.
func (p *Path) advance(ctx context.Context, until float64) error {
	burst := 128 + 8*len(p.Events)
	for round := 1; p.now < until; round++ {
		p.offer(nil)
		if span := p.planLeap(until - p.now); span > 0 {
			p.leap(span, until)
		} else {
			p.now = p.single(p.now, until, nil, burst)
		}
		switch {
		case p.invalid >= 0:
			return &RateError{p.invalid}
		case slices.Max(p.Counts) > mostCount:
			return errOverflow
		case p.drawn > mostEvents || round > mostRounds:
			return errEndless
		case round%256 == 0 && ctx.Err() != nil:
			return ctx.Err()
		}
	}
	return nil
}

// rate returns an event's rate now. Nobody leaves an empty compartment.
func (p *Path) rate(j int) float64 {
	e := &p.Events[j]
	if e.From >= 0 && p.Counts[e.From] == 0 {
		return 0
	}
	rate := e.Rate()
	if !(rate >= 0 && rate <= math.MaxFloat64) {
		if p.invalid < 0 {
			p.invalid = j
		}
		return 0
	}
	return rate
}

// offer puts on the menu every event that is not marked as leaping.
func (p *Path) offer(leaping []bool) {
	for j := range p.Events {
		p.menu.rates[j] = 0
		if leaping == nil || !leaping[j] {
			p.menu.rates[j] = p.rate(j)
		}
	}
	p.menu.addUp()
}

// single draws events from the menu one by one (Gillespie 1977), at most limit
// of them, and returns the time reached. It stops at an invalid rate.
func (p *Path) single(now, until float64, leaping []bool, limit int) float64 {
	for ; limit > 0 && p.invalid < 0; limit-- {
		total := p.menu.total()
		now += p.random.ExpFloat64() / total
		if !(now < until) {
			return until
		}
		p.drawn++
		j := p.menu.pick(total * p.random.uniform())
		e := &p.Events[j]
		if e.From >= 0 {
			p.Counts[e.From]--
		}
		if len(e.To) == 1 {
			p.Counts[e.To[0]]++
		} else if len(e.To) > 1 {
			to := p.destination(j)
			p.Counts[to]++
			p.refresh(p.readers[to], leaping)
		}
		p.refresh(p.stale[j], leaping)
	}
	return now
}

func (p *Path) refresh(events []int, leaping []bool) {
	for _, j := range events {
		if leaping == nil || !leaping[j] {
			p.menu.rates[j] = p.rate(j)
		}
	}
	p.menu.changed(events)
}

func (p *Path) destination(j int) int {
	edges := p.edges[j]
	return p.Events[j].To[sort.SearchFloat64s(edges, edges[len(edges)-1]*p.random.uniform())]
}
