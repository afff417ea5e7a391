package report

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/table"
)

// source reads an output folder's tables, case by case.
type source struct {
	*output.Manifest
	ctx   context.Context
	dir   string
	cases map[[2]string]int // by dataset and variant
	// labels names the leading columns dataset and variant, where the tables have them.
	labels []string
	// axes lists the parameters that have a leading column, in order.
	axes  []string
	humps humps
}

func newSource(ctx context.Context, dir string, m *output.Manifest) *source {
	s := &source{Manifest: m, ctx: ctx, dir: dir, cases: make(map[[2]string]int), humps: make(humps)}
	for i, c := range m.Cases {
		s.cases[[2]string{c.Dataset, c.Variant}] = i
		for _, p := range c.Parameters {
			if p.Kind != output.Fitted && !slices.Contains(s.axes, p.Name) {
				s.axes = append(s.axes, p.Name)
			}
		}
	}
	if slices.ContainsFunc(m.Cases, func(c output.Case) bool { return c.Dataset != "" }) {
		s.labels = append(s.labels, "dataset")
	}
	if slices.ContainsFunc(m.Cases, func(c output.Case) bool { return c.Variant != "" }) {
		s.labels = append(s.labels, "variant")
	}
	return s
}

// scan passes on a table's rows in order, in runs that belong to one case. A
// table that the run did not write has none.
func (s *source) scan(name string, each func(rows)) error {
	return s.scanWhile(name, func(r rows) bool {
		each(r)
		return true
	})
}

var errEnough = errors.New("no more rows are wanted")

// scanWhile is a scan that ends when each returns false.
func (s *source) scanWhile(name string, each func(rows) bool) error {
	t, ok := s.Table(name)
	if !ok {
		return nil
	}
	err := t.Read(s.dir, func(b *table.Batch) error {
		all := rows{source: s, batch: b, to: b.Rows()}
		if point := b.Column("point"); point != nil && point.Type == table.Int {
			all.lead = min(len(b.Columns), len(s.labels)+1+len(s.axes))
		}
		var labels [2][]string
		for i, label := range []string{"dataset", "variant"} {
			labels[i] = make([]string, all.to)
			if c := b.Column(label); slices.Contains(s.labels, label) && c != nil && c.Type == table.Text {
				labels[i] = c.Texts
			}
		}
		for r := range all.split(func(i int) bool { return labels[0][i] != labels[0][i-1] || labels[1][i] != labels[1][i-1] }) {
			if r.c, ok = s.cases[[2]string{labels[0][r.from], labels[1][r.from]}]; ok && !each(r) {
				return errEnough
			}
		}
		return s.ctx.Err()
	})
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// datasets returns the cases of each dataset.
func (s *source) datasets() (groups [][]int) {
	for i, c := range s.Cases {
		if i == 0 || c.Dataset != s.Cases[i-1].Dataset {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], i)
	}
	return groups
}

// caseName returns words such as "london, caputo".
func (s *source) caseName(c int) string { return join(", ", s.Cases[c].Dataset, s.Cases[c].Variant) }

// rows is a run of a table's rows within case c. A column that the table lacks reads as empty.
type rows struct {
	source   *source
	batch    *table.Batch
	c        int
	from, to int
	// lead counts the leading columns of a table that has points.
	lead int
}

func (r rows) len() int { return r.to - r.from }

// split cuts the run before each row, counted from the run's start, at which starts holds.
func (r rows) split(starts func(i int) bool) func(func(rows) bool) {
	return func(yield func(rows) bool) {
		part := r
		for i := 1; i <= r.len(); i++ {
			if i < r.len() && !starts(i) {
				continue
			}
			if part.to = r.from + i; !yield(part) {
				return
			}
			part.from = part.to
		}
	}
}

// byPoint cuts the run between points. A point may go on in the next run.
func (r rows) byPoint() func(func(rows) bool) {
	points := r.points()
	return r.split(func(i int) bool { return points[i] != points[i-1] })
}

// column finds one of the table's own columns.
func (r rows) column(name string, t table.Type) *table.Column {
	for i := r.lead; i < len(r.batch.Columns); i++ {
		if c := &r.batch.Columns[i]; c.Name == name && c.Type == t {
			return c
		}
	}
	return nil
}

func (r rows) floatsOf(c *table.Column) []float64 {
	if c == nil || c.Type != table.Float {
		return slices.Repeat([]float64{math.NaN()}, r.len())
	}
	return c.Floats[r.from:r.to]
}

func (r rows) intsOf(c *table.Column) []int64 {
	if c == nil || c.Type != table.Int {
		return make([]int64, r.len())
	}
	return c.Ints[r.from:r.to]
}

func (r rows) floats(name string) []float64 { return r.floatsOf(r.column(name, table.Float)) }

func (r rows) ints(name string) []int64 { return r.intsOf(r.column(name, table.Int)) }

func (r rows) points() []int64 { return r.intsOf(r.batch.Column("point")) }

func (r rows) texts(name string) []string {
	if c := r.column(name, table.Text); c != nil {
		return c.Texts[r.from:r.to]
	}
	return make([]string, r.len())
}

// truth returns a cell of a boolean column, and whether it has a value.
func (r rows) truth(name string, i int) (value, known bool) {
	c := r.column(name, table.Bool)
	if c == nil || c.Empty(r.from+i) {
		return false, false
	}
	return c.Bools[r.from+i], true
}

// axis returns the values of a swept or sampled parameter. Its column is found
// by place, since it gives up its name to any other.
func (r rows) axis(name string) []float64 {
	if a := slices.Index(r.source.axes, name); a >= 0 && len(r.source.labels)+1+a < r.lead {
		return r.floatsOf(&r.batch.Columns[len(r.source.labels)+1+a])
	}
	return r.floatsOf(nil)
}

// place returns where row i lies in its case's design.
func (r rows) place(i int) place {
	p := place{c: r.c, point: r.points()[i]}
	for _, a := range varied(&r.source.Cases[r.c]) {
		p.names, p.values = append(p.names, a.Name), append(p.values, r.axis(a.Name)[i])
	}
	return p
}

// varied lists the parameters that differ between a case's points.
func varied(c *output.Case) []output.Parameter {
	return slices.DeleteFunc(slices.Clone(c.Parameters), func(p output.Parameter) bool {
		return p.Kind == output.Fitted || c.Points < 2 || !(p.Lower < p.Upper)
	})
}

// place is a point of case c, and the values of the parameters that vary there.
type place struct {
	c      int
	point  int64
	names  []string
	values []float64
}

// String returns words such as "α = 0.9, β = 3".
func (p place) String() string {
	const most = 6
	var pairs []string
	for i, name := range p.names[:min(len(p.names), most)] {
		pairs = append(pairs, symbol(name)+" = "+number(p.values[i]))
	}
	if len(p.names) > most {
		pairs = append(pairs, "… (point "+thousands(p.point)+")")
	}
	return strings.Join(pairs, ", ")
}

// where names a place within the whole study, or returns "" if it is the only one.
func (s *source) where(p place) string { return join(", ", s.caseName(p.c), p.String()) }
