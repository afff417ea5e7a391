package datafile

import (
	"html"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// filter returns those of the rows that pass every filter. A value that is in
// no row is refused, since it is most likely misspelt.
func (t *Table) filter(rows []int, filters []Filter) ([]int, error) {
	for _, f := range filters {
		column, err := t.columnFor(f.Column)
		if err != nil {
			return nil, err
		}
		known := t.distinct(column)
		t.warnOfMerged(column, len(known))
		chosen := map[string]bool{}
		for _, value := range f.Values {
			cells := cellsLike(known, value)
			if len(cells) == 0 {
				return nil, fault.At(f.Column.Place, "no row of %s has %q in column %q, which holds %s%s%s",
					t.File, value, t.Names[column], list(known), t.encodingHint(), fault.Suggest(value, known))
			}
			for _, cell := range cells {
				chosen[cell] = true
			}
		}
		t.warnOfAlike(rows, column, chosen)
		rows = slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return chosen[t.Rows[row][column]] == f.Not })
		if len(rows) == 0 {
			return nil, fault.At(f.Column.Place, "no row of %s is left once column %q is matched too", t.File, t.Names[column])
		}
	}
	return rows, nil
}

// warnOfMerged warns of a column that gives each label once, above empty cells,
// as merged cells and pivot tables do. Only the labelled rows can be matched.
func (t *Table) warnOfMerged(column, distinct int) {
	labels := 0
	for i, row := range t.Rows {
		if row[column] != "" {
			if labels++; i+1 == len(t.Rows) || t.Rows[i+1][column] != "" {
				return
			}
		}
	}
	if t.Rows[0][column] != "" && labels == distinct-1 {
		t.warn(t.lines[1], "column %s is empty below each label, as merged cells leave it; fill the labels down, or those rows do not match", quote(t.Names[column]))
	}
}

// markup matches the tags and footnote marks of a table copied from a web page.
var markup = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)<sup>.*?</sup>|</?[a-z][^<>]*>|\[\w{1,3}\]`)
})

// warnOfAlike warns of a label that differs from a chosen one only in its
// punctuation or markup, as Taiwan* and Taiwan[1] do from Taiwan.
func (t *Table) warnOfAlike(rows []int, column int, chosen map[string]bool) {
	keys, seen := map[string]bool{}, maps.Clone(chosen)
	for cell := range chosen {
		keys[PlaceKey(cell)] = keys[PlaceKey(cell)] || strings.ContainsFunc(cell, unicode.IsLetter)
	}
	for _, row := range rows {
		if cell := t.Rows[row][column]; !seen[cell] {
			seen[cell] = true
			plain := html.UnescapeString(markup().ReplaceAllString(cell, ""))
			if keys[PlaceKey(cell)] || keys[PlaceKey(plain)] {
				t.warn(t.lines[row], "%s in column %s is spelt almost as where has it, but does not match; list it too if it is the same", quote(cell), quote(t.Names[column]))
			}
		}
	}
}

// cellsLike returns the cells that a typed value stands for. Codes such as 01
// and 1 may differ, so a number matches by value only if none matches as text.
func cellsLike(cells []string, value string) []string {
	folded := fold(value)
	like := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return fold(cell) != folded })
	if len(like) > 0 {
		return like
	}
	return slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return !sameCell(cell, value) })
}

// distinct returns the different cells of a column, in the order of the file.
func (t *Table) distinct(column int) []string {
	var cells []string
	seen := map[string]bool{}
	for _, row := range t.Rows {
		if cell := row[column]; !seen[cell] {
			seen[cell] = true
			cells = append(cells, cell)
		}
	}
	return cells
}
