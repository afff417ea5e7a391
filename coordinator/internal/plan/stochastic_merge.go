package plan

import (
	"fmt"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
	"github.com/fracsweep/fracsweep/internal/tally"
)

// summaryCells is the size at which a batch of the summary is written.
const summaryCells = 100_000

// stochasticMerge adds up the tallies of one group of points after another.
type stochasticMerge struct {
	*stochasticPlan
	results       Results
	out           Sink
	summary       Summary
	rows, points  *table.Batch
	finals        *table.Batch // the last summary row of the first few points
	warnedOfEmpty bool

	// The group in hand.
	index      int
	c          *configs.Case
	values     []float64
	failures   map[int64]string
	extinction map[int64]float64
}

func (p *stochasticPlan) Merge(results Results, out Sink) (Summary, error) {
	l := p.layout
	m := &stochasticMerge{
		stochasticPlan: p, results: results, out: out,
		rows: table.New(l.Summary), points: table.New(l.Points), finals: table.New(l.Summary),
	}
	if slices.ContainsFunc(p.study.Cases, func(c configs.Case) bool { return c.Stochastic.Keep > 0 }) {
		if err := out.Write(table.New(l.Paths)); err != nil {
			return Summary{}, err
		}
	}
	for job := int64(0); job < p.Jobs(); job += p.cuts[m.index].jobs {
		if err := m.group(job); err != nil {
			return Summary{}, err
		}
	}
	for _, b := range []*table.Batch{m.points, m.rows} {
		if err := m.write(b, 0); err != nil {
			return Summary{}, err
		}
	}
	m.summary.Text = m.text()
	return m.summary, writeData(p.study, out)
}

// write sends a batch on if it has so many cells.
func (m *stochasticMerge) write(b *table.Batch, cells int) error {
	if b.Rows()*len(b.Columns) < cells {
		return nil
	}
	defer b.Clear()
	return m.out.Write(b)
}

// group merges the jobs that start at the given one. If a point's tallies would
// not fit in memory together, its jobs are read once for each window of times.
func (m *stochasticMerge) group(job int64) error {
	w := m.Work(job)
	m.index, m.c = w.Case, &m.study.Cases[w.Case]
	m.values = make([]float64, len(m.c.Design.Names()))
	m.failures, m.extinction = map[int64]string{}, map[int64]float64{}
	times := len(m.c.Times)
	window := times
	if m.cuts[m.index].jobs > 1 {
		bins := int64(m.layout.CellsPerTime(m.index)) * (4 + min(m.c.Stochastic.Paths, tally.MostBins))
		window = int(max(1, m.heldBins/bins))
	}
	for from := 0; from < times && len(m.failures) == 0; from += window {
		if err := m.window(job, from, min(times, from+window)); err != nil {
			return err
		}
	}
	first, count := m.stochasticPlan.points(w)
	for point := first; point < first+count; point++ {
		if err := m.addPoint(point); err != nil {
			return err
		}
	}
	return m.write(m.points, summaryCells)
}

func (m *stochasticMerge) window(firstJob int64, from, to int) error {
	width := m.layout.CellsPerTime(m.index)
	held, point := make([]tally.Tally, (to-from)*width), int64(-1)
	add := func(b *table.Batch) error {
		for row, cell := range b.Column("cell").Ints {
			if next := b.Columns[0].Ints[row]; next != point {
				if err := m.addRows(point, from, held); err != nil {
					return err
				}
				point = next
			}
			if i := int(cell) - from*width; i >= 0 && i < len(held) {
				part, err := tally.Decode(b.Columns[2].Texts[row])
				if err != nil {
					return err
				}
				held[i].Add(part)
			}
		}
		return nil
	}
	for job := range m.cuts[m.index].jobs {
		err := m.results.Read(0, firstJob+job, func(b *table.Batch) error {
			switch {
			case b.Name == layout.TalliesTable:
				return add(b)
			case b.Name == layout.FailuresTable:
				m.addFailures(b)
			case from == 0:
				return m.out.Write(b)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return m.addRows(point, from, held)
}

func (m *stochasticMerge) addFailures(b *table.Batch) {
	for row, point := range b.Column("point").Ints {
		if _, known := m.failures[point]; !known {
			m.failures[point] = b.Column("reason").Texts[row]
		}
	}
}

// addRows turns a point's tallies, from the given time on, into rows, and empties them.
func (m *stochasticMerge) addRows(point int64, k int, held []tally.Tally) error {
	defer clear(held)
	if _, failed := m.failures[point]; failed || point < 0 {
		return nil
	}
	paths := m.c.Stochastic.Paths
	if slices.ContainsFunc(held, func(t tally.Tally) bool { return t.Count() != paths }) {
		return fmt.Errorf("the results for %s do not hold each of its %d paths once", describePoint(m.c, point), paths)
	}
	m.c.Design.Values(point, m.values)
	for cells := range slices.Chunk(held, m.layout.CellsPerTime(m.index)) {
		m.extinction[point] = float64(cells[len(cells)-1].Zeros()) / float64(paths)
		row := m.layout.Row(m.rows, m.index, point, m.values).Float(m.c.Times[k])
		m.statistics(row, cells, point, k).Float(m.extinction[point])
		if k++; k == len(m.c.Times) && m.finals.Rows() < shownRows {
			m.finals.Append(m.rows, m.rows.Rows()-1, m.rows.Rows())
		}
		if err := m.write(m.rows, summaryCells); err != nil {
			return err
		}
	}
	return nil
}

func (m *stochasticMerge) statistics(row layout.Row, cells []tally.Tally, point int64, k int) layout.Row {
	for q, place := range m.layout.Places(m.index) {
		t := &tally.Tally{}
		if place >= 0 {
			t = &cells[place]
		}
		row = row.Float(t.Mean(), t.SD())
		for _, level := range layout.Quantiles {
			row = row.Float(t.Quantile(level))
		}
		if place >= 0 && math.IsNaN(t.Mean()) && !m.warnedOfEmpty {
			m.warnedOfEmpty = true
			m.summary.Warnings = append(m.summary.Warnings, fmt.Sprintf(
				"%s is not finite in some paths, first at t = %s of %s. Its summary is empty at such times.",
				slices.Concat(m.layout.States, m.layout.Observables)[q], layout.Short(m.c.Times[k]), describePoint(m.c, point)))
		}
	}
	return row
}

func (m *stochasticMerge) addPoint(point int64) error {
	m.c.Design.Values(point, m.values)
	m.summary.Points++
	if reason, failed := m.failures[point]; failed {
		m.layout.Failed(m.points, m.index, point, m.values, reason)
		if m.summary.Failed++; m.summary.Failed == 1 {
			m.summary.Warnings = append(m.summary.Warnings, fmt.Sprintf("The first failure is at %s: %s.", describePoint(m.c, point), reason))
		}
		return nil
	}
	extinction, done := m.extinction[point]
	if !done {
		return fmt.Errorf("the results hold nothing for %s", describePoint(m.c, point))
	}
	m.layout.OK(m.points, m.index, point, m.values).Float(extinction)
	return nil
}

// text shows the chance of extinction, and the observables or else the states, at the last time.
func (m *stochasticMerge) text() string {
	if m.finals.Rows() == 0 {
		return ""
	}
	heading := "At the last time"
	if int64(m.finals.Rows()) < m.summary.Points-m.summary.Failed {
		heading += fmt.Sprintf(", for the first %d points", m.finals.Rows())
	}
	columns, lead := m.finals.Columns, m.layout.Width()+1
	shown := &table.Batch{Columns: append(columns[:lead:lead], columns[len(columns)-1])}
	for _, x := range slices.Concat(m.layout.Observables, m.layout.States) {
		if len(shown.Columns) <= lead+shownColumns {
			shown.Columns = append(shown.Columns, *m.finals.Column(x + "_mean"), *m.finals.Column(x + "_sd"))
		}
	}
	paths := slices.MinFunc(m.study.Cases, func(a, b configs.Case) int { return int(a.Stochastic.Paths - b.Stochastic.Paths) }).Stochastic.Paths
	return fmt.Sprintf("%s:\n%sWith %s, the standard error of a chance is at most %.2g, and that of a mean is sd/%.4g.\n",
		heading, layout.Render(shown), layout.Count(paths, "path"), 0.5/math.Sqrt(float64(paths)), math.Sqrt(float64(paths)))
}
