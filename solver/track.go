package solver

import (
	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/solver/internal/history"
)

// A track is one of the two solutions, coarse or fine: its memory and its last
// accepted step.
type track struct {
	// value and rate hold the last step's nodes, and before holds y at its start.
	value, rate, before []Block
	// modes holds each state's weighted history. The first mode never decays and
	// includes the initial value, so that an ODE keeps its relative accuracy in
	// the deepest trough.
	modes [][]Vector

	kernel  *history.Kernel
	weights []*weights // for each distinct order
	// last is the table of the last accepted step, of whose modes the first
	// absorbed are up to date. The rest wait until a step needs them.
	last     *history.Table
	absorbed int
	touched  int // the most modes in use since the pass began

	absorb, recall simd.Modes
	begin, commit  simd.Program
}

// weights are the first count weights of a kernel, for one order.
type weights struct {
	values []Vector
	count  int
	of     weightsKey
}

type weightsKey struct {
	kernel *history.Kernel
	order  Vector
	length float64
}

func newTrack(n int) *track {
	t := &track{value: simd.Blocks(n), rate: simd.Blocks(n), before: simd.Blocks(n)}
	// An odd stride keeps the states' modes from sharing cache sets.
	const stride = history.MaxModes | 1
	all := simd.Vectors(n * stride)
	for s := range n {
		t.modes = append(t.modes, all[s*stride:][:history.MaxModes])
	}
	return t
}

// compile binds the track's programs to the step's work space.
func (t *track) compile(w *newton) {
	for len(t.weights) < len(w.orders.distinct) {
		t.weights = append(t.weights, &weights{values: simd.Vectors(history.MaxModes)})
	}
	t.begin, t.commit = simd.Program{}, simd.Program{}
	for s := range t.modes {
		t.begin.Load(&t.rate[s])
		t.begin.Absorb(&t.absorb, t.modes[s], t.weights[w.orders.index[s]].values)
		t.begin.Zero()
		t.begin.Recall(&t.recall, t.modes[s])
		t.begin.Store(&w.known[s])

		t.commit.LoadV(&t.value[s][7])
		t.commit.Store(&t.before[s])
		t.commit.Load(&w.system.State[s])
		t.commit.Store(&t.value[s])
		t.commit.Load(&w.rate[s])
		t.commit.Store(&t.rate[s])
	}
}

// reset puts the track at the start of a run of the given length.
func (t *track) reset(kernel *history.Kernel, o *orders, initial []Vector, lanes laneSet, length float64) {
	for s := range t.modes {
		clear(t.modes[s][:t.touched])
		t.modes[s][0] = lanes.fill(initial[s])
		t.value[s][7], t.rate[s] = t.modes[s][0], Block{}
	}
	for i, g := range o.distinct {
		if key := (weightsKey{kernel, g.value, length}); t.weights[i].of != key {
			t.weights[i].of, t.weights[i].count = key, 0
		}
	}
	t.kernel, t.last, t.touched = kernel, nil, 0
}

// recallFor sets the known part of a step h: what the past contributes to each node.
func (t *track) recallFor(h float64, o *orders) *history.Table {
	table := t.kernel.Table(h)
	count := table.Count
	if o.least == 1 {
		count = 1
	}
	if count > t.touched {
		t.touched = count
		for _, w := range t.weights[:len(o.distinct)] {
			w.extend(count)
		}
	}
	if t.last != nil {
		t.absorb.Set(t.last.Modes(count), t.absorbed)
		t.absorbed = max(t.absorbed, count)
	} else {
		t.absorb.Set(nil, 0)
	}
	t.recall.Set(table.Modes(count), 0)
	t.begin.Run()
	return table
}

// accept takes the step in the work space, which recallFor began with table.
func (t *track) accept(table *history.Table) {
	t.commit.Run()
	t.last, t.absorbed = table, 0
}

func (w *weights) extend(count int) {
	if count <= w.count {
		return
	}
	w.count = min(count+8, history.MaxModes)
	values, order := w.values[:w.count], &w.of.order
	for l, a := range order {
		if l == 0 || a != order[l-1] {
			w.of.kernel.Weights(values, l, a, w.of.length)
			continue
		}
		for k := range values {
			values[k][l] = values[k][l-1]
		}
	}
}
