package drift

import (
	"errors"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/table"
)

// cell is text, or else a number, which is NaN if there is none.
type cell struct {
	number float64
	text   string
}

func (c cell) equals(d cell) bool {
	return c.text == d.text && (c.number == d.number || math.IsNaN(c.number) && math.IsNaN(d.number))
}

func (c cell) show(t table.Type, digits int) string {
	switch {
	case t == table.Text:
		return strconv.Quote(c.text)
	case math.IsNaN(c.number):
		return "empty"
	case t == table.Bool:
		return strconv.FormatBool(c.number != 0)
	case t == table.Int:
		return strconv.FormatFloat(c.number, 'f', 0, 64)
	}
	return strconv.FormatFloat(c.number, 'g', digits, 64)
}

// row holds the cells of the columns that two tables share.
type row struct {
	cells []cell
	// peaks holds each column's largest magnitude along the row's curve, in OLD only.
	peaks []float64
}

func (r row) clone() row { return row{slices.Clone(r.cells), slices.Clone(r.peaks)} }

// cursor walks through a table. Its row is overwritten by each step.
type cursor struct {
	row
	done bool
	err  error
	read int64 // rows so far
	rows int64 // by the manifest
	stop func()

	next    func() (*table.Batch, bool)
	columns []int
	batch   *table.Batch
	at      int
}

var errStopped = errors.New("stopped")

// newCursor stands on the first row, which has a cell for each field.
func newCursor(dir string, t output.Table, fields []table.Field) *cursor {
	c := &cursor{row: row{cells: make([]cell, len(fields))}, rows: t.Rows, batch: &table.Batch{}}
	for _, f := range fields {
		c.columns = append(c.columns, slices.Index(t.Columns, output.Column(f)))
	}
	c.next, c.stop = iter.Pull(func(yield func(*table.Batch) bool) {
		c.err = t.Scan(dir, func(b *table.Batch) error {
			if !yield(b) {
				return errStopped
			}
			return nil
		})
	})
	c.advance()
	return c
}

func (c *cursor) advance() {
	for c.at++; c.at >= c.batch.Rows(); c.at = 0 {
		b, ok := c.next()
		if c.done = !ok; c.done {
			return
		}
		c.batch = b
	}
	c.read++
	for i, k := range c.columns {
		switch column := &c.batch.Columns[k]; {
		case column.Type == table.Float:
			c.cells[i].number = column.Floats[c.at]
		case column.Type == table.Text:
			c.cells[i].text = column.Texts[c.at]
		case column.Empty(c.at):
			c.cells[i].number = math.NaN()
		case column.Type == table.Int:
			c.cells[i].number = float64(column.Ints[c.at])
		case column.Bools[c.at]:
			c.cells[i].number = 1
		default:
			c.cells[i].number = 0
		}
	}
}

// shortfall says how a file that has been read differs from its manifest.
func (c *cursor) shortfall() string {
	if c.read == c.rows {
		return ""
	}
	return "has " + layout.Count(c.read, "row") + " where its manifest has " + layout.Thousands(c.rows)
}

// scout reads a table ahead of a cursor, to find the peaks of each curve
// without holding the curve in memory.
type scout struct {
	*cursor
	curve []int // the columns that tell one curve from the next
	first []cell
	tops  []float64
}

// peaksAt returns the peaks of the curve that holds the nth row, from 1.
func (s *scout) peaksAt(n int64) []float64 {
	if s.done || n < s.read {
		return s.tops
	}
	s.first = append(s.first[:0], s.cells...)
	s.tops = append(s.tops[:0], make([]float64, len(s.cells))...)
	for ; !s.done && sameKey(s.first, s.cells, s.curve); s.advance() {
		for i := range s.cells {
			if size := math.Abs(s.cells[i].number); size > s.tops[i] && size <= math.MaxFloat64 {
				s.tops[i] = size
			}
		}
	}
	return s.tops
}
