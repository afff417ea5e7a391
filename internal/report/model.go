package report

import (
	"cmp"
	"html"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

// orders returns the distinct orders of a case's derivatives, as they are written.
func orders(c *output.Case) (found []string) {
	for _, equation := range c.Equations {
		left, _, ok := strings.Cut(equation, " = ")
		order := "1"
		if end := strings.LastIndex(left, " "); strings.HasPrefix(left, "D^") && end > 0 {
			order = left[len("D^"):end]
		}
		if ok && !slices.Contains(found, order) {
			found = append(found, order)
		}
	}
	return found
}

func isOrder(c *output.Case, name string) bool {
	return name == "alpha" || slices.Contains(orders(c), name)
}

// compartment is one of the model's states, and its copy in each patch.
type compartment struct {
	name     string
	states   []string
	infected bool
}

// compartments groups a case's states, which come patch by patch within each.
func compartments(c *output.Case) (all []compartment) {
	for states := range slices.Chunk(c.States, max(1, len(c.Patches))) {
		name := states[0]
		if len(c.Patches) > 0 {
			name = strings.TrimSuffix(name, "_"+c.Patches[0])
		}
		all = append(all, compartment{name, states, slices.Contains(c.Infected, name)})
	}
	return all
}

// infectedFirst lists the states, the infected ones first. Of those the last
// leads, since models list the latent stages before the infectious.
func infectedFirst(c *output.Case) []string {
	var infected, others []string
	for _, of := range compartments(c) {
		if of.infected {
			infected = slices.Concat(of.states, infected)
		} else {
			others = append(others, of.states...)
		}
	}
	return append(infected, others...)
}

// derived lists the observables that are not simply states.
func derived(c *output.Case) []string {
	return slices.DeleteFunc(slices.Clone(c.Observables), func(name string) bool { return slices.Contains(c.States, name) })
}

func timeAxis(c *output.Case) figure.Axis { return figure.Axis{Label: cmp.Or(c.Clock, "time")} }

// system is a set of equations, and the cases that solve it.
type system struct {
	Cases     string
	Meaning   string
	Equations []markup
	// More counts the equations that are not shown.
	More int

	key   string
	names []string
}

// systems returns the distinct sets of equations.
func (s *source) systems() (all []*system) {
	const mostSystems, mostEquations = 6, 32
	for i := range s.Cases {
		c := &s.Cases[i]
		key := c.Operator + strings.Join(c.Equations, "\n")
		k := slices.IndexFunc(all, func(y *system) bool { return y.key == key })
		if k < 0 && len(all) < mostSystems {
			y := &system{key: key, Meaning: meaning(c), More: max(0, len(c.Equations)-mostEquations)}
			for _, equation := range c.Equations[:len(c.Equations)-y.More] {
				y.Equations = append(y.Equations, typeset(equation))
			}
			k, all = len(all), append(all, y)
		}
		if name := clip(cmp.Or(c.Variant, c.Dataset)); k >= 0 && !slices.Contains(all[k].names, name) {
			all[k].names = append(all[k].names, name)
		}
	}
	for _, y := range all {
		if len(all) > 1 {
			y.Cases = list(y.names)
		}
	}
	return all
}

func meaning(c *output.Case) string {
	var text string
	switch {
	case c.Operator == "time-change":
		text = "These ordinary equations are read at the time s = t^α/Γ(1 + α), so they have no memory."
	case !slices.Equal(orders(c), []string{"1"}):
		text = "D is Caputo's derivative, of the order above it, which at 1 is the ordinary one."
		if c.Times > 0 {
			text += " Its memory starts at t = " + number(c.Start) + "."
		}
	}
	if len(c.Patches) > 0 {
		text = join(" ", text, "Arrivals and departures are the travel between "+count(len(c.Patches), "place")+".")
	}
	return text
}

var tokenPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?s)[\pL_][\pL\pN_]*|\d+\.?\d*(?:e[-+]?\d+)?|.`)
})

// typeset writes an equation with Greek letters and raised exponents.
func typeset(equation string) markup {
	const longest = 1000
	if letters := []rune(equation); len(letters) > longest {
		equation = string(letters[:longest]) + "…"
	}
	if !strings.Contains(equation, " = ") {
		return markup(html.EscapeString(equation))
	}
	var out strings.Builder
	typesetTokens(&out, tokenPattern().FindAllString(equation, -1))
	return markup(out.String())
}

func typesetTokens(out *strings.Builder, tokens []string) {
	for i := 0; i < len(tokens); i++ {
		token := tokens[i]
		if n := exponentLength(tokens[i+1:]); token == "^" && n > 0 {
			exponent := tokens[i+1 : i+1+n]
			if exponent[0] == "(" {
				exponent = exponent[1 : n-1]
			}
			out.WriteString("<sup>")
			typesetTokens(out, exponent)
			out.WriteString("</sup>")
			i += n
			continue
		}
		stem, subscript, _ := strings.Cut(token, "_")
		switch {
		case token == "*":
			out.WriteString("·")
		case token == "-":
			out.WriteString("−")
		case i+1 < len(tokens) && tokens[i+1] == "(": // A function keeps its name.
			out.WriteString(html.EscapeString(token))
		case stem != "" && subscript != "":
			out.WriteString(html.EscapeString(symbol(stem)) + "<sub>" + html.EscapeString(subscript) + "</sub>")
		default:
			out.WriteString(html.EscapeString(symbol(token)))
		}
	}
}

// exponentLength counts the tokens of a name, a number or a bracket that is a
// whole exponent. It is 0 for anything else, which keeps its ^.
func exponentLength(tokens []string) int {
	n, depth := 0, 0
	for n < len(tokens) && (n == 0 || depth > 0) {
		depth += strings.Count(tokens[n], "(") - strings.Count(tokens[n], ")")
		n++
	}
	if n == 0 || depth != 0 || tokens[0] == "-" || n < len(tokens) && (tokens[n] == "(" || tokens[n] == "^") {
		return 0
	}
	return n
}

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
