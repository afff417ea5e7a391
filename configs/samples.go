package configs

import (
	"maps"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/configs/internal/datafile"
	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
	"github.com/fracsweep/fracsweep/sweep"
)

var (
	samplesKeys = slices.Concat([]string{"count", "design"}, tableKeys)
	// designs is in the order of sweep's methods.
	designs = []string{"sobol", "lhs", "random"}
)

// pointsFile is a table with a row for each sample.
type pointsFile struct {
	*datafile.Table
	added map[string]bool // the parameters that only the header declares
}

func (f *pointsFile) adds(name string) bool { return f != nil && f.added[name] }

// openPoints reads a file of points, and adds its columns to the parameters.
func (r *caseReader) openPoints() error {
	n := r.root.Get("samples")
	if err := n.Only(samplesKeys...); err != nil || n.Get("file") == nil {
		return err
	}
	if err := exclude(n, "file", "count", "design"); err != nil {
		return err
	}
	known := r.mentioned()
	table, err := r.readTable(n, known...)
	if err != nil {
		return err
	}
	if !table.HasHeader {
		return fault.At(table.Place(0), "a file of points needs a first row that names the parameters")
	}
	r.listed = &pointsFile{table, map[string]bool{}}
	header := &yamlnode.Node{Place: fault.Place{File: table.File}}
	for _, name := range table.Names {
		name = spelled(name, known, table.Names)
		i := slices.IndexFunc(r.parameters, func(p parameter) bool { return p.name == name })
		switch {
		case !expr.IsName(name) || name == "t":
			r.warn(header.Place, "the column %q cannot name a parameter, so it is ignored", name)
		case i < 0:
			r.listed.added[name] = true
			r.parameters = append(r.parameters, parameter{name: name, node: header, kind: sampled})
		case i >= 0 && r.parameters[i].kind != sampled && !overrides(r.parameters[i].node):
			return r.parameters[i].node.Errorf("%s is given here and is a column of %s too; remove one of them", name, table.File)
		}
	}
	return nil
}

// mentioned lists the names that the case gives to parameters or has in its
// formulas. A fault in the model is left for compile to report.
func (r *caseReader) mentioned() []string {
	names := map[string]bool{"alpha": true}
	for _, p := range r.parameters {
		names[p.name] = true
	}
	content, _ := r.modelContent(r.root.Get("model"))
	for _, block := range []*yamlnode.Node{content, r.root.Get("parameters"), r.root.Get("initial"), r.root.Get("observe"), r.root.Get("patches").Get("travel")} {
		block.Walk(func(n *yamlnode.Node) {
			if tree, err := expr.Parse(n.Text); err == nil {
				for _, name := range expr.Names(tree) {
					names[name] = true
				}
			}
		})
	}
	states, _ := content.Get("states").Strings()
	for _, name := range slices.Concat(states, content.Get("outputs").Keys()) {
		delete(names, name)
	}
	return slices.Sorted(maps.Keys(names))
}

// spelled returns the one known name that differs from a column's only in letter
// case and has no column of its own, or else the column's.
func spelled(column string, known, columns []string) string {
	alike := slices.DeleteFunc(slices.Clone(known), func(name string) bool { return !strings.EqualFold(name, column) })
	if len(alike) == 1 && !slices.Contains(columns, alike[0]) {
		return alike[0]
	}
	return column
}

// overrides reports whether n comes from a variant, a dataset or --set.
func overrides(n *yamlnode.Node) bool {
	return n.Line == 0 || strings.HasPrefix(n.Path, "variants.") || strings.HasPrefix(n.Path, "datasets.")
}

func (r *caseReader) readSamples() (sweep.Samples, error) {
	n, varied := r.root.Get("samples"), r.ofKind(sampled)
	switch {
	case len(varied) == 0 && n.Empty():
		return sweep.Samples{}, nil
	case len(varied) == 0:
		r.usage.note("samples", n, n.Errorf("%s has nothing to vary; mark a parameter, as in beta: {sample: [1, 5]}, or name one in the header of a file of points", n.Path))
		return sweep.Samples{}, nil
	case n.Get("count") == nil && r.listed == nil:
		return sweep.Samples{}, varied[0].node.Errorf("%s is sampled, so the study needs samples: {count: 1024}, or a file of points", varied[0].name)
	}
	r.usage.note("samples", n, nil)
	if r.listed != nil {
		return r.listedSamples(varied)
	}
	if err := exclude(n, "count", tableKeys...); err != nil {
		return sweep.Samples{}, err
	}
	count, err := n.Get("count").IntOr(0, 1, maxPoints)
	if err != nil {
		return sweep.Samples{}, err
	}
	design, err := n.Get("design").Choice(designs[0], designs...)
	if err != nil {
		return sweep.Samples{}, err
	}
	ranges := make([]sweep.Range, len(varied))
	for i, p := range varied {
		ranges[i] = p.bounds
	}
	samples, err := sweep.Draw(sweep.Cube{Method: sweep.Method(slices.Index(designs, design)), Count: count, Seed: r.seed}, ranges...)
	return samples, placed(n, err)
}

func (r *caseReader) listedSamples(varied []parameter) (sweep.Samples, error) {
	names, columns := make([]string, len(varied)), make([][]float64, len(varied))
	for k, p := range varied {
		column, err := r.listed.Column(p.name)
		if err != nil {
			return sweep.Samples{}, err
		}
		if columns[k], err = r.listed.Filled(column); err != nil {
			return sweep.Samples{}, err
		}
		outside := func(x float64) bool { return x < p.bounds.Lower || x > p.bounds.Upper }
		if row := slices.IndexFunc(columns[k], outside); row >= 0 && !r.listed.adds(p.name) {
			return sweep.Samples{}, fault.At(r.listed.Place(row), "%s is %v, outside the study's bounds [%v, %v]; widen them, or remove the row", p.name, columns[k][row], p.bounds.Lower, p.bounds.Upper)
		}
		names[k] = p.name
	}
	r.noteTable(r.listed.Table)
	samples, err := sweep.Table(names, columns)
	return samples, placed(r.at("samples"), err)
}
