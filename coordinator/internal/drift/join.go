package drift

import (
	"container/list"
	"context"
	"math"
	"strconv"
)

// windowCells bounds the cells of each table that wait for a row of the other.
const windowCells = 1 << 19

// sameKey allows for the rounding of an axis on another processor.
func sameKey(a, b []cell, key []int) bool {
	for _, i := range key {
		x, y := a[i], b[i]
		if !x.equals(y) && (x.text != y.text || !(math.Abs(x.number-y.number) < 1e-14*math.Abs(x.number))) {
			return false
		}
	}
	return true
}

func keyText(cells []cell, key []int) string {
	var text []byte
	for _, i := range key {
		text = strconv.AppendFloat(strconv.AppendQuote(text, cells[i].text), cells[i].number, 'g', 13, 64)
	}
	return string(text)
}

// side is one table of a join, with the rows that have found no partner yet.
type side struct {
	*cursor
	scout   *scout // nil unless peaks are needed
	alone   func(row)
	waiting list.List // of waiter, oldest first
	byKey   map[string][]*list.Element
}

type waiter struct {
	row
	key string
}

func (s *side) head() row {
	if s.scout != nil {
		s.peaks = s.scout.peaksAt(s.read)
	}
	return s.row
}

// take removes the oldest row that waits under a key.
func (s *side) take(key string) (row, bool) {
	queue := s.byKey[key]
	if len(queue) == 0 {
		return row{}, false
	}
	if s.byKey[key] = queue[1:]; len(queue) == 1 {
		delete(s.byKey, key)
	}
	return s.waiting.Remove(queue[0]).(waiter).row, true
}

func (s *side) giveUpOldest() {
	r, _ := s.take(s.waiting.Front().Value.(waiter).key)
	s.alone(r)
}

// unpaired is the number of rows that wait or are still to come.
func (s *side) unpaired() int64 { return s.rows - s.read + int64(s.waiting.Len()) }

// join pairs the rows of two tables. Tables in one order pass straight through,
// and a row that is out of step waits for its partner in a window. Rows that
// share a key are paired in the order of their tables.
type join struct {
	before, after side
	key           []int
	window        int
	paired        func(before, after row)
	// overflowed says that rows were given up before both tables had ended.
	overflowed bool
}

func (j *join) run(ctx context.Context) error {
	a, b := &j.before, &j.after
	a.byKey, b.byKey = map[string][]*list.Element{}, map[string][]*list.Element{}
	for step := 0; (!a.done || !b.done) && a.err == nil && b.err == nil; step++ {
		if step%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		j.step(a, b)
	}
	for _, s := range []*side{a, b} {
		if s.err != nil {
			return s.err
		}
		for s.waiting.Len() > 0 {
			s.giveUpOldest()
		}
	}
	return nil
}

func (j *join) step(a, b *side) {
	if r, ok := j.partner(a, b); ok {
		j.paired(a.head(), r)
		a.advance()
		return
	}
	if r, ok := j.partner(b, a); ok {
		j.paired(r, b.head())
		b.advance()
		return
	}
	switch {
	case a.done:
		b.alone(b.head())
		b.advance()
	case b.done:
		a.alone(a.head())
		a.advance()
	case sameKey(a.cells, b.cells, j.key):
		j.paired(a.head(), b.head())
		a.advance()
		b.advance()
	case min(a.waiting.Len(), b.waiting.Len()) < j.window/2:
		j.hold(a)
		j.hold(b)
	// After a long run without a pair, the table with more rows left has the extra ones.
	case a.unpaired() >= b.unpaired():
		j.hold(a)
	default:
		j.hold(b)
	}
}

// partner takes the waiting row of other that belongs to the head of s.
func (j *join) partner(s, other *side) (row, bool) {
	if s.done || other.waiting.Len() == 0 {
		return row{}, false
	}
	return other.take(keyText(s.cells, j.key))
}

func (j *join) hold(s *side) {
	if s.waiting.Len() >= j.window {
		s.giveUpOldest()
		j.overflowed = true
	}
	key := keyText(s.cells, j.key)
	s.byKey[key] = append(s.byKey[key], s.waiting.PushBack(waiter{s.head().clone(), key}))
	s.advance()
}
