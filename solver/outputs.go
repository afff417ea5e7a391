package solver

import (
	"github.com/fracsweep/fracsweep/internal/simd"
	"github.com/fracsweep/fracsweep/solver/internal/radau"
)

// outputs interpolates a track at the output times, and sends them eight at a time.
type outputs struct {
	times []float64
	send  func(Output)
	// sent times have gone, and those up to next wait in values.
	sent, next int
	values     []Block
	weights    stencil
	// fromCoarse and fromFine add the interpolated rows to values.
	fromCoarse, fromFine simd.Program
}

func newOutputs(n int) *outputs { return &outputs{values: simd.Blocks(n)} }

func (o *outputs) compile(coarse, fine *track) {
	from := func(t *track) (p simd.Program) {
		for s := range o.values {
			o.weights.apply(&p, &t.value[s], &t.before[s][0])
			p.Add(&o.values[s])
			p.Store(&o.values[s])
		}
		return p
	}
	o.fromCoarse, o.fromFine = from(coarse), from(fine)
}

// begin starts a pass, and takes the outputs at the start itself.
func (o *outputs) begin(p *Problem, lanes laneSet, send func(Output)) {
	o.times, o.send, o.sent, o.next = p.Times, send, 0, 0
	clear(o.values)
	for o.next < len(o.times) && o.times[o.next] == p.Start {
		for s := range o.values {
			o.values[s][o.next-o.sent] = p.Initial[s]
		}
		o.next++
		o.flush(lanes)
	}
}

// due reports whether an output is waiting in the segment, at or before position.
func (o *outputs) due(in *segment, position float64) bool {
	return o.next < len(o.times) && in.position(o.times[o.next]) <= position
}

// take interpolates the outputs in a track's last step, from one position to another.
func (o *outputs) take(interpolate *simd.Program, in *segment, from, to float64, lanes laneSet) {
	for o.due(in, to) {
		o.weights = stencil{}
		for ; o.next-o.sent < 8 && o.due(in, to); o.next++ {
			weights := radau.Dense((in.position(o.times[o.next]) - from) / (to - from))
			o.weights.setRow(o.next-o.sent, &weights, 1)
		}
		interpolate.Run()
		o.flush(lanes)
	}
}

func (o *outputs) flush(lanes laneSet) {
	if count := o.next - o.sent; count == 8 || o.next == len(o.times) {
		o.send(Output{First: o.sent, Count: count, Lanes: uint8(lanes), State: o.values})
		o.sent = o.next
		clear(o.values)
	}
}
