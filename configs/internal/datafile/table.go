// Package datafile reads tables as people save them: delimited text in any
// common dialect, workbooks and Parquet. It takes bytes and never opens a file.
//
// Read finds the cells and the header. Observe turns a table into time series.
// Neither guesses in silence: a file with two likely readings is refused, with
// the line and the key that settles it.
package datafile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// Values of Format.Header that are not lines.
const (
	NoHeader = -1 // the first row is already data
	FirstRow = -2 // the first row that is not empty or a comment
)

// Format says how a file was saved. Whatever is left zero is detected.
type Format struct {
	Sheet     string // a worksheet's name
	Encoding  string // such as "windows-1250"
	Delimiter rune   // ' ' stands for any run of blanks
	Decimal   rune   // '.' or ','
	Header    int    // the line of the column names, NoHeader or FirstRow
}

// Table is a rectangle of trimmed cells.
type Table struct {
	File      string
	Names     []string // c1, c2... unless HasHeader
	HasHeader bool
	Rows      [][]string
	// Notes say what was passed over, and Warnings what was assumed. Reading
	// numbers may add to them.
	Notes, Warnings []string

	lines           []int
	headerLine      int
	headerIsComment bool
	format          Format   // as detected
	inUTC           []string // the columns of moments whose local time was not stored with them
	guessed         bool     // the text is not Unicode, and no encoding was named
	votes           *votes   // of the whole file, once counted
}

// Read reads a table. The file's content decides its kind; name is for messages.
// Any likely column names help to tell the header from titles and data.
func Read(name string, content []byte, f Format, likely ...string) (*Table, error) {
	return read(name, content, f, clues{names: likely})
}

func read(name string, content []byte, f Format, c clues) (*Table, error) {
	t := &Table{File: name, format: f}
	rows, err := t.cells(content, c)
	if err != nil {
		return nil, err
	}
	if err := t.shape(rows, c); err != nil {
		return nil, err
	}
	return t, nil
}

// Place returns where a row stands in the file.
func (t *Table) Place(row int) fault.Place { return t.at(t.lines[row]) }

func (t *Table) at(line int) fault.Place { return fault.Place{File: t.File, Line: line} }

// Find returns the first of the named columns that the table has, or -1.
func (t *Table) Find(names ...string) int {
	for _, name := range names {
		if found := t.matches(name); len(found) > 0 {
			return found[0]
		}
	}
	return -1
}

// Column returns the one column that a name stands for: by its exact name, else
// whatever its letter case and spacing, else by position as c1, c2...
func (t *Table) Column(name string) (int, error) {
	found := t.matches(name)
	switch len(found) {
	case 0:
		return 0, t.noColumn(name)
	case 1:
		return found[0], nil
	}
	return 0, fault.At(t.at(t.headerLine), "more than one column is called %q; choose by position, as c%d or c%d",
		name, found[0]+1, found[1]+1)
}

func (t *Table) matches(name string) []int {
	for _, key := range []func(string) string{strings.TrimSpace, fold, lettersAndDigits} {
		var found []int
		want := key(name)
		for i, have := range t.Names {
			if want != "" && key(have) == want {
				found = append(found, i)
			}
		}
		if found != nil {
			return found
		}
	}
	if rest := strings.TrimLeft(name, "#%"); rest != name && t.headerIsComment && t.Find(rest) == 0 {
		return []int{0} // "# of cases" made its line look like a comment
	}
	if n := position(name); n >= 1 && n <= len(t.Names) {
		return []int{n - 1}
	}
	return nil
}

// position returns 3 for "c3", and 0 for a name of any other form.
func position(name string) int {
	digits, ok := strings.CutPrefix(strings.ToLower(name), "c")
	if !ok || !allDigits(digits) {
		return 0
	}
	n, _ := strconv.Atoi(digits)
	return n
}

func (t *Table) noColumn(name string) error {
	if !t.HasHeader {
		return fault.At(t.Place(0), "no column %q: no header was found, so the columns are %s; if there is one, give its line as header",
			name, list(t.Names))
	}
	hint := fault.Suggest(name, t.Names)
	if hint == "" && len(t.Names) == 1 {
		hint = "; if the line holds several, set delimiter"
	}
	return fault.At(t.at(t.headerLine), "no column %q among %s%s%s", name, list(t.Names), t.encodingHint(), hint)
}

func (t *Table) encodingHint() string {
	if t.guessed {
		return " (the file is not Unicode; set encoding if these are garbled)"
	}
	return ""
}

func (t *Table) note(line int, format string, args ...any) {
	t.Notes = addOnce(t.Notes, fault.At(t.at(line), format, args...).Error())
}

func (t *Table) warn(line int, format string, args ...any) {
	t.Warnings = addOnce(t.Warnings, fault.At(t.at(line), format, args...).Error())
}

func addOnce(to []string, s string) []string {
	if slices.Contains(to, s) {
		return to
	}
	return append(to, s)
}

// fold removes differences of letter case, spacing and Unicode composition.
func fold(s string) string {
	return strings.ToLower(norm.NFC.String(strings.Join(strings.Fields(s), " ")))
}

// lettersAndDigits lets an expression write new_cases for "New cases". Symbols
// that carry meaning stay, so that "cases %" is not "cases", nor "a-b" "ab".
func lettersAndDigits(s string) string {
	return strings.Join(strings.FieldsFunc(fold(s), func(r rune) bool {
		return unicode.IsSpace(r) || r == '_' || r == '.'
	}), "_")
}

// list quotes the first few names.
func list(names []string) string {
	const most = 12
	quoted := make([]string, 0, most)
	for _, name := range names[:min(most, len(names))] {
		quoted = append(quoted, quote(name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-most)
	}
	return strings.Join(quoted, ", ")
}

// quote makes a cell safe and short enough to print.
func quote(s string) string {
	const most = 40
	if r := []rune(s); len(r) > most {
		s = string(r[:most]) + "..."
	}
	return strconv.Quote(s)
}

// count returns "1 row" or "2 rows".
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
