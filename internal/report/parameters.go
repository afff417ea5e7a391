package report

import (
	"cmp"
	"slices"

	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

// parameterSheet lists each parameter's values or range, and for which cases if they differ.
func (s *source) parameterSheet() *sheet {
	type use struct {
		name, text string
		cases      []int
	}
	var uses []*use
	found := make(map[[2]string]*use)
	note := func(c int, name, text string) {
		u := found[[2]string{name, text}]
		if u == nil {
			u = &use{name: name, text: text}
			found[[2]string{name, text}], uses = u, append(uses, u)
		}
		u.cases = append(u.cases, c)
	}
	varies := make(map[string]int)
	for i, c := range s.Cases {
		for _, p := range c.Parameters {
			varies[p.Name] = 1
			note(i, p.Name, describeRange(p))
		}
		for name, value := range c.Fixed {
			note(i, name, figure.Number(value, 7))
		}
	}
	slices.SortStableFunc(uses, func(a, b *use) int { return cmp.Or(varies[b.name]-varies[a.name], cmp.Compare(a.name, b.name)) })
	listed := newSheet("parameter", "value", "in")
	for _, u := range uses {
		name := clip(u.name)
		if symbol(name) != name {
			name += aside(symbol(name))
		}
		listed.add(name, u.text, s.nameCases(u.cases))
	}
	listed.Wraps = true
	return listed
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
