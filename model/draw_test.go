package model

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// A draw is a random epidemic model with eight points to solve.
type draw struct {
	random *rand.Rand
	// mild keeps to smooth, slow models of one order, which PECE can follow.
	mild bool

	states, flows, orders, inputs []string
	points                        [8][]float64
	initial                       string
	times                         []float64
}

func (d *draw) sometimes(chance float64) bool { return d.random.Float64() < chance }

func (d *draw) between(low, high float64) float64 {
	return low * math.Pow(high/low, d.random.Float64())
}

// input adds a parameter with its own value in each lane.
func (d *draw) input(value func() float64) string {
	d.inputs = append(d.inputs, fmt.Sprint("p", len(d.inputs)))
	for l := range d.points {
		d.points[l] = append(d.points[l], value())
	}
	return d.inputs[len(d.inputs)-1]
}

func (d *draw) from(low, high float64) string {
	return d.input(func() float64 { return d.between(low, high) })
}

func (d *draw) order() string {
	return d.input(func() float64 {
		switch {
		case d.mild:
			return 0.6 + 0.3*d.random.Float64()
		case d.sometimes(0.1):
			return 1
		case d.sometimes(0.1):
			return 1 - d.between(1e-9, 1e-2)
		}
		return 0.05 + 0.95*d.random.Float64()
	})
}

func (d *draw) flow(from, to, format string, args ...any) {
	var ends string
	for i, state := range []string{from, to} {
		if state != "" {
			ends += fmt.Sprintf("%s: %s, ", []string{"from", "to"}[i], state)
			if !slices.Contains(d.states, state) {
				d.states = append(d.states, state)
			}
		}
	}
	d.flows = append(d.flows, fmt.Sprintf("{%srate: %q}", ends, fmt.Sprintf(format, args...)))
}

// newDraw counts time in infectious periods, and rates in their inverse.
func newDraw(seed uint64, mild bool) *draw {
	d := &draw{random: rand.New(rand.NewPCG(seed, 6)), mild: mild}
	order := d.order()
	people, seeded, end, fastest := d.between(1, 1e9), d.between(1e-9, 1e-2), d.between(3, 300), 30.0
	if mild {
		seeded, end, fastest = d.between(1e-3, 1e-2), d.between(3, 10), 3
	}
	infected := "I"
	if d.sometimes(0.6) {
		infected = "E"
		d.flow("E", "I", "%s*E", d.from(0.2, fastest))
	}
	d.flow("S", infected, "%s*S*%s", d.transmission(fastest, end), d.force(people))
	d.flow("I", "R", "I")
	d.addFlows(people, end)
	if !mild && d.sometimes(0.25) {
		for range d.states[1:] {
			d.orders = append(d.orders, d.order())
		}
	}
	for i, state := range d.states {
		if i < len(d.orders) {
			d.orders[i] = state + ": " + d.orders[i]
		} else {
			d.orders = append(d.orders, state+": "+order)
		}
		d.initial += fmt.Sprintf("%s = %v; ", state, people*map[string]float64{"S": 1 - seeded, "I": seeded}[state])
	}
	d.drawTimes(end)
	return d
}

func (d *draw) transmission(fastest, end float64) string {
	beta := d.from(0.5, fastest)
	if d.sometimes(0.3) {
		beta += fmt.Sprintf("*(1 + %s*cos(2*pi*t/%v))", d.from(0.01, 0.9), end/d.between(1, fastest))
	}
	if !d.mild && d.sometimes(0.2) {
		beta += fmt.Sprintf("*if(t < %s, 1, %s)", d.from(end/20, end), d.from(0.1, 3))
	}
	return beta
}

func (d *draw) force(people float64) string {
	if d.sometimes(0.25) {
		return fmt.Sprintf("I/(%v + %s*I)", people, d.from(0.1, 100))
	}
	if d.sometimes(0.2) {
		d.flow("", "W", "%s*I", d.from(0.5, 2))
		d.flow("W", "", "%s*W", d.from(0.5, 2))
		return fmt.Sprintf("W/%v", people)
	}
	return fmt.Sprintf("I/%v", people)
}

// addFlows adds waning, vaccination, limited treatment, imports and births.
func (d *draw) addFlows(people, end float64) {
	if d.sometimes(0.3) {
		d.flow("R", "S", "%s*R", d.from(0.02, 1))
	}
	if d.sometimes(0.2) {
		d.flow("S", "V", "%s*S", d.from(1e-3, 1))
	}
	if !d.mild && d.sometimes(0.15) {
		d.flow("I", "R", "min(I, %s*%v)", d.from(1e-4, 0.1), people)
	}
	if !d.mild && d.sometimes(0.1) {
		d.flow("S", "I", "%s*S*exp(-((t - %v)/%v)^2)", d.from(1e-6, 1e-2), end*d.random.Float64(), end/d.between(10, 1000))
	}
	if d.sometimes(0.4) {
		mu := d.from(1e-3, 0.1)
		d.flow("", "S", "%s*%v", mu, people)
		for _, state := range d.states {
			d.flow(state, "", "%s*%s", mu, state)
		}
	}
}

// drawTimes spaces the outputs evenly, at random or geometrically.
func (d *draw) drawTimes(end float64) {
	if d.times = evenly(0, end, 17); d.mild {
		return
	}
	d.times = evenly(0, end, int(d.between(3, 400)))
	random, geometric := d.sometimes(0.2), d.sometimes(0.1)
	for k := 1; k < len(d.times); k++ {
		if random {
			d.times[k] = end * d.random.Float64()
		} else if geometric {
			d.times[k] = end * math.Pow(1e-5, 1-d.times[k]/end)
		}
	}
	slices.Sort(d.times)
}

func (d *draw) model() string {
	return fmt.Sprintf("states: [%s]\norders: {%s}\nflows:\n- %s\n",
		strings.Join(d.states, ", "), strings.Join(d.orders, ", "), strings.Join(d.flows, "\n- "))
}

func (d *draw) describe(lane int) string {
	return fmt.Sprintf("%sinitial %s\ninputs %v\n%d times to %v", d.model(), d.initial, d.points[lane], len(d.times), d.times[len(d.times)-1])
}
