package jump

// menu picks an event in proportion to its rate. Events are summed in groups of
// about the square root of their number. Sums are formed anew and never
// adjusted, so no rounding is left over when the rates fall to zero.
type menu struct {
	rates, sums []float64
	shift       uint // a group holds 1<<shift events
}

func newMenu(events int) menu {
	shift := uint(4)
	for 1<<(2*shift+1) < events {
		shift++
	}
	return menu{rates: make([]float64, events), sums: make([]float64, events>>shift+1), shift: shift}
}

func (m *menu) group(g int) []float64 {
	return m.rates[g<<m.shift : min((g+1)<<m.shift, len(m.rates))]
}

func (m *menu) addUp() {
	for g := range m.sums {
		m.sums[g] = sum(m.group(g))
	}
}

// changed renews the sums over the given events, which are in order.
func (m *menu) changed(events []int) {
	last := -1
	for _, j := range events {
		if g := j >> m.shift; g != last {
			m.sums[g], last = sum(m.group(g)), g
		}
	}
}

func (m *menu) total() float64 { return sum(m.sums) }

// pick returns the event at the given point between zero and the total.
func (m *menu) pick(point float64) int {
	g, point := locate(m.sums, point)
	j, _ := locate(m.group(g), point)
	return g<<m.shift + j
}

// locate never lands on a zero weight, even if rounding carries point past the end.
func locate(weights []float64, point float64) (index int, within float64) {
	for i, w := range weights {
		if point < w {
			return i, point
		}
		point -= w
	}
	index = len(weights) - 1
	for index > 0 && weights[index] == 0 {
		index--
	}
	return index, weights[index]
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
