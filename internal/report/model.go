package report

import (
	"cmp"
	"slices"
	"strings"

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
