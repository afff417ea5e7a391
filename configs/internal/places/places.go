// Package places reads, from a table, the distances or rates of travel between
// the patches of a model.
package places

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/fracsweep/fracsweep/configs/internal/datafile"
	"github.com/fracsweep/fracsweep/internal/fault"
)

// Matrix holds a value from each place (the row) to each other (the column).
type Matrix struct {
	Names  []string
	Values [][]float64
}

// Reader returns the matrix of the named places, in their order. Given no
// names, it takes every place in the table, of which there may be up to most.
type Reader func(t *datafile.Table, names []string, most int) (Matrix, error)

// Headings lists usual names of the columns.
func Headings() []string {
	return []string{"from", "to", "origin", "destination", "distance", "rate", "latitude", "longitude", "lat", "lon"}
}

// Distances reads coordinates, a list of pairs or a square table. A pair that
// is listed one way only, or a table with one triangle empty, holds both ways.
func Distances(t *datafile.Table, names []string, most int) (Matrix, error) {
	if _, found := coordinateColumns(t); found {
		return FromCoordinates(t, names, most)
	}
	m, err := readValues(t, names, most)
	if err != nil {
		return m, err
	}
	if _, listed := pairColumns(t); listed || m.triangular() {
		return m, m.fill(t, "distance", func(p, q int) float64 { return m.Values[q][p] })
	}
	return m, m.fill(t, "distance", func(int, int) float64 { return math.NaN() })
}

// Rates reads a list of pairs or a square table. A pair left out has rate 0.
func Rates(t *datafile.Table, names []string, most int) (Matrix, error) {
	m, err := readValues(t, names, most)
	if err != nil {
		return m, err
	}
	_, listed := pairColumns(t)
	return m, m.fill(t, "rate", func(p, q int) float64 {
		if listed {
			return 0
		}
		return m.Values[p][q]
	})
}

// identifier drops what cannot stand in a name: "King's Lynn" is KingsLynn.
func identifier(label string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) || r == '_' {
			return r
		}
		return -1
	}, norm.NFC.String(label))
}

// choose returns the names of the patches, and the position of each among the
// labels.
func choose(t *datafile.Table, labels, names []string, most int) ([]string, []int, error) {
	whole := fault.Place{File: t.File}
	known := make([]string, len(labels))
	positions := make(map[string][]int, len(labels))
	for i, label := range labels {
		known[i], positions[datafile.PlaceKey(label)] = identifier(label), append(positions[datafile.PlaceKey(label)], i)
	}
	if names == nil {
		if names = known; len(names) > most {
			return nil, nil, fault.At(whole, "%d places are past the limit of %d patches; pick some with patches.names", len(names), most)
		}
	}
	chosen := make([]int, len(names))
	for p, name := range names {
		switch found := positions[datafile.PlaceKey(name)]; {
		case datafile.PlaceKey(name) == "":
			return nil, nil, fault.At(whole, "place number %d has no name; give it one with a letter or digit", p+1)
		case len(found) == 0:
			listed := fmt.Sprintf("; correct it, as they begin %.40q", labels[:min(len(labels), 5)])
			return nil, nil, fault.At(whole, "the patch %q is not among the places here%s", name, cmp.Or(fault.Suggest(name, known), listed))
		case len(found) > 1:
			return nil, nil, fault.At(whole, "more than one place is called %q; give each its own name", name)
		default:
			chosen[p] = found[0]
		}
	}
	return names, chosen, nil
}

// inOrder serves a table without labels, which must have one row a patch.
func inOrder(t *datafile.Table, rows int, names []string) ([]string, error) {
	if len(names) != rows {
		return nil, fault.At(fault.Place{File: t.File}, "the %d rows are not labelled, and patches.names lists %d places; name one for each row", rows, len(names))
	}
	return slices.Clone(names), nil
}

func cells(t *datafile.Table, column int) []string {
	all := make([]string, len(t.Rows))
	for i, row := range t.Rows {
		all[i] = row[column]
	}
	return all
}
