package datafile

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// source is where the values of one observable stand.
type source struct {
	Observable
	index   int // in Use.Observables
	rows    []int
	value   *formula // nil where rows are counted, or the layout is wide
	weight  *formula // nil for equal weights
	reports []report
}

// hasValueColumns reports whether observables are found by the names of columns.
func (r *Request) hasValueColumns() bool { return !r.Wide && r.Combine != Count }

// findSources pairs observables with columns and rows.
func (o *observer) findSources(rows []int) error {
	for _, m := range o.Columns {
		if err := o.checkMapping(m); err != nil {
			return err
		}
	}
	var without []string
	for i, obs := range o.use.Observables {
		m, ok := o.mappingFor(obs.Name)
		if !ok {
			without = append(without, obs.Name)
			continue
		}
		s, err := o.newSource(m, rows)
		if err != nil {
			return err
		}
		s.Observable, s.index = obs, i
		o.sources = append(o.sources, s)
	}
	switch {
	case len(o.sources) == 0 && !o.hasValueColumns():
		return fault.At(o.Place, "the data could be any of %s; name one, as in columns: {%s: {}}, or keep one in observe", list(without), without[0])
	case len(o.sources) == 0:
		return fault.At(o.Place, "no column of %s is named after an observable: it has %s, and the study observes %s; pair them, as in columns: {%s: %s}",
			o.table.File, list(o.table.Names), list(without), without[0], o.table.Names[len(o.table.Names)-1])
	case len(without) > 0 && o.use.Declared:
		o.table.warn(0, "there are no data for %s", list(without))
	}
	return o.findWeights()
}

// splitPatch takes cases_London apart. The patch is empty if the name has none.
func (o *observer) splitPatch(name string) (base, patch string) {
	base = name
	for _, p := range o.use.Patches {
		if b, ok := strings.CutSuffix(name, "_"+p); ok && len(p) > len(patch) {
			base, patch = b, p
		}
	}
	return base, patch
}

// bases returns the observables' names without their patches.
func (o *observer) bases() []string {
	var bases []string
	for _, obs := range o.use.Observables {
		base, _ := o.splitPatch(obs.Name)
		bases = addOnce(bases, base)
	}
	return bases
}

func (o *observer) checkMapping(m Mapping) error {
	var known []string
	for _, obs := range o.use.Observables {
		known = append(known, obs.Name)
	}
	name := m.Observable.Text
	switch {
	case m.Column.Text != "" && !o.hasValueColumns():
		return fault.At(m.Column.Place, "%s takes no column with layout: wide or combine: count; choose its rows, as in %s: {where: {...}}", name, name)
	case slices.Contains(known, name):
		return nil
	case !slices.Contains(o.bases(), name):
		return fault.At(m.Observable.Place, "%q is not an observable; the study observes %s%s", name, list(known), fault.Suggest(name, known))
	case o.Patch.Text == "":
		return fault.At(m.Observable.Place, "%s has a value in each patch; name one, as in %s_%s, or set patch to the column that holds the patches' names",
			name, name, o.use.Patches[0])
	}
	return nil
}

// mappingFor returns an observable's mapping, given or by default.
func (o *observer) mappingFor(name string) (Mapping, bool) {
	given := func(name string) int {
		return slices.IndexFunc(o.Columns, func(m Mapping) bool { return m.Observable.Text == name })
	}
	base, patch := o.splitPatch(name)
	byRow := o.Patch.Text != ""
	if !byRow {
		base = name
	}
	var m Mapping
	i := given(name)
	if i < 0 {
		i = given(base)
	}
	if i >= 0 {
		m = o.Columns[i]
	}
	if m.Column.Text == "" && o.hasValueColumns() {
		m.Column = Setting{o.defaultColumn(base), cmp.Or(m.Observable.Place, o.Place)}
	}
	if byRow && patch != "" && !slices.ContainsFunc(m.Where, o.filtersPatch) {
		label, ok := o.patchLabel(patch)
		if !ok {
			return m, false
		}
		m.Where = append(slices.Clone(m.Where), Filter{Column: o.Patch, Values: label})
	}
	switch {
	case i >= 0:
		m.Column.Text = cmp.Or(m.Column.Text, base)
		return m, true
	case byRow && patch == "":
		return m, false
	case !o.hasValueColumns():
		return m, len(o.Columns) == 0 && (len(o.use.Observables) == 1 || byRow && len(o.bases()) == 1)
	}
	// Where all states are observed, a list of columns is the list of those to use.
	return m, m.Column.Text != "" && (o.use.Declared || len(o.Columns) == 0)
}

func (o *observer) filtersPatch(f Filter) bool { return fold(f.Column.Text) == fold(o.Patch.Text) }

// patchLabel returns the cells of the patch column that name a patch.
func (o *observer) patchLabel(patch string) ([]string, bool) {
	labels := namingPlace(o.patchLabels, patch)
	return labels, len(labels) > 0
}

// namingPlace returns the labels that spell a patch's name.
func namingPlace(labels []string, patch string) []string {
	return slices.DeleteFunc(slices.Clone(labels), func(label string) bool { return PlaceKey(label) != PlaceKey(patch) })
}

// PlaceKey is what the spellings of one place share: "King's Lynn" and KingsLynn.
func PlaceKey(label string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) {
			return r
		}
		return -1
	}, fold(label))
}

// defaultColumn returns the name under which the file holds an observable, or "".
func (o *observer) defaultColumn(name string) string {
	t := o.table
	if slices.Contains(t.Names, name) {
		return name
	}
	if column := t.Find(name); column >= 0 && t.HasHeader && position(name) == 0 {
		// Column S belongs to the state S, not also to an observable s.
		taken := slices.ContainsFunc(o.use.Observables, func(obs Observable) bool { return obs.Name == t.Names[column] })
		if !taken && column != t.Find(o.Time.Text) {
			return name
		}
	}
	if _, patch := o.splitPatch(name); patch != "" && len(o.bases()) == 1 {
		if names := namingPlace(t.Names, patch); len(names) == 1 {
			return names[0]
		} else if len(names) > 1 {
			return patch // the exact name wins, or else the doubt is reported
		}
	}
	return ""
}

func (o *observer) newSource(m Mapping, rows []int) (s source, err error) {
	if s.rows, err = o.table.filter(rows, m.Where); err != nil {
		return s, err
	}
	if o.hasValueColumns() {
		if s.value, err = o.table.formula(m.Column, o.Missing); err != nil {
			return s, err
		}
	}
	return s, nil
}

// findWeights gives each source its weights. Those of cases_London are the ones
// given for it, else those for cases.
func (o *observer) findWeights() (err error) {
	var known []string
	for i := range o.sources {
		s := &o.sources[i]
		base, _ := o.splitPatch(s.Name)
		known = addOnce(addOnce(known, base), s.Name)
		weights := o.Weights
		for _, name := range []string{base, s.Name} {
			if k := slices.IndexFunc(o.WeightsOf, func(w Weighting) bool { return w.Observable.Text == name }); k >= 0 {
				weights = o.WeightsOf[k].Weights
			}
		}
		if weights.Text != "" {
			if s.weight, err = o.table.formula(weights, o.Missing); err != nil {
				return err
			}
		}
	}
	for _, w := range o.WeightsOf {
		if name := w.Observable.Text; !slices.Contains(known, name) {
			return fault.At(w.Observable.Place, "%q has weights but no data; there are data for %s%s", name, list(known), fault.Suggest(name, known))
		}
	}
	return nil
}
