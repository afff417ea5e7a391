// Package tally summarises a sample that arrives in parts: its mean, spread
// and quantiles, in memory that does not grow with the sample.
//
// A tally keeps every distinct value while there are at most MostBins of them,
// and its quantiles are then exact. Beyond that, values that share their leading
// bits share a bin, with as many bits kept as fit. Bins are thus narrow where
// values are small, and they do not depend on how the sample was divided.
package tally

import (
	"math"
	"slices"
)

// MostBins bounds the size of a tally.
const MostBins = 1024

// Tally summarises a sample. The zero value is an empty one.
type Tally struct {
	count         int64
	mean, squares float64 // squares sums the squared distances from the mean
	dropped       uint    // the trailing bits that do not tell bins apart
	bins          []bin   // in order; none if a value was not finite
}

// bin holds count values, from low to high inclusive.
type bin struct {
	low, high float64
	count     int64
}

// Of returns the tally of some values, which it sorts.
func Of(values []float64) Tally {
	t := Tally{count: int64(len(values))}
	slices.Sort(values)
	if t.count == 0 || math.IsNaN(values[0]*0+values[t.count-1]*0) {
		return t
	}
	// Measuring from the median keeps the mean of equal values exact.
	median, offset := values[t.count/2], 0.0
	for _, v := range values {
		offset += v - median
	}
	t.mean = median + offset/float64(t.count)
	for _, v := range values {
		t.squares += (v - t.mean) * (v - t.mean)
		if v == 0 {
			v = 0 // one key for both signs
		}
		t.bins = t.put(t.bins, bin{v, v, 1})
	}
	t.shrink()
	return t
}

// key orders floats as it does integers, and then drops the trailing bits.
func (t *Tally) key(v float64) uint64 {
	bits := math.Float64bits(v)
	return (bits ^ (uint64(int64(bits)>>63) | 1<<63)) >> t.dropped
}

// put appends b, which must not start below the last bin, or joins it to that bin.
func (t *Tally) put(bins []bin, b bin) []bin {
	if n := len(bins) - 1; n >= 0 && t.key(bins[n].low) == t.key(b.low) {
		bins[n].high = max(bins[n].high, b.high)
		bins[n].count += b.count
		return bins
	}
	return append(bins, b)
}

func (t *Tally) shrink() {
	for len(t.bins) > MostBins {
		t.dropped++
		kept := t.bins[:0]
		for _, b := range t.bins {
			kept = t.put(kept, b)
		}
		t.bins = kept
	}
}

// Add takes in another part of the sample.
func (t *Tally) Add(part Tally) {
	switch {
	case part.count == 0:
		return
	case t.count == 0:
		*t = part
		return
	case t.bins == nil || part.bins == nil:
		*t = Tally{count: t.count + part.count}
		return
	}
	share, gap := float64(part.count)/float64(t.count+part.count), part.mean-t.mean
	t.squares += part.squares + gap*gap*float64(t.count)*share
	t.mean += gap * share
	t.count += part.count
	t.dropped = max(t.dropped, part.dropped)
	a, b := t.bins, part.bins
	t.bins = make([]bin, 0, len(a)+len(b))
	for len(a)+len(b) > 0 {
		if len(a) == 0 || len(b) > 0 && b[0].low < a[0].low {
			a, b = b, a
		}
		t.bins, a = t.put(t.bins, a[0]), a[1:]
	}
	t.shrink()
}

// Count returns the size of the sample.
func (t *Tally) Count() int64 { return t.count }

// Mean is NaN, like SD and Quantile, if the sample is empty or holds a value that is not finite.
func (t *Tally) Mean() float64 {
	if t.bins == nil {
		return math.NaN()
	}
	return t.mean
}

// SD returns the standard deviation, with n-1 degrees of freedom.
func (t *Tally) SD() float64 {
	if t.bins == nil {
		return math.NaN()
	}
	return math.Sqrt(t.squares / float64(t.count-1))
}

// Zeros counts the zeros of a sample that has nothing else near zero.
func (t *Tally) Zeros() int64 {
	if i := slices.IndexFunc(t.bins, func(b bin) bool { return b.low == 0 }); i >= 0 {
		return t.bins[i].count
	}
	return 0
}

// Quantile interpolates between order statistics, as R and NumPy do by default.
func (t *Tally) Quantile(p float64) float64 {
	if t.bins == nil {
		return math.NaN()
	}
	rank, part := math.Modf(p * float64(t.count-1))
	below := t.ranked(int64(rank))
	return below + part*(t.ranked(int64(rank)+1)-below)
}

// ranked returns the value with so many below it, taking a bin's values to be evenly spread.
func (t *Tally) ranked(rank int64) float64 {
	for _, b := range t.bins {
		if rank < b.count {
			return b.low + (b.high-b.low)*float64(rank)/float64(max(1, b.count-1))
		}
		rank -= b.count
	}
	return t.bins[len(t.bins)-1].high
}
