package report

import (
	"cmp"
	"slices"

	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

// use is a name's value, and the cases in which it has it.
type use struct {
	name, text string
	cases      []int
}

// uses gathers them in the order in which they come.
type uses struct {
	all   []*use
	found map[[2]string]*use
}

func (u *uses) note(c int, name, text string) {
	key := [2]string{name, text}
	if u.found == nil {
		u.found = make(map[[2]string]*use)
	}
	if u.found[key] == nil {
		u.found[key] = &use{name: name, text: text}
		u.all = append(u.all, u.found[key])
	}
	u.found[key].cases = append(u.found[key].cases, c)
}

// useSheet says for which cases a value holds, if they differ.
func (s *source) useSheet(of uses, headings ...string) *sheet {
	listed := newSheet(append(headings, "in")...)
	for _, u := range of.all {
		name := clip(u.name)
		if symbol(name) != name {
			name += aside(symbol(name))
		}
		listed.add(name, u.text, s.nameCases(u.cases))
	}
	listed.Wraps = true
	return listed
}

// parameterSheet lists each parameter's value or range, with those that vary first.
func (s *source) parameterSheet() *sheet {
	var u uses
	varies := make(map[string]int)
	for i, c := range s.Cases {
		for _, p := range c.Parameters {
			varies[p.Name] = 1
			u.note(i, p.Name, describeRange(p))
		}
		for name, value := range c.Fixed {
			u.note(i, name, figure.Number(value, 7))
		}
	}
	slices.SortStableFunc(u.all, func(a, b *use) int { return cmp.Or(varies[b.name]-varies[a.name], cmp.Compare(a.name, b.name)) })
	return s.useSheet(u, "parameter", "value")
}

// formulaSheet lists what the equations leave open, with the forms of one name together.
func (s *source) formulaSheet() *sheet {
	var u uses
	first := make(map[string]int)
	for i, c := range s.Cases {
		for _, f := range c.Formulas {
			if u.note(i, f.Name, f.Text); first[f.Name] == 0 {
				first[f.Name] = len(u.all)
			}
		}
	}
	slices.SortStableFunc(u.all, func(a, b *use) int { return first[a.name] - first[b.name] })
	return s.useSheet(u, "name", "formula")
}

func describeRange(p output.Parameter) string {
	text := number(p.Lower) + " to " + number(p.Upper)
	switch {
	case p.Lower == p.Upper:
		return figure.Number(p.Lower, 7)
	case p.Kind == output.Grid:
		text = count(p.Values, "value") + " from " + text
	default:
		text = p.Kind + " within " + text
	}
	if p.Log {
		text += ", on a log scale"
	}
	return text
}

// nameCases names some cases by their variants or datasets if that says it all, and returns "" for all of them.
func (s *source) nameCases(cases []int) string {
	if len(cases) == len(s.Cases) {
		return ""
	}
	for _, name := range []func(int) string{
		func(c int) string { return s.Cases[c].Variant }, func(c int) string { return s.Cases[c].Dataset }, s.caseName,
	} {
		var names []string
		chosen, covered := make(map[string]bool), 0
		for _, c := range cases {
			if !chosen[name(c)] {
				chosen[name(c)], names = true, append(names, name(c))
			}
		}
		for c := range s.Cases {
			if chosen[name(c)] {
				covered++
			}
		}
		if covered == len(cases) {
			return list(names)
		}
	}
	return ""
}
