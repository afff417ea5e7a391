package drift

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/table"
)

// mostNamed is the number of columns that one table's report names.
const mostNamed = 10

// comparer gathers the differences between two tables.
type comparer struct {
	*pair
	shape
	Table
	columns        []column
	missing, added strays
}

// column is a column of values, and what has been found in it.
type column struct {
	index            int
	allow            rule
	differ, excused  int64
	before, after    row // where it differs most
	allowed, overrun float64
}

// strays counts the rows that only one table has.
type strays struct {
	count, excused int64
	first          string
}

func (p *pair) compareTable(ctx context.Context, before, after output.Table, window int) (Table, error) {
	c := &comparer{pair: p, Table: Table{Name: before.Name}}
	c.shape = newShape(p.before.Manifest, before, c.sharedFields(before, after))
	for i := range c.fields {
		if !slices.Contains(c.label, i) {
			c.columns = append(c.columns, column{index: i, allow: c.ruleFor(i)})
		}
	}
	j := &join{key: c.key, window: max(16, window/max(8, len(c.fields))), paired: c.compareRows}
	j.before = side{cursor: newCursor(p.before.dir, before, c.fields), alone: func(r row) { c.stray(&c.missing, r) }}
	defer j.before.stop()
	j.after = side{cursor: newCursor(p.after.dir, after, c.fields), alone: func(r row) { c.stray(&c.added, r) }}
	defer j.after.stop()
	if c.hasCurves {
		j.before.scout = &scout{cursor: newCursor(p.before.dir, before, c.fields), curve: c.curve}
		defer j.before.scout.stop()
	}
	if err := j.run(ctx); err != nil {
		return Table{}, err
	}
	for i, s := range []*side{&j.before, &j.after} {
		if text := s.shortfall(); text != "" {
			c.Differences = append(c.Differences, []string{"the file of OLD ", "the file of NEW "}[i]+text)
		}
	}
	c.describeStrays(c.missing, "NEW lacks")
	c.describeStrays(c.added, "only NEW has")
	if j.overflowed && c.missing.count > 0 && c.added.count > 0 {
		c.Notes = append(c.Notes, fmt.Sprintf("rows more than %s places out of step are counted as lacking in both", layout.Thousands(int64(j.window/2))))
	}
	c.describeColumns()
	return c.Table, nil
}

// sharedFields returns the columns that both tables have, and reports the others.
func (c *comparer) sharedFields(before, after output.Table) (shared []table.Field) {
	var lacking, added []string
	for _, f := range before.Columns {
		if slices.Contains(after.Columns, f) {
			shared = append(shared, table.Field(f))
		} else {
			lacking = append(lacking, f.Name)
		}
	}
	for _, f := range after.Columns {
		if i := slices.Index(lacking, f.Name); i >= 0 {
			lacking = slices.Delete(lacking, i, i+1)
			c.Differences = append(c.Differences, fmt.Sprintf("column %s has another type in NEW", f.Name))
		} else if !slices.Contains(before.Columns, f) {
			added = append(added, f.Name)
		}
	}
	if len(lacking) > 0 {
		c.Differences = append(c.Differences, "NEW lacks "+nameColumns(lacking))
	}
	if len(added) > 0 {
		c.addition(&c.Table, "only NEW has "+nameColumns(added))
	}
	return shared
}

func nameColumns(names []string) string {
	switch {
	case len(names) == 1:
		return "column " + names[0]
	case len(names) > mostNamed:
		return fmt.Sprintf("columns %s and %d more", strings.Join(names[:mostNamed], ", "), len(names)-mostNamed)
	}
	return "columns " + strings.Join(names, ", ")
}

func (c *comparer) compareRows(before, after row) {
	c.Rows++
	for i := range c.columns {
		if k := &c.columns[i]; !before.cells[k.index].equals(after.cells[k.index]) {
			c.judge(k, before, after)
		}
	}
}

// judge weighs a cell that is not the same in both rows.
func (c *comparer) judge(k *column, before, after row) {
	atol := 0.0
	if !c.exact() {
		if atol = k.allow(before, after); atol == excused || c.incidental(before) {
			k.excused++
			return
		}
	}
	if c.atol != nil {
		atol = *c.atol
	}
	x, y := before.cells[k.index].number, after.cells[k.index].number
	gap, allowed, overrun := math.Abs(x-y), math.NaN(), math.Inf(1)
	if t := c.fields[k.index].Type; (t == table.Float || t == table.Int) && gap <= math.MaxFloat64 {
		if allowed = atol + c.rtol*math.Abs(x); gap <= allowed {
			c.Used = max(c.Used, gap/allowed)
			return
		}
		// With nothing allowed, the relative difference still ranks the cells.
		overrun = gap / max(allowed, 0x1p-53*max(math.Abs(x), math.Abs(y)))
	}
	if k.differ++; overrun > k.overrun {
		k.before, k.after, k.allowed, k.overrun = before.clone(), after.clone(), allowed, overrun
	}
}

func (c *comparer) stray(s *strays, r row) {
	if !c.exact() && c.incidental(r) {
		s.excused++
	} else if s.count++; s.count == 1 {
		s.first = c.describe(r)
	}
}

func (c *comparer) describeStrays(s strays, what string) {
	if s.count > 0 {
		c.Differences = append(c.Differences, fmt.Sprintf("%s %s, the first at %s", what, layout.Count(s.count, "row"), s.first))
	}
	if s.excused > 0 {
		c.Notes = append(c.Notes, fmt.Sprintf("not counted: %s %s", what, layout.Count(s.excused, "row")))
	}
}

// describeColumns names the worst difference of each column, the worst column first.
func (c *comparer) describeColumns() {
	var uncounted, unnamed []string
	slices.SortStableFunc(c.columns, func(a, b column) int { return cmp.Compare(b.overrun, a.overrun) })
	for rank, k := range c.columns {
		name := c.fields[k.index].Name
		if k.excused > 0 {
			uncounted = append(uncounted, name)
		}
		if k.differ > 0 && rank < mostNamed {
			c.Differences = append(c.Differences, c.describeWorst(k))
		} else if k.differ > 0 {
			unnamed = append(unnamed, name)
		}
	}
	if len(unnamed) > 0 {
		c.Differences = append(c.Differences, "smaller differences in "+nameColumns(unnamed))
	}
	if len(uncounted) > 0 {
		c.Notes = append(c.Notes, "not counted: differences in "+nameColumns(uncounted))
	}
}

func (c *comparer) describeWorst(k column) string {
	f, x, y := c.fields[k.index], k.before.cells[k.index], k.after.cells[k.index]
	digits := 9
	if math.Abs(x.number-y.number) < 1e-7*math.Abs(x.number) {
		digits = -1
	}
	text := fmt.Sprintf("%s differs in %s, most at %s: %s became %s",
		f.Name, layout.Count(k.differ, "row"), c.describe(k.before), x.show(f.Type, digits), y.show(f.Type, digits))
	if math.IsNaN(k.allowed) {
		return strings.Replace(text, ", most at ", ", such as ", 1)
	}
	return text + fmt.Sprintf(" (off by %.2g, allowed %.2g)", math.Abs(x.number-y.number), k.allowed)
}

// describe names a row by its key.
func (c *comparer) describe(r row) string {
	var parts []string
	for _, i := range c.label {
		parts = append(parts, c.fields[i].Name+"="+r.cells[i].show(c.fields[i].Type, 9))
	}
	return cmp.Or(strings.Join(parts, " "), "a row")
}
