package sweep

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
)

// exactIntegers is the size up to which a float64 holds every whole number.
const exactIntegers = 1 << 53

// Axis is the sequence of values that one parameter takes on a grid.
type Axis struct {
	name   string
	points int64
	at     func(int64) float64
	listed []float64
	log    bool
}

// Len returns the number of values.
func (a Axis) Len() int64 { return a.points }

// At returns the value numbered i, from 0 to Len()-1.
func (a Axis) At(i int64) float64 { return a.at(i) }

func (a Axis) extent() (least, greatest float64) {
	if a.listed != nil {
		return slices.Min(a.listed), slices.Max(a.listed)
	}
	first, last := a.at(0), a.at(a.points-1)
	return min(first, last), max(first, last)
}

// List returns an axis with the given values, in their order.
func List(name string, values ...float64) (Axis, error) {
	if len(values) == 0 {
		return Axis{}, errors.New("the list of values is empty")
	}
	if err := finite(values...); err != nil {
		return Axis{}, err
	}
	values = slices.Clone(values)
	return Axis{name: name, points: int64(len(values)), listed: values, at: func(i int64) float64 { return values[i] }}, nil
}

// Linear returns evenly spaced values from one end to the other, which may be
// lower. The ends are exact, and between short decimals each value is the
// float nearest to the true one: 0.3, never 0.30000000000000004.
func Linear(name string, from, to float64, points int64) (Axis, error) {
	if err := checkEnds(from, to, points); err != nil {
		return Axis{}, err
	}
	if points == 1 {
		return List(name, from)
	}
	at, exact := exactSpacing(from, to, points-1)
	if !exact {
		at = between(from, to, points-1, func(u float64) float64 { return tidy(lerp(from, to, u), 4) })
	}
	return Axis{name: name, points: points, at: at}, nil
}

// Stepped returns from, from+step and so on, as far as to, which is included if
// a step lands on it. The sign of step does not matter when to is the lower.
func Stepped(name string, from, to, step float64) (Axis, error) {
	if err := finite(from, to, step); err != nil {
		return Axis{}, err
	}
	if step == 0 || step < 0 && from < to {
		return Axis{}, fmt.Errorf("a step of %v never gets from %v to %v", step, from, to)
	}
	stride := decimal(math.Copysign(step, to-from))
	span := new(big.Rat).Sub(decimal(to), decimal(from))
	steps, _ := span.Quo(span, stride).Float64()
	if steps >= exactIntegers {
		return Axis{}, fmt.Errorf("a step of %v from %v to %v makes too many points", step, from, to)
	}
	// A step such as 1/12 is rounded, and must still land on the end.
	if whole := math.Round(steps); math.Abs(steps-whole) <= 1e-13*whole {
		return Linear(name, from, to, int64(whole)+1)
	}
	end := big.NewRat(int64(steps), 1)
	last, _ := end.Mul(end, stride).Add(end, decimal(from)).Float64()
	return Linear(name, from, last, int64(steps)+1)
}

// Logarithmic returns values in constant ratio between two positive ends. The
// ends are exact, and so are round values between them, such as powers of ten.
func Logarithmic(name string, from, to float64, points int64) (Axis, error) {
	if err := checkEnds(from, to, points); err != nil {
		return Axis{}, err
	}
	if from <= 0 || to <= 0 {
		return Axis{}, fmt.Errorf("a log scale needs ends above 0, not %v and %v", from, to)
	}
	ulps := 8 + 4*max(math.Abs(math.Log(from)), math.Abs(math.Log(to)))
	at := between(from, to, points-1, func(u float64) float64 { return tidy(logLerp(from, to, u), ulps) })
	return Axis{name: name, points: points, at: at, log: true}, nil
}

func checkEnds(from, to float64, points int64) error {
	switch {
	case points < 1 || points > exactIntegers:
		return fmt.Errorf("an axis cannot have %d points", points)
	case points == 1 && from != to:
		return fmt.Errorf("one point cannot be at both %v and %v; give 2 points or more", from, to)
	case points > 1 && from == to:
		return fmt.Errorf("both ends are %v, so the %d points would all be the same", from, points)
	}
	return finite(from, to)
}

func finite(values ...float64) error {
	for _, x := range values {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return fmt.Errorf("%v is not a finite number", x)
		}
	}
	return nil
}

// between samples f at i/steps, with exact ends. Short axes are tabulated,
// because tidy is slow.
func between(from, to float64, steps int64, f func(u float64) float64) func(int64) float64 {
	at := func(i int64) float64 {
		switch i {
		case 0:
			return from
		case steps:
			return to
		}
		return min(max(f(float64(i)/float64(steps)), min(from, to)), max(from, to))
	}
	const longestTable = 4096
	if steps > longestTable {
		return at
	}
	table := make([]float64, steps+1)
	for i := range table {
		table[i] = at(int64(i))
	}
	return func(i int64) float64 { return table[i] }
}

// exactSpacing writes value i as (start + i*stride)/scale in whole numbers. If
// floats hold those exactly, the division is the only rounding.
func exactSpacing(from, to float64, steps int64) (at func(int64) float64, ok bool) {
	first, last := decimal(from), decimal(to)
	gap := new(big.Rat).Sub(last, first)
	gap.Quo(gap, big.NewRat(steps, 1))
	common := new(big.Int).GCD(nil, nil, first.Denom(), gap.Denom())
	common.Div(first.Denom(), common).Mul(common, gap.Denom())
	ok = true
	scaled := func(r *big.Rat) int64 {
		n := new(big.Rat).Mul(r, new(big.Rat).SetInt(common)).Num()
		ok = ok && n.BitLen() <= 53
		return n.Int64()
	}
	start, stride, scale := scaled(first), scaled(gap), float64(scaled(big.NewRat(1, 1)))
	scaled(last)
	return func(i int64) float64 { return float64(start+i*stride) / scale }, ok
}

// decimal returns the shortest decimal that reads as the finite number x: what
// was typed, if a person typed it.
func decimal(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return r
}

// tidy returns the decimal of eight digits that lies within rounding error of
// x, or x if there is none.
func tidy(x, ulps float64) float64 {
	var digits [24]byte
	round, err := strconv.ParseFloat(string(strconv.AppendFloat(digits[:0], x, 'e', 7, 64)), 64)
	if err == nil && math.Abs(round-x) <= ulps*0x1p-53*math.Abs(x) {
		return round
	}
	return x
}

// lerp cannot overflow. Its conversions forbid fused multiplication, so that it
// rounds alike on every processor.
func lerp(a, b, u float64) float64 { return float64(a*(1-u)) + float64(b*u) }

func logLerp(a, b, u float64) float64 { return math.Exp(lerp(math.Log(a), math.Log(b), u)) }
