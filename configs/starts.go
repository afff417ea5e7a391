package configs

import (
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/configs/internal/datafile"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
	"github.com/fracsweep/fracsweep/sweep"
)

// maxStarts bounds one fit's starts, which are held together to find their minima.
const maxStarts = 1_000_000

// startPlan is where a fit's starts come from: first the guesses, then the rows
// of a file, then a design.
type startPlan struct {
	guesses, rows int64
	columns       [][]float64 // of the file, by fitted parameter; nil where it has none
	design        sweep.Method
}

func (o *FitOptions) readStarts(n *yamlnode.Node, c *Case, src *sources) error {
	p := &o.starts
	for _, f := range c.Fitted {
		p.guesses = max(p.guesses, int64(len(f.guesses)))
	}
	count, fallback := n, int64(min(max(32, 16*len(c.Fitted)), 256))
	if n.Is(yamlnode.Map) {
		if err := p.read(n, c, src); err != nil {
			return err
		}
		count = n.Get("count")
	} else if _, err := n.NumberOr(0); err != nil && strings.Contains(n.Text, ".") {
		return n.Errorf("%s must be a count; for a file of starts write starts: {file: %s}", n.Path, n.Text)
	}
	if p.rows > 0 {
		fallback = 0
	}
	starts, err := count.IntOr(fallback, 1, maxStarts)
	o.Starts = max(starts, p.guesses+p.rows)
	if len(c.Fitted) == 0 {
		o.Starts = 1
	}
	return err
}

func (p *startPlan) read(n *yamlnode.Node, c *Case, src *sources) error {
	if err := n.Only(samplesKeys...); err != nil {
		return err
	}
	design, err := n.Get("design").Choice("sobol", "sobol", "lhs", "random")
	if err != nil {
		return err
	}
	p.design = map[string]sweep.Method{"sobol": sweep.Sobol, "lhs": sweep.LatinHypercube, "random": sweep.Random}[design]
	if n.Get("file") != nil && len(c.Fitted) > 0 {
		return p.readFile(n, c, src)
	}
	return nil
}

// readFile takes the columns that are named after fitted parameters. Others are
// left alone, so that one file serves every variant, and so does an earlier run's minima table.
func (p *startPlan) readFile(n *yamlnode.Node, c *Case, src *sources) error {
	var fitted []string
	for _, f := range c.Fitted {
		fitted = append(fitted, f.Name)
	}
	t, err := src.readTable(n, fitted...)
	if err != nil {
		return err
	}
	defer src.noteTable(t)
	name := t.File
	if len(t.Rows) > maxStarts {
		return n.Errorf("%s has %d starts, and the limit is %d", name, len(t.Rows), maxStarts)
	}
	p.columns = make([][]float64, len(c.Fitted))
	for j, f := range c.Fitted {
		column := slices.IndexFunc(t.Names, func(column string) bool { return spelled(column, fitted, t.Names) == f.Name })
		if column < 0 {
			src.warn(n.Place, "%s has no column %q, so its starts are drawn between the bounds", name, f.Name)
			continue
		}
		if p.columns[j], err = startsIn(t, column, f); err != nil {
			return err
		}
		p.rows = int64(len(t.Rows))
	}
	if p.rows == 0 {
		return n.Errorf("%s holds no starts; it needs a header that names fitted parameters, such as %s, and a row for each start", name, c.Fitted[0].Name)
	}
	return nil
}

func startsIn(t *datafile.Table, column int, f Fitted) ([]float64, error) {
	values, err := t.Filled(column)
	for row, value := range values {
		if value < f.Lower || value > f.Upper {
			return nil, fault.At(t.Place(row), "%s = %g lies outside its bounds, %g to %g; change the start or the bounds", f.Name, value, f.Lower, f.Upper)
		}
	}
	return values, err
}

// StartingPoint returns the fitted parameters' values at a start, from 0 to
// Fit.Starts-1. Every point of the design has the same starts.
func (c *Case) StartingPoint(seed uint64, start int64) []float64 {
	p := &c.Fit.starts
	given := p.guesses + p.rows
	cube := sweep.Cube{Method: p.design, Count: c.Fit.Starts - given, Seed: seed}
	index := start - given
	if index < 0 { // for parameters that a guess or the file leaves out
		cube, index = sweep.Cube{Method: p.design, Count: given, Seed: ^seed}, start
	}
	values := make([]float64, len(c.Fitted))
	cube.Point(index, values)
	for j, f := range c.Fitted {
		switch {
		case start < p.guesses && len(f.guesses) > 0:
			values[j] = f.guesses[min(int(start), len(f.guesses)-1)]
		case start == 0 && p.guesses > 0:
			values[j] = f.At(0.5)
		case start >= p.guesses && start < given && p.columns[j] != nil:
			values[j] = p.columns[j][start-p.guesses]
		default:
			values[j] = f.At(values[j])
		}
	}
	return values
}
