package simd

import (
	"math"
	"math/rand/v2"
	"testing"
)

// argument draws numbers of every size, many of them near 0 or 1 or at the ends of a function's range.
func argument(r *rand.Rand) float64 {
	special := []float64{0, 1, 2, 0.5, math.Sqrt2, math.Sqrt2 / 2, 708, 709.5, 745, 1e-310, 1e-300, 1e300, math.MaxFloat64, math.Inf(1), math.NaN()}
	x := [...]float64{
		special[r.IntN(len(special))], 3 * r.Float64(), 800 * r.Float64(), 1 + r.NormFloat64()*math.Exp(-36*r.Float64()),
		math.Exp(-40 * r.Float64()), math.Exp(1450*r.Float64() - 740),
	}[r.IntN(6)]
	if r.IntN(4) == 0 {
		return -x
	}
	return x
}

func TestFunctionsMatchPackageMath(t *testing.T) {
	b := Blocks(6)
	x, y, exp, log, tanh, pow := &b[0], &b[1], &b[2], &b[3], &b[4], &b[5]
	for i := range available {
		p := Program{kernel: &available[i]}
		p.Exp(exp, x)
		p.Log(log, x)
		p.Tanh(tanh, x)
		p.Pow(pow, x, y)
		r := rand.New(rand.NewPCG(1, 2))
		for range 1000 {
			for j := range 64 {
				flatten(x)[j], flatten(y)[j] = argument(r), argument(r)
			}
			p.Run()
			for j, v := range flatten(x) {
				w := flatten(y)[j]
				check := func(name string, result *Block, want, units float64) {
					got := flatten(result)[j]
					if got != want && !(math.IsNaN(got) && math.IsNaN(want)) && !(math.Abs(got/want-1) <= units*0x1p-52) {
						t.Fatalf("%s: %s of %v (and %v) is %v, want %v", available[i].name, name, v, w, got, want)
					}
				}
				check("exp", exp, math.Exp(v), 3)
				check("log", log, math.Log(v), 3)
				check("tanh", tanh, math.Tanh(v), 4)
				// Package math multiplies by squaring, which loses about |y| units itself.
				check("pow", pow, math.Pow(v, w), 4+3*math.Abs(w*math.Log(v))+math.Abs(w))
			}
		}
	}
}
