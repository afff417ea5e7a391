package sweep

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func failure[T any](_ T, err error) error { return err }

func all(a Axis) []float64 {
	values := make([]float64, a.Len())
	for i := range values {
		values[i] = a.At(int64(i))
	}
	return values
}

func TestAxesGiveTheDecimalsThatAPersonExpects(t *testing.T) {
	for i, c := range []struct {
		axis Axis
		want []float64
	}{
		{must(Linear("x", 0.1, 0.7, 7)), []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7}},
		{must(Linear("x", 0.3, -0.1, 5)), []float64{0.3, 0.2, 0.1, 0, -0.1}},
		{must(Linear("x", 0, 1, 4)), []float64{0, 1.0 / 3, 2.0 / 3, 1}},
		{must(Linear("x", 1e-30, 4e-30, 4)), []float64{1e-30, 2e-30, 3e-30, 4e-30}},
		{must(Linear("x", -1.5e308, 1.5e308, 3)), []float64{-1.5e308, 0, 1.5e308}},
		{must(Linear("x", 2, 2, 1)), []float64{2}},
		{must(Stepped("x", 0, 0.3, 0.1)), []float64{0, 0.1, 0.2, 0.3}},
		{must(Stepped("x", 0, 1, 0.3)), []float64{0, 0.3, 0.6, 0.9}},
		{must(Stepped("x", 1, 0.75, 0.1)), []float64{1, 0.9, 0.8}},
		{must(Stepped("x", 1, 0.8, -0.1)), []float64{1, 0.9, 0.8}},
		{must(Stepped("x", 0, 1, 1.0/3)), []float64{0, 1.0 / 3, 2.0 / 3, 1}},
		{must(Stepped("x", 1990, 1990.25, 1.0/12)), []float64{1990, 1990 + 1.0/12, 1990 + 2.0/12, 1990.25}},
		{must(Stepped("x", 3, 3, 1)), []float64{3}},
		{must(Logarithmic("x", 1e-3, 100, 6)), []float64{0.001, 0.01, 0.1, 1, 10, 100}},
		{must(Logarithmic("x", 24, 3, 4)), []float64{24, 12, 6, 3}},
		{must(Logarithmic("x", 1e-300, 1e300, 7)), []float64{1e-300, 1e-200, 1e-100, 1, 1e100, 1e200, 1e300}},
	} {
		if got := all(c.axis); !slices.Equal(got, c.want) {
			t.Errorf("axis %d is %v, want %v", i, got, c.want)
		}
	}
}

func TestSteppedAgreesWithDecimalArithmetic(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		from, step, steps := random.Int64N(2e6)-1e6, 1+random.Int64N(999), 1+random.Int64N(40)
		exponent := random.IntN(16) - 12
		typed := func(digits int64) float64 {
			return must(strconv.ParseFloat(fmt.Sprintf("%de%d", digits, exponent), 64))
		}
		a := must(Stepped("x", typed(from), typed(from+steps*step+random.Int64N(step)), typed(step)))
		if a.Len() != steps+1 {
			t.Fatalf("from %v by %v: %d points, want %d", typed(from), typed(step), a.Len(), steps+1)
		}
		for i := range a.Len() {
			if want := typed(from + i*step); a.At(i) != want {
				t.Fatalf("from %v by %v: value %d is %v, want %v", typed(from), typed(step), i, a.At(i), want)
			}
		}
	}
}

func TestLongAxesKeepTheirEndsAndSpacing(t *testing.T) {
	const n = 1_000_000_001
	linear, log := must(Linear("x", math.E, math.Pi, n)), must(Logarithmic("x", math.E, math.Pi, n))
	for middle, a := range map[float64]Axis{(math.E + math.Pi) / 2: linear, math.Sqrt(math.E * math.Pi): log} {
		if a.At(0) != math.E || a.At(n-1) != math.Pi || math.Abs(a.At(n/2)-middle) > 1e-14 {
			t.Errorf("got %v, %v, %v; want the middle at %v", a.At(0), a.At(n/2), a.At(n-1), middle)
		}
	}
}

func TestImpossibleDesignsAreRefused(t *testing.T) {
	long := must(Linear("x", 0, 1, 1<<40))
	short := must(List("x", 1))
	for want, err := range map[string]error{
		"empty":           failure(List("x")),
		"NaN":             failure(List("x", math.NaN())),
		"+Inf":            failure(Linear("x", 0, math.Inf(1), 3)),
		"0 points":        failure(Linear("x", 0, 1, 0)),
		"one point":       failure(Linear("x", 0, 1, 1)),
		"the same":        failure(Linear("x", 1, 1, 3)),
		"step of 0":       failure(Stepped("x", 0, 1, 0)),
		"step of -1":      failure(Stepped("x", 0, 1, -1)),
		"too many":        failure(Stepped("x", -1e308, 1e308, 1e-308)),
		"ends above 0":    failure(Logarithmic("x", 0, 1, 3)),
		"more than":       failure(NewDesign([]Axis{long, long}, Samples{})),
		"twice":           failure(NewDesign([]Axis{short, short}, Samples{})),
		"no points":       failure(NewDesign([]Axis{{}}, Samples{})),
		"below the upper": failure(Draw(Cube{Count: 1}, Range{Lower: 2, Upper: 1})),
		"bound above 0":   failure(Draw(Cube{Count: 1}, Range{Upper: 1, Log: true})),
		"0 samples":       failure(Draw(Cube{}, Range{Upper: 1})),
		"b has 2 values":  failure(Table([]string{"a", "b"}, [][]float64{{1}, {1, 2}})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestJobsCoverEveryPointOnce(t *testing.T) {
	for points := range int64(20) {
		for perJob := range int64(7) {
			jobs, next := Cut(points, perJob), int64(0)
			for job := range jobs.Len() {
				first, count := jobs.Span(job)
				if first != next || count < 1 || count > max(perJob, 1) {
					t.Fatalf("Cut(%d, %d): job %d has %d from %d", points, perJob, job, count, first)
				}
				next += count
			}
			if next != points {
				t.Fatalf("Cut(%d, %d) covers %d points", points, perJob, next)
			}
		}
	}
}
