package datafile

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// oneColumn is the delimiter of a file that has none.
const oneColumn = '\n'

// textRows splits delimited text. Package encoding/csv will not do: it cannot
// split on runs of blanks, and it either refuses a stray quotation mark in a
// title or lets one swallow the rows below.
func (t *Table) textRows(text string) ([]row, error) {
	first := 1
	if line, rest, _ := strings.Cut(text, "\n"); declaredDelimiter(line) != 0 {
		text, first = rest, 2
		if t.format.Delimiter == 0 {
			t.format.Delimiter = declaredDelimiter(line)
		}
	}
	marks := commentMarks(text)
	if t.format.Delimiter == 0 {
		t.format.Delimiter = detectDelimiter(text, marks)
	}
	if t.format.Delimiter == ' ' && isAligned(text, marks) {
		text, t.format.Delimiter = wideBlanks().ReplaceAllString(text, "$1\t"), '\t'
	}
	s := splitter{rest: text, line: first, delimiter: t.format.Delimiter, marks: marks}
	var rows []row
	for cells := 0; s.rest != ""; {
		r := s.next()
		if s.unclosed != 0 {
			return nil, fault.At(t.at(s.unclosed), "a quotation mark opens here and does not close at the end of a cell")
		}
		if cells += len(r.cells); cells > maxCells {
			return nil, t.tooLarge()
		}
		rows = append(rows, r)
	}
	return rows, nil
}

var wideBlanks = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(\S)(?:  |\t| \t)[ \t]*`) })

// isAligned reports a table whose cells hold single blanks, as "New York" does,
// and are set apart by more: only so do all its rows have one width.
func isAligned(text string, marks []string) bool {
	byBlank, byGap := map[int]bool{}, map[int]bool{}
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if line != "" && !slices.ContainsFunc(marks, func(mark string) bool { return strings.HasPrefix(line, mark) }) {
			byBlank[len(strings.Fields(line))], byGap[len(wideBlanks().FindAllStringIndex(line, -1))] = true, true
		}
		if byGap[0] || len(byGap) > 1 {
			return false
		}
	}
	return len(byBlank) > 1
}

// declaredDelimiter reads Excel's first line "sep=;".
func declaredDelimiter(line string) rune {
	rest, ok := strings.CutPrefix(strings.ToLower(strings.Trim(line, `"`)), "sep=")
	if !ok || len(rest) != 1 {
		return 0
	}
	return rune(rest[0])
}

// commentMarks returns the marks that start a comment in this text. One that
// starts every row, as in the case numbers #1, #2..., is data.
func commentMarks(text string) []string {
	var marks []string
	for _, mark := range []string{"#", "%", "//"} {
		plain := 0
		for line := range strings.Lines(text) {
			if line = strings.TrimSpace(line); line != "" && !strings.HasPrefix(line, mark) {
				if plain++; plain > 1 {
					marks = append(marks, mark)
					break
				}
			}
		}
		if plain == 1 && strings.HasPrefix(text, mark) {
			marks = append(marks, mark)
		}
	}
	return marks
}

// detectDelimiter picks the delimiter that gives rows of one width whose cells
// are numbers and dates. Of equals the first wins: 1;2,5 has a decimal comma.
func detectDelimiter(text string, marks []string) rune {
	best, highest := rune(oneColumn), 0.0
	for _, delimiter := range "\t;|, \n" {
		if !strings.ContainsRune(text, delimiter) {
			continue
		}
		if score := scoreDelimiter(splitter{rest: text, line: 1, delimiter: delimiter, marks: marks}); score > highest {
			best, highest = delimiter, score
		}
	}
	return best
}

func scoreDelimiter(s splitter) float64 {
	const sampleRows, sampleCells = 200, 2000
	var rows, split, commonest, cells, values float64
	widths := map[int]float64{}
	for s.rest != "" && rows < sampleRows && (cells < sampleCells || rows < 20) {
		r := s.next()
		if r.comment || r.filled() == 0 {
			continue
		}
		rows++
		if len(r.cells) > 1 {
			split++
			widths[len(r.cells)]++
			commonest = max(commonest, widths[len(r.cells)])
		}
		for _, cell := range r.cells[:min(len(r.cells), 32)] {
			cells++
			if isMissing(cell) || isValue(cell) {
				values++
			}
		}
	}
	switch {
	case rows == 0:
		return 0
	case s.delimiter == oneColumn:
		return max(3*values/cells, 0.5)
	case split == 0:
		return 0
	}
	// A tab or a semicolon is seldom there by chance, as blanks and commas are.
	bonus := map[rune]float64{'\t': 0.2, ';': 0.2, '|': 0.2, ',': 0.1}[s.delimiter]
	return ((1+bonus)*split+commonest)/rows + values/cells
}

type splitter struct {
	rest      string
	line      int
	delimiter rune
	marks     []string
	unclosed  int // the first line with a quotation mark that never closes
}

// next takes one row, which a quoted cell may carry over several lines.
func (s *splitter) next() row {
	r := row{line: s.line}
	if text, ok := s.comment(); ok {
		inner := splitter{rest: text, delimiter: s.delimiter}
		return row{line: r.line, cells: inner.cells(), comment: true}
	}
	r.cells = s.cells()
	return r
}

func (s *splitter) comment() (string, bool) {
	line, rest, _ := strings.Cut(s.rest, "\n")
	line = strings.TrimLeft(line, " ")
	// A spreadsheet's error in the first cell does not make its row a comment.
	for _, value := range [...]string{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"} {
		if strings.HasPrefix(line, value) {
			return "", false
		}
	}
	for _, mark := range s.marks {
		if strings.HasPrefix(line, mark) {
			s.rest, s.line = rest, s.line+1
			return strings.TrimLeft(line, mark), true
		}
	}
	return "", false
}

func (s *splitter) cells() []string {
	var cells []string
	for {
		s.rest = s.skipBlanks(s.rest)
		cell, quoted := s.quoted()
		if !quoted {
			end := strings.IndexFunc(s.rest, s.ends)
			if end < 0 {
				end = len(s.rest)
			}
			cell, s.rest = s.rest[:end], s.rest[end:]
		}
		if quoted || cell != "" || s.delimiter != ' ' {
			cells = append(cells, trim(cell))
		}
		r, size := utf8.DecodeRuneInString(s.rest)
		s.rest = s.rest[size:]
		if size == 0 || r == '\n' {
			s.line++
			return cells
		}
	}
}

func (s *splitter) ends(r rune) bool {
	return r == s.delimiter || r == '\n' || s.delimiter == ' ' && r == '\t'
}

func (s *splitter) skipBlanks(text string) string {
	if s.delimiter == '\t' {
		return strings.TrimLeft(text, " ")
	}
	return strings.TrimLeft(text, " \t")
}

// quoted takes a cell in quotation marks. Marks that close in the middle of a
// cell on the same line, as in a title, are ordinary characters.
func (s *splitter) quoted() (string, bool) {
	body, ok := strings.CutPrefix(s.rest, `"`)
	if !ok {
		return "", false
	}
	end := closingQuote(body)
	if end >= 0 {
		after := body[end+1:]
		if s.delimiter != ' ' {
			after = s.skipBlanks(after)
		}
		lines := strings.Count(body[:end], "\n")
		if r, size := utf8.DecodeRuneInString(after); size == 0 || s.ends(r) {
			s.rest, s.line = after, s.line+lines
			return strings.ReplaceAll(body[:end], `""`, `"`), true
		}
		if lines == 0 {
			return "", false
		}
	}
	if s.unclosed == 0 {
		s.unclosed = s.line
	}
	return "", false
}

func closingQuote(body string) int {
	for i := 0; ; i += 2 {
		next := strings.IndexByte(body[i:], '"')
		if next < 0 {
			return -1
		}
		if i += next; !strings.HasPrefix(body[i+1:], `"`) {
			return i
		}
	}
}

// trim removes blanks, invisible marks and the wrappers with which
// spreadsheets keep a cell as text.
func trim(cell string) string {
	cell = strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)
	})
	if strings.ContainsFunc(cell, func(r rune) bool { return '０' <= r && r <= '９' }) && isValue(width.Fold.String(cell)) {
		return width.Fold.String(cell)
	}
	switch n := len(cell); {
	case n > 2 && strings.HasPrefix(cell, `="`) && cell[n-1] == '"':
		return cell[2 : n-1]
	case n > 1 && cell[0] == '\'' && cell[n-1] == '\'':
		return cell[1 : n-1]
	case n > 1 && cell[0] == '\'' && isValue(cell[1:]):
		return cell[1:]
	}
	return cell
}
