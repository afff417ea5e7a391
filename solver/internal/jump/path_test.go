package jump

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/fracsweep/fracsweep/solver/internal/mittag"
)

func linear(counts []float64, from, reads int, rate float64, to ...int) Event {
	return Event{From: from, To: to, Reads: []int{reads}, Rate: func() float64 { return rate * counts[reads] }}
}

// finals returns the value of each count at the end of each path.
func finals(t testing.TB, c Chain, end float64, paths int) [][]float64 {
	t.Helper()
	initial, p := slices.Clone(c.Counts), New(c)
	out := make([][]float64, len(initial))
	for seed := range paths {
		copy(c.Counts, initial)
		if err := p.Draw(t.Context(), uint64(seed), []float64{end / 2, end}, func(int) {}); err != nil {
			t.Fatal(err)
		}
		for i, n := range c.Counts {
			if n < 0 || n != math.Floor(n) {
				t.Fatalf("count %d is %v", i, n)
			}
			out[i] = append(out[i], n)
		}
	}
	copy(c.Counts, initial)
	return out
}

func expectMoments(t *testing.T, draws []float64, mean, variance float64) {
	t.Helper()
	expectMean(t, "mean", draws, mean)
	expectMean(t, "variance", each(draws, func(x float64) float64 { return (x - mean) * (x - mean) }), variance)
}

func TestFractionalDeathProcess(t *testing.T) {
	for _, n := range []float64{20, 1e6} {
		counts := []float64{n}
		got := finals(t, Chain{Counts: counts, Order: 0.6, Events: []Event{linear(counts, 0, 0, 1)}}, 1, 10000)
		one, two := real(mittag.Leffler(0.6, 1, -1)), real(mittag.Leffler(0.6, 1, -2))
		expectMoments(t, got[0], n*one, n*one+n*(n-1)*two-n*n*one*one)
	}
}

// Kendall's closed forms, from one individual to millions.
func TestLinearBirthAndDeath(t *testing.T) {
	const birth, death = 2.0, 1.0
	for _, c := range []struct{ start, end float64 }{{1, 14}, {3, 6}, {1e4, 6}, {1e7, 2}} {
		counts := []float64{c.start}
		events := []Event{linear(counts, -1, 0, birth, 0), linear(counts, 0, 0, death)}
		got := finals(t, Chain{Counts: counts, Order: 1, Events: events}, c.end, 3000)[0]
		growth := math.Exp((birth - death) * c.end)
		expectMoments(t, got, c.start*growth, c.start*(birth+death)/(birth-death)*growth*(growth-1))
		expectMean(t, "extinction", each(got, atMost(0)), math.Pow(death*(growth-1)/(birth*growth-death), c.start))
	}
}

func TestLeapingDownToTheLastIndividual(t *testing.T) {
	counts := []float64{1e7}
	got := finals(t, Chain{Counts: counts, Order: 1, Events: []Event{linear(counts, 0, 0, 1)}}, 16, 3000)[0]
	expectMean(t, "extinction", each(got, atMost(0)), math.Pow(1-math.Exp(-16), 1e7))
}

func TestLeapingKeepsTheSpreadAtEquilibrium(t *testing.T) {
	counts := []float64{1e6}
	events := []Event{{From: -1, To: []int{0}, Rate: func() float64 { return 1e6 }}, linear(counts, 0, 0, 1)}
	expectMoments(t, finals(t, Chain{Counts: counts, Order: 1, Events: events}, 6, 20000)[0], 1e6, 1e6)
}

func TestSmallCountThatDrivesALargeOne(t *testing.T) {
	counts := []float64{2, 1e3}
	events := []Event{linear(counts, 0, 0, 1), linear(counts, -1, 0, 500, 1)}
	expectMoments(t, finals(t, Chain{Counts: counts, Order: 1, Events: events}, 30, 2000)[1], 2000, 1000+2*500*500)
}

func TestPoolWithoutACountIsNeverOverdrawn(t *testing.T) {
	counts := []float64{1e3}
	events := []Event{{From: -1, To: []int{0}, Reads: []int{0}, Rate: func() float64 { return 1e6 - counts[0] }}}
	got := finals(t, Chain{Counts: counts, Order: 1, Events: events}, 40, 200)[0]
	if slices.Min(got) != 1e6 || slices.Max(got) != 1e6 {
		t.Errorf("ends between %v and %v, want 1e6", slices.Min(got), slices.Max(got))
	}
}

func TestSeveralDestinationsAndManyEvents(t *testing.T) {
	for _, n := range []float64{30, 1e5} {
		counts := make([]float64, 41)
		var events []Event
		for i := 2; i < len(counts); i++ {
			counts[i] = n
			e := linear(counts, i, i, 1, 0, 1)
			e.Shares = []float64{0.25, 0.75}
			events = append(events, e)
		}
		chance := 0.25 * (1 - math.Exp(-1))
		got := finals(t, Chain{Counts: counts, Order: 1, Events: events}, 1, 500)
		expectMoments(t, got[0], 39*n*chance, 39*n*chance*(1-chance))
	}
}

func outbreak(n float64, exact bool) Chain {
	counts := []float64{n, 0, 3, 0}
	infection := Event{From: 0, To: []int{1}, Reads: []int{0, 2}, Rate: func() float64 { return 3 * counts[0] * counts[2] / n }}
	events := []Event{infection, linear(counts, 1, 1, 2, 2), linear(counts, 2, 2, 1, 3)}
	return Chain{Counts: counts, Order: 1, Exact: exact, Events: events}
}

func TestLeapingAgreesWithExactEventsInAnOutbreak(t *testing.T) {
	exact, leaping := finals(t, outbreak(2e4, true), 10, 1000), finals(t, outbreak(2e4, false), 10, 1000)
	slices.Reverse(leaping[2]) // the same seed starts both alike
	for i := range exact[2] {
		exact[2][i] -= leaping[2][i]
	}
	if stat.StdDev(exact[2], nil) == 0 {
		t.Fatal("the paths do not vary")
	}
	expectMean(t, "difference in the number infectious", exact[2], 0)
}

func TestRatesThatChangeAtBreaks(t *testing.T) {
	var rate float64
	c := Chain{
		Counts: []float64{0}, Order: 1, Breaks: []float64{1, 1.5, 9},
		Enter:  func(piece int) { rate = []float64{0, 1000, 2, 1e9}[piece] },
		Events: []Event{{From: -1, To: []int{0}, Rate: func() float64 { return rate }}},
	}
	expectMoments(t, finals(t, c, 4, 5000)[0], 505, 505)
}

func TestPathsThatCannotFinish(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	counts := make([]float64, 1)
	draw := func(ctx context.Context, exact bool, rate func() float64) error {
		counts[0] = 1
		c := Chain{Counts: counts, Order: 1, Exact: exact, Events: []Event{{From: -1, To: []int{0}, Reads: []int{0}, Rate: rate}}}
		return New(c).Draw(ctx, 1, []float64{100}, func(int) {})
	}
	square := func() float64 { return counts[0] * counts[0] }
	if err := draw(t.Context(), false, square); !errors.Is(err, errOverflow) {
		t.Errorf("an explosion gave %v", err)
	}
	if err := draw(cancelled, true, square); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled path gave %v", err)
	}
	if _, ok := errors.AsType[*RateError](draw(t.Context(), false, func() float64 { return 3.5 - counts[0] })); !ok {
		t.Error("a negative rate passed")
	}
}

func BenchmarkOutbreak(b *testing.B) {
	for _, c := range []struct {
		n     float64
		exact bool
	}{{1e3, true}, {1e6, true}, {1e6, false}, {1e9, false}} {
		b.Run(fmt.Sprintf("people=%g/exact=%v", c.n, c.exact), func(b *testing.B) {
			finals(b, outbreak(c.n, c.exact), 60, b.N)
		})
	}
}
