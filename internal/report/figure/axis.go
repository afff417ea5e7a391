package figure

import (
	"math"
	"strconv"
	"strings"
)

// Scale says how values are spaced along an axis.
type Scale int

// The scales.
const (
	Linear Scale = iota
	// Log leaves out values that are not positive.
	Log
)

func (s Scale) forward(v float64) float64 {
	switch {
	case !Finite(v), s == Log && v <= 0:
		return math.NaN()
	case s == Log:
		return math.Log10(v)
	}
	return v
}

// Axis describes one side of a panel. Its range covers the panel's layers.
type Axis struct {
	Label string
	Scale Scale
	// Min and Max, if they differ, fix the range, and the layers are cut to it.
	Min, Max float64
	// Whole keeps the ticks to whole numbers.
	Whole bool
	// Ticks, if there is room for their labels, replace the usual ones.
	Ticks []float64
	// Names, on the Y axis, label the rows 0, 1, 2... from the top down.
	Names []string
}

// span is a range on a scale, in the scale's own measure.
type span struct {
	scale     Scale
	low, high float64
	// tight is set by a layer that fills the panel to its edges.
	tight bool
}

func newSpan(s Scale) span { return span{scale: s, low: math.Inf(1), high: math.Inf(-1)} }

func (s *span) cover(values ...float64) {
	for _, v := range values {
		s.stretch(s.scale.forward(v))
	}
}

func (s *span) stretch(u float64) {
	if !math.IsNaN(u) {
		s.low, s.high = min(s.low, u), max(s.high, u)
	}
}

func (s *span) empty() bool { return s.low > s.high }

// settle gives the span a length, and a margin of the given share at each end.
func (s *span) settle(margin float64) {
	size := max(math.Abs(s.low), math.Abs(s.high))
	switch length := s.high - s.low; {
	case s.empty():
		s.low, s.high = 0, 1
	case length > 1e-9*size && length > 1e-290:
		s.low, s.high = s.low-margin*length, s.high+margin*length
	case s.scale != Linear || size < 1e-280:
		s.low, s.high = s.low-1, s.high+1
	default: // What differs only by rounding is drawn as a constant.
		s.low, s.high = s.low-size/10, s.high+size/10
	}
}

// share returns where v lies, from 0 at the low end to 1 at the high, or NaN.
func (s *span) share(v float64) float64 { return (s.scale.forward(v) - s.low) / (s.high - s.low) }

// tick is a mark on an axis. A minor one has no label.
type tick struct {
	value float64
	label string
}

// ticks returns marks within the span, of which about n at most have labels.
func (s *span) ticks(n int, whole bool) []tick {
	var all []tick
	switch s.scale {
	case Linear:
		all = evenTicks(s.low, s.high, n, whole)
	case Log:
		all = logTicks(s.low, s.high, n)
	}
	within := all[:0]
	for _, t := range all {
		if at := s.share(t.value); at > -1e-9 && at < 1+1e-9 {
			within = append(within, t)
		}
	}
	return within
}

func listedTicks(values []float64) (ticks []tick) {
	for _, v := range values {
		ticks = append(ticks, tick{v, Number(v, 4)})
	}
	return ticks
}

// apart reports whether each tick lies at least a share of the span beyond the one before.
func (s *span) apart(ticks []tick, share float64) bool {
	for i := 1; i < len(ticks); i++ {
		if !(s.share(ticks[i].value)-s.share(ticks[i-1].value) >= share) {
			return false
		}
	}
	return true
}

// evenTicks steps by 1, 2 or 5 times a power of ten.
func evenTicks(low, high float64, n int, whole bool) []tick {
	rough := (high - low) / float64(n)
	if whole {
		rough = max(rough, 1)
	}
	power := int(math.Floor(math.Log10(rough)))
	step := math.Pow10(power)
	switch share := rough / step; {
	case share > 5.5:
		step, power = 10*step, power+1
	case share > 2.4:
		step *= 5
	case share > 1.2:
		step *= 2
	}
	var ticks []tick
	size := max(math.Abs(low), math.Abs(high))
	for k := math.Ceil(low/step - 1e-9); k*step <= high+1e-9*step && len(ticks) <= 2*n; k++ {
		ticks = append(ticks, tick{k * step, tickLabel(k*step, size, power)})
	}
	return ticks
}

// tickLabel writes v down to the given power of ten, in a form that suits an axis that reaches size.
func tickLabel(v, size float64, power int) string {
	if v == 0 {
		return "0"
	}
	if size >= 1e-3 && size < 1e6 {
		return strings.Replace(strconv.FormatFloat(v, 'f', max(0, -power), 64), "-", "−", 1)
	}
	return strings.Replace(scientific(v, 12, withoutZeros), "-", "−", 1)
}

func logTicks(low, high float64, n int) []tick {
	low, high = max(low, -307), min(high, 307)
	if high-low < 1 {
		return evenTicks(math.Pow(10, low), math.Pow(10, high), n, false)
	}
	ticks := decadeTicks(low, high, n)
	for power := int(math.Floor(low)); high-low < 7 && float64(power) < high; power++ {
		for digit := 2; digit < 10; digit++ {
			t := tick{value: float64(digit) * math.Pow10(power)}
			if (digit == 2 || digit == 5) && (3*(high-low) <= float64(n) || digit == 2 && high-low < 2 && n > 3) {
				t.label = Number(t.value, 1)
			}
			ticks = append(ticks, t)
		}
	}
	return ticks
}

func decadeTicks(low, high float64, n int) (ticks []tick) {
	every := max(1, int(math.Ceil((high-low)/float64(max(1, n)))))
	for power := int(math.Ceil(low - 1e-9)); float64(power) <= high+1e-9; power++ {
		t := tick{value: math.Pow10(power)}
		switch {
		case power%every != 0 && every > 4:
			continue
		case power%every != 0:
		case low > -4 && high < 5:
			t.label = Number(t.value, 1)
		default:
			t.label = "10" + raise(power)
		}
		ticks = append(ticks, t)
	}
	return ticks
}
