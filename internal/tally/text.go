package tally

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"math"
)

var errDamaged = errors.New("damaged tally")

// Encode returns the tally as text that fits a table's cell.
func (t *Tally) Encode() string {
	data := make([]byte, 0, 32+10*len(t.bins))
	float := func(v float64) { data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v)) }
	data = binary.AppendUvarint(data, uint64(t.count))
	data = binary.AppendUvarint(data, uint64(t.dropped))
	float(t.mean)
	float(t.squares)
	for _, b := range t.bins {
		float(b.low)
		// The lowest bit says whether the bin holds more than one value.
		if b.high == b.low {
			data = binary.AppendUvarint(data, uint64(b.count)<<1)
		} else {
			data = binary.AppendUvarint(data, uint64(b.count)<<1|1)
			float(b.high)
		}
	}
	return base64.RawStdEncoding.EncodeToString(data)
}

// Decode reads what Encode wrote.
func Decode(text string) (Tally, error) {
	data, err := base64.RawStdEncoding.DecodeString(text)
	r := reader{data: data, short: err != nil}
	t := Tally{count: r.whole(), dropped: uint(r.whole()), mean: r.float(), squares: r.float()}
	left, last := t.count, math.Inf(-1)
	for len(r.data) > 0 && !r.short {
		low, mark := r.float(), r.whole()
		b := bin{low, low, mark >> 1}
		if mark&1 == 1 {
			b.high = r.float()
		}
		if !(last < b.low && b.low <= b.high) || b.count < 1 || b.count > left || len(t.bins) == MostBins {
			return Tally{}, errDamaged
		}
		t.bins, left, last = append(t.bins, b), left-b.count, b.high
	}
	if r.short || t.dropped > 63 || t.bins != nil && left != 0 {
		return Tally{}, errDamaged
	}
	return t, nil
}

// reader gives zeros, and sets short, once its data has run out.
type reader struct {
	data  []byte
	short bool
}

func (r *reader) whole() int64 {
	v, n := binary.Uvarint(r.data)
	if n <= 0 || v > math.MaxInt64 {
		r.short = true
		return 0
	}
	r.data = r.data[n:]
	return int64(v)
}

func (r *reader) float() float64 {
	if len(r.data) < 8 {
		r.short = true
		return 0
	}
	v := math.Float64frombits(binary.LittleEndian.Uint64(r.data))
	r.data = r.data[8:]
	return v
}
