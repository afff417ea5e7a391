package tally

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// inParts tallies a sample part by part, each passing through its text form.
func inParts(t *testing.T, sample []float64, size int) (whole Tally) {
	t.Helper()
	for values := range slices.Chunk(slices.Clone(sample), size) {
		sent := Of(values)
		part, err := Decode(sent.Encode())
		if err != nil {
			t.Fatal(err)
		}
		whole.Add(part)
	}
	return whole
}

func TestAgainstTheSortedSample(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for name, c := range map[string]struct {
		draw  func() float64
		slack float64 // in ranks, as a share of the sample
	}{
		"few values": {func() float64 { return float64(r.IntN(900)) / 900 }, 0},
		"narrow":     {func() float64 { return 1e9 + r.NormFloat64() }, 5e-4},
		"both signs": {r.NormFloat64, 5e-4},
		"wide":       {func() float64 { return math.Exp(5 * r.NormFloat64()) }, 5e-4},
		"two peaks":  {func() float64 { return float64(r.IntN(3)/2) * (1e6 + 1e3*r.NormFloat64()) }, 5e-4},
	} {
		sample := make([]float64, 100001)
		for i := range sample {
			sample[i] = c.draw()
		}
		got, other := inParts(t, sample, 777), inParts(t, sample, 30000)
		if !slices.Equal(got.bins, other.bins) || len(got.bins) > MostBins {
			t.Errorf("%s: the %d bins depend on the parts, or are too many", name, len(got.bins))
		}
		if mean, sd := stat.MeanStdDev(sample, nil); math.Abs(got.Mean()-mean) > 1e-13*(sd+math.Abs(mean)) || math.Abs(got.SD()/sd-1) > 1e-7 {
			t.Errorf("%s: mean %v and sd %v, want %v and %v", name, got.Mean(), got.SD(), mean, sd)
		}
		slices.Sort(sample)
		for _, p := range []float64{0.05, 0.5, 0.95} {
			low, high := sample[int((p-c.slack)*1e5)], sample[int((p+c.slack)*1e5)]
			if q := got.Quantile(p); !(low <= q && q <= high) {
				t.Errorf("%s: quantile %v is %v, want %v to %v", name, p, q, low, high)
			}
		}
	}
}

func TestSmallSamples(t *testing.T) {
	if got := inParts(t, []float64{4, 0, 2, 0}, 3); got.Quantile(0.5) != 1 || got.Quantile(1) != 4 || got.Zeros() != 2 {
		t.Errorf("0, 0, 2, 4 gave %+v", got)
	}
	if got := inParts(t, slices.Repeat([]float64{0.1}, 100), 7); got.Mean() != 0.1 || got.SD() != 0 {
		t.Errorf("equal values have mean %v and sd %v", got.Mean(), got.SD())
	}
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		if got := inParts(t, []float64{1, 2, bad, 4, 5}, 2); got.Count() != 5 || !math.IsNaN(got.Mean()) || !math.IsNaN(got.Quantile(0.5)) {
			t.Errorf("a sample with %v gave %+v", bad, got)
		}
	}
}

func TestDamagedTextIsRefused(t *testing.T) {
	whole := Of([]float64{1, 2, 2, 3})
	text := whole.Encode()
	for _, damaged := range []string{"", "?", text[:10], text[:len(text)-4], text[:len(text)-12], text + text[24:]} {
		if _, err := Decode(damaged); err == nil {
			t.Errorf("%q was accepted", damaged)
		}
	}
}
