package field

// A network is one state's travel: cells[p*patches+q] holds the rate from patch
// p to patch q, and that state in patch p is first+p.
type network struct {
	first int
	cells []int32
}

// Circuits gives each state the first of those that travel leads to and back from.
func (f *Field) Circuits() []int { return f.circuits }

// findCircuits finds the strongly connected parts of each network at the
// current rates.
func (f *Field) findCircuits() {
	for i := range f.circuits {
		f.circuits[i] = i
	}
	patches := len(f.system.Patches)
	for _, net := range f.networks {
		circuits := f.circuits[net.first : net.first+patches]
		there, back := make([]bool, patches), make([]bool, patches)
		for p := range circuits {
			if circuits[p] != net.first+p {
				continue
			}
			clear(there)
			clear(back)
			f.reach(net, p, patches, 1, there)
			f.reach(net, p, 1, patches, back)
			for q := range circuits {
				if there[q] && back[q] {
					circuits[q] = net.first + p
				}
			}
		}
	}
}

// reach marks the patches that can be reached from p. Swapping the strides
// reverses the direction of travel.
func (f *Field) reach(net network, p, from, to int, seen []bool) {
	seen[p] = true
	for q := range seen {
		if !seen[q] && f.tape.values[net.cells[p*from+q*to]] != 0 {
			f.reach(net, q, from, to, seen)
		}
	}
}
