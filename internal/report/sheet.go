package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// mostRows is the most rows that a sheet has on the page.
const mostRows = 60

// sheet is a table for people to read.
type sheet struct {
	Columns []heading
	Rows    [][]string
	// Wraps lets long cells break over lines.
	Wraps bool
}

type heading struct {
	Text    string
	Numeric bool
}

// newSheet returns an empty sheet. A heading that starts with ">" is of numbers, which are set flush right.
func newSheet(headings ...string) *sheet {
	s := &sheet{}
	for _, text := range headings {
		text, numeric := strings.CutPrefix(text, ">")
		s.Columns = append(s.Columns, heading{text, numeric})
	}
	return s
}

func (s *sheet) add(cells ...string) {
	row := make([]string, len(s.Columns))
	for i, cell := range cells {
		row[i] = clip(cell)
	}
	s.Rows = append(s.Rows, row)
}

// trim takes out the columns that have nothing in them.
func (s *sheet) trim() {
	for i := len(s.Columns) - 1; i >= 0; i-- {
		if slices.ContainsFunc(s.Rows, func(row []string) bool { return row[i] != "" && row[i] != "–" }) {
			continue
		}
		s.Columns = slices.Delete(s.Columns, i, i+1)
		for r, row := range s.Rows {
			s.Rows[r] = slices.Delete(row, i, i+1)
		}
	}
}

// show puts a sheet on the page, unless it is empty.
func (d *document) show(heading, caption string, s *sheet, files ...link) {
	if s.trim(); len(s.Rows) == 0 {
		return
	}
	shown := *s
	for shown.Rows = nil; len(shown.Rows) < min(len(s.Rows), mostRows); {
		const markupBytes = 30 // a cell's
		row := s.Rows[len(shown.Rows)]
		if !d.affords(5*len(strings.Join(row, "")) + markupBytes*len(row)) {
			break
		}
		shown.Rows = append(shown.Rows, row)
	}
	if len(shown.Rows) < len(s.Rows) {
		caption = join(" ", caption, fmt.Sprintf("The first %d of %s are shown.", len(shown.Rows), count(len(s.Rows), "row")))
	}
	d.blocks = append(d.blocks, block{Heading: heading, Caption: caption, Sheet: &shown, Files: files})
}

// publish shows a sheet, and writes the whole of it as NAME.tex and NAME.md.
func (d *document) publish(name, heading, caption string, s *sheet) {
	if s.trim(); len(s.Rows) > 0 {
		d.show(heading, caption, s, d.save("LaTeX", name+".tex", []byte(s.latex())), d.save("Markdown", name+".md", []byte(s.markdown())))
	}
}

// lines returns the headings and then the rows, escaped and padded to their columns' widths.
func (s *sheet) lines(escape func(string) string) (lines [][]string, widths []int) {
	var headings []string
	for _, c := range s.Columns {
		headings, widths = append(headings, c.Text), append(widths, len("---"))
	}
	for _, row := range slices.Concat([][]string{headings}, s.Rows) {
		line := make([]string, len(row))
		for i, cell := range row {
			line[i] = escape(oneLine(cell))
			widths[i] = max(widths[i], utf8.RuneCountInString(line[i]))
		}
		lines = append(lines, line)
	}
	for _, line := range lines {
		for i, cell := range line {
			if pad := strings.Repeat(" ", widths[i]-utf8.RuneCountInString(cell)); s.Columns[i].Numeric {
				line[i] = pad + cell
			} else {
				line[i] = cell + pad
			}
		}
	}
	return lines, widths
}

func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text)
}

func (s *sheet) markdown() string {
	lines, widths := s.lines(escapeMarkdown)
	rule := make([]string, len(widths))
	for i, width := range widths {
		if rule[i] = strings.Repeat("-", width); s.Columns[i].Numeric {
			rule[i] = rule[i][1:] + ":"
		}
	}
	var text strings.Builder
	for _, line := range slices.Insert(lines, 1, rule) {
		fmt.Fprintf(&text, "| %s |\n", strings.Join(line, " | "))
	}
	return text.String()
}

var escapeMarkdown = strings.NewReplacer(
	"&", "&amp;", "<", "&lt;", ">", "&gt;",
	`\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "|", `\|`, "~", `\~`, "$", `\$`, "^", `\^`,
).Replace
