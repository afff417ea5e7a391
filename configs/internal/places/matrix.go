package places

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/fracsweep/fracsweep/configs/internal/datafile"
	"github.com/fracsweep/fracsweep/internal/fault"
)

// newMatrix returns a matrix of gaps, which are NaN.
func newMatrix(names []string) Matrix {
	m := Matrix{Names: names, Values: make([][]float64, len(names))}
	for p := range names {
		m.Values[p] = slices.Repeat([]float64{math.NaN()}, len(names))
	}
	return m
}

// fill gives each gap off the diagonal its fallback, which must be a number.
func (m Matrix) fill(t *datafile.Table, what string, fallback func(p, q int) float64) error {
	for p, row := range m.Values {
		row[p] = 0
		for q := range row {
			if math.IsNaN(row[q]) {
				row[q] = fallback(p, q)
			}
			if math.IsNaN(row[q]) {
				return fault.At(fault.Place{File: t.File}, "the %s from %s to %s is missing; the table is ragged or has a gap", what, m.Names[p], m.Names[q])
			}
		}
	}
	return nil
}

// triangular reports whether no pair is given both ways.
func (m Matrix) triangular() bool {
	for p, row := range m.Values {
		for q, x := range row[:p] {
			if !math.IsNaN(x) && !math.IsNaN(m.Values[q][p]) {
				return false
			}
		}
	}
	return true
}

func (m Matrix) set(at fault.Place, p, q int, x float64) error {
	switch old := m.Values[p][q]; {
	case x < 0:
		return fault.At(at, "the value from %s to %s is %v; a distance or rate cannot be negative", m.Names[p], m.Names[q], x)
	case !math.IsNaN(old) && old != x:
		return fault.At(at, "the value from %s to %s is given twice, as %v and %v; keep one", m.Names[p], m.Names[q], old, x)
	}
	m.Values[p][q] = x
	return nil
}

func readValues(t *datafile.Table, names []string, most int) (Matrix, error) {
	if columns, listed := pairColumns(t); listed {
		return readPairs(t, columns, names, most)
	}
	return readSquare(t, names, most)
}

type pairs struct{ from, to, value int }

func pairColumns(t *datafile.Table) (pairs, bool) {
	c := pairs{t.Find("from", "origin", "source"), t.Find("to", "destination", "target"), t.Find("distance", "rate", "km", "value")}
	if c.value < 0 && len(t.Names) == 3 {
		c.value = 3 - c.from - c.to
	}
	return c, c.from >= 0 && c.to >= 0 && c.value >= 0
}

func readPairs(t *datafile.Table, c pairs, names []string, most int) (Matrix, error) {
	var labels []string
	seen := map[string]bool{}
	for _, row := range t.Rows {
		for _, label := range []string{row[c.from], row[c.to]} {
			if !seen[datafile.PlaceKey(label)] {
				seen[datafile.PlaceKey(label)], labels = true, append(labels, label)
			}
		}
	}
	names, _, err := choose(t, labels, names, most)
	if err != nil {
		return Matrix{}, err
	}
	values, err := t.Filled(c.value)
	if err != nil {
		return Matrix{}, err
	}
	m, patch := newMatrix(names), map[string]int{}
	for p, name := range names {
		patch[datafile.PlaceKey(name)] = p
	}
	for i, row := range t.Rows {
		p, hasFrom := patch[datafile.PlaceKey(row[c.from])]
		if q, hasTo := patch[datafile.PlaceKey(row[c.to])]; hasFrom && hasTo {
			if err := m.set(t.Place(i), p, q, values[i]); err != nil {
				return Matrix{}, err
			}
		}
	}
	return m, nil
}

// square says where the numbers of a square table start, and what its rows and
// columns are called.
type square struct {
	top, left    int
	down, across []string
}

func findSquare(t *datafile.Table, names []string) (s square, err error) {
	width := len(t.Names)
	switch {
	case t.HasHeader:
		s.across = t.Names
	case len(t.Rows) == width && width > 1 && !isNumber(t.Rows[0][0]) && isNumber(t.Rows[1][1]):
		s.top, s.across = 1, t.Rows[0] // a corner unlike the diagonal: the labels are numbers
	}
	size := len(t.Rows) - s.top
	s.left = width - size
	labelled := hasLetters(cells(t, 0)[s.top:]) || s.across != nil && s.left == 1
	if labelled && s.left != 1 || !labelled && s.left != 0 {
		return s, fault.At(t.Place(0), "the table is ragged or not square, with %d rows and %d columns; give a row and a column for each place, or the columns from, to and distance, or latitude and longitude", size, width)
	}
	if s.left == 1 {
		s.down = cells(t, 0)[s.top:]
	}
	if s.across != nil {
		s.across = s.across[s.left:]
	}
	switch {
	case s.across == nil && s.down == nil:
		s.down, err = inOrder(t, size, names)
		s.across = s.down
	case s.across == nil:
		s.across = s.down
	case s.down == nil:
		s.down = s.across
	}
	return s, err
}

func readSquare(t *datafile.Table, names []string, most int) (Matrix, error) {
	s, err := findSquare(t, names)
	if err != nil {
		return Matrix{}, err
	}
	names, columns, err := choose(t, s.across, names, most)
	if err != nil {
		return Matrix{}, err
	}
	_, rows, err := choose(t, s.down, names, most)
	if err != nil {
		return Matrix{}, err
	}
	m := newMatrix(names)
	for q, column := range columns {
		values, err := t.Numbers(s.left + column)
		if err != nil {
			return Matrix{}, err
		}
		for p, row := range rows {
			if err := m.set(t.Place(s.top+row), p, q, values[s.top+row]); err != nil {
				return Matrix{}, err
			}
		}
	}
	return m, nil
}

func isNumber(cell string) bool {
	_, err := strconv.ParseFloat(strings.ReplaceAll(cell, ",", "."), 64)
	return err == nil
}

// hasLetters reports whether the cells are words, not numbers with gaps.
func hasLetters(cells []string) bool {
	return len(cells) > 0 && !slices.ContainsFunc(cells, func(cell string) bool {
		return isNumber(cell) || !strings.ContainsFunc(cell, unicode.IsLetter)
	})
}
