package layout

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fracsweep/fracsweep/internal/table"
)

// Render lays a small batch out for a terminal, with numbers to six figures.
// It shows the named columns that the batch has, or all if none is named.
func Render(b *table.Batch, names ...string) string {
	lines := make([]string, 1+b.Rows())
	for i := range b.Columns {
		c := &b.Columns[i]
		if len(names) > 0 && !slices.Contains(names, c.Name) {
			continue
		}
		cells, width := make([]string, len(lines)), 0
		for row := range cells {
			cells[row] = c.Name
			if row > 0 {
				cells[row] = shortCell(c, row-1)
			}
			width = max(width, utf8.RuneCountInString(cells[row]))
		}
		for row, cell := range cells {
			pad := strings.Repeat(" ", width-utf8.RuneCountInString(cell))
			if c.Type == table.Text {
				lines[row] += cell + pad + "  "
			} else {
				lines[row] += pad + cell + "  "
			}
		}
	}
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return text.String()
}

func shortCell(c *table.Column, row int) string {
	switch {
	case c.Empty(row):
		return "-"
	case c.Type == table.Float:
		return Short(c.Floats[row])
	case c.Type == table.Int:
		return strconv.FormatInt(c.Ints[row], 10)
	case c.Type == table.Bool:
		return strconv.FormatBool(c.Bools[row])
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, c.Texts[row])
}

// Short writes a number to six figures, with no exponent for a population.
func Short(v float64) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return "-"
	case size >= 1e5 && size < 1e11:
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 6, 64)
}

// Count writes a count and its noun: "1 point", "65,536 points".
func Count(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Thousands(n) + " " + noun
}

// Thousands writes a count with commas.
func Thousands(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}
