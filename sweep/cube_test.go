package sweep

import (
	"math"
	"slices"
	"testing"
)

func points(c Cube, dimensions int) [][]float64 {
	rows := make([][]float64, c.Count)
	for i := range rows {
		rows[i] = make([]float64, dimensions)
		c.Point(int64(i), rows[i])
	}
	return rows
}

// oneInEachCell reports whether the points fill a wide x high grid over
// coordinates a and b.
func oneInEachCell(rows [][]float64, a, b, wide, high int) bool {
	filled := make([]bool, wide*high)
	for _, x := range rows {
		filled[int(x[a]*float64(wide))*high+int(x[b]*float64(high))] = true
	}
	return !slices.Contains(filled, false)
}

func TestDirectionNumbersMatchSciPy(t *testing.T) {
	// From scipy.stats.qmc.Sobol(256, scramble=False), which counts in Gray code.
	for _, c := range []struct{ point, dimension, in8192ths uint64 }{
		{5, 1, 7168},
		{100, 2, 6336},
		{1000, 7, 7368},
		{4097, 20, 1413},
		{8191, 100, 897},
		{6000, 255, 3421},
	} {
		var x uint64
		for j, v := range directions()[c.dimension] {
			x ^= v * ((c.point ^ c.point>>1) >> j & 1)
		}
		if x != c.in8192ths<<51 {
			t.Errorf("%+v: got %d", c, x>>51)
		}
	}
}

func TestScrambledSobolIsStillANet(t *testing.T) {
	rows := points(Cube{Method: Sobol, Count: 1024, Seed: 7}, 600)
	for k := range rows[0] {
		if !oneInEachCell(rows, k, k, 1024, 1) {
			t.Errorf("coordinate %d is not stratified", k)
		}
	}
	for wide := 1; wide <= 1024; wide *= 2 {
		if !oneInEachCell(rows, 0, 1, wide, 1024/wide) || !oneInEachCell(rows, 256, 257, wide, 1024/wide) {
			t.Errorf("boxes 1/%d wide do not hold one point each", wide)
		}
	}
}

func TestLatinHypercubeFillsEverySlice(t *testing.T) {
	for _, n := range []int{1, 2, 3, 5, 16, 17, 1000} {
		rows := points(Cube{Method: LatinHypercube, Count: int64(n), Seed: 3}, 5)
		for k := range rows[0] {
			if !oneInEachCell(rows, k, k, n, 1) {
				t.Errorf("%d points: coordinate %d misses a slice", n, k)
			}
		}
	}
}

// Over seeds, each method must estimate an integral without bias, and do so
// better than the one before it.
func TestDesignsIntegrateAsWellAsTheyShould(t *testing.T) {
	const seeds, n = 64, 256
	dimensions := []int{0, 1, 2, 256} // 256 reuses the direction numbers of 0
	exact := math.Pow(math.E-1, float64(len(dimensions)))
	last := math.Inf(1)
	for _, method := range []Method{Random, LatinHypercube, Sobol} {
		var bias, square float64
		for seed := range uint64(seeds) {
			mean := 0.0
			for _, x := range points(Cube{method, n, seed}, 257) {
				sum := 0.0
				for _, k := range dimensions {
					sum += x[k]
				}
				mean += math.Exp(sum) / n
			}
			bias += (mean - exact) / seeds
			square += (mean - exact) * (mean - exact) / seeds
		}
		spread := math.Sqrt(square)
		if math.Abs(bias) > 4*spread/math.Sqrt(seeds) || spread > 0.9*last {
			t.Errorf("method %d: bias %.2g, spread %.2g after %.2g", method, bias, spread, last)
		}
		last = spread
	}
}

func TestExtentBoundsEveryPoint(t *testing.T) {
	axes := []Axis{must(List("a", 2, 5, 1)), must(Linear("b", 1, 0, 3))}
	drawn := must(Draw(Cube{Count: 64}, Range{"c", 0.1, 10, true}))
	listed := must(Table([]string{"c"}, [][]float64{{10, 0.1, 3}}))
	for _, samples := range []Samples{drawn, listed} {
		d, values, below := must(NewDesign(axes, samples)), make([]float64, 3), int64(0)
		for k, want := range [][2]float64{{1, 5}, {0, 1}, {0.1, 10}} {
			if least, greatest := d.Extent(k); least != want[0] || greatest != want[1] {
				t.Errorf("value %d lies from %v to %v, want %v", k, least, greatest, want)
			}
		}
		for point := range d.Len() {
			if d.Values(point, values); values[2] < 0.1 || values[2] > 10 {
				t.Errorf("point %d is %v", point, values)
			} else if values[2] < 1 {
				below++
			}
		}
		if want := 9 * (samples.Len() / 2); below != want {
			t.Errorf("%d points lie below the geometric middle, want %d", below, want)
		}
	}
}

func BenchmarkValues(b *testing.B) {
	axes := []Axis{must(Linear("a", 0.5, 1, 256)), must(Logarithmic("b", 1, 100, 256))}
	for name, method := range map[string]Method{"sobol": Sobol, "lhs": LatinHypercube, "random": Random} {
		samples := must(Draw(Cube{Method: method, Count: 100_000}, Range{Name: "c", Upper: 1}, Range{Name: "d", Upper: 1}))
		d, values := must(NewDesign(axes, samples)), make([]float64, 4)
		b.Run(name, func(b *testing.B) {
			for point := int64(0); b.Loop(); point++ {
				d.Values(point, values)
			}
		})
	}
}
