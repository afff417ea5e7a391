package wire

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/fracsweep/fracsweep/internal/queue"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/schemas"
)

// randomBatch has a column of each type, with awkward values and empty cells.
func randomBatch(random *rand.Rand, rows int) *table.Batch {
	b := table.New(table.Schema{Name: fmt.Sprint("table", rows%2), Fields: []table.Field{
		{Name: "x", Type: table.Float}, {Name: "n", Type: table.Int}, {Name: "β", Type: table.Text}, {Name: "b", Type: table.Bool},
	}})
	c, gaps := b.Columns, random.IntN(2) == 0
	for range rows {
		c[0].Floats = append(c[0].Floats, []float64{random.NormFloat64(), math.Inf(-1), math.Copysign(0, -1), 5e-324}[random.IntN(4)])
		c[1].Ints = append(c[1].Ints, int64(random.Uint64()))
		c[2].Texts = append(c[2].Texts, strings.Repeat("é\x00", random.IntN(3)))
		c[3].Bools = append(c[3].Bools, random.IntN(2) == 0)
	}
	for row := 0; gaps && row < rows; row += 3 {
		c[random.IntN(4)].SetEmpty(row)
	}
	return b
}

func describe(b *table.Batch) string {
	var text strings.Builder
	fmt.Fprintln(&text, b.Schema())
	for _, c := range b.Columns {
		for row := range c.Len() {
			switch {
			case c.Empty(row):
				fmt.Fprint(&text, "- ")
			case c.Type == table.Float:
				fmt.Fprintf(&text, "%x ", math.Float64bits(c.Floats[row]))
			case c.Type == table.Int:
				fmt.Fprintf(&text, "%d ", c.Ints[row])
			case c.Type == table.Text:
				fmt.Fprintf(&text, "%q ", c.Texts[row])
			default:
				fmt.Fprintf(&text, "%t ", c.Bools[row])
			}
		}
	}
	return text.String()
}

func resultOf(t testing.TB, rows ...int) (result []byte, description string) {
	random, buffer := rand.New(rand.NewPCG(1, 2)), &bytes.Buffer{}
	for _, n := range rows {
		b := randomBatch(random, n)
		if err := AppendBatch(buffer, b); err != nil {
			t.Fatal(err)
		}
		description += describe(b)
	}
	return buffer.Bytes(), description
}

func read(result []byte) (description string, err error) {
	err = ReadBatches(bytes.NewReader(result), func(b *table.Batch) error {
		description += describe(b)
		return b.Check()
	})
	return description, err
}

func TestBatchesComeBackBitForBit(t *testing.T) {
	result, want := resultOf(t, 0, 1, 7, 8, 9, 1000, 64, 65, 3, 0, 2, 500)
	if got, err := read(result); err != nil || got != want {
		t.Errorf("the batches differ: %v", err)
	}
}

func TestATornBatchIsAnError(t *testing.T) {
	result, _ := resultOf(t, 9)
	for length := 1; length < len(result); length++ {
		if _, err := read(result[:length]); err == nil {
			t.Fatalf("read %d of %d bytes as a whole", length, len(result))
		}
	}
}

func FuzzReadBatches(f *testing.F) {
	result, _ := resultOf(f, 9)
	for at := range len(result) / 4 {
		harmed := bytes.Clone(result)
		harmed[4*at+at%4] ^= 0x7f
		f.Add(harmed)
	}
	f.Fuzz(func(t *testing.T, result []byte) {
		_ = ReadBatches(bytes.NewReader(result), func(b *table.Batch) error { // Most are refused.
			if err := b.Check(); err != nil || b.Rows() > 8*len(result) {
				t.Errorf("got %d rows from %d bytes: %v", b.Rows(), len(result), err)
			}
			return nil
		})
	})
}

func TestAPartKeepsItsLabel(t *testing.T) {
	want := Part{Version: schemas.Version, Study: "s", Job: 1 << 60, Work: math.MaxUint64, Ticket: queue.Ticket("$JS.ACK.x"), Trouble: "two\r\nlines"}
	if got, err := PartOf(want.Message("run", nil)); got != want || err != nil {
		t.Errorf("%+v, %v", got, err)
	}
	want.Version++
	if _, err := PartOf(want.Message("run", nil)); !errors.Is(err, schemas.ErrVersion) {
		t.Errorf("another version: %v", err)
	}
	if _, err := PartOf(&nats.Msg{}); err == nil {
		t.Error("read a label where there is none")
	}
}

func TestEveryFieldOfWorkCountsInItsFingerprint(t *testing.T) {
	seen := map[uint64]bool{}
	for _, w := range []schemas.Work{{}, {Stage: 1}, {Case: 1}, {First: 1}, {Count: 1}, {Part: 1}, {Input: []byte{0}}} {
		if seen[Fingerprint(w)] {
			t.Errorf("%+v has the fingerprint of other work", w)
		}
		seen[Fingerprint(w)] = true
	}
}
