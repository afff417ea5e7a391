package configs

import (
	"slices"

	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

// stateColumns lists, for each task, the columns that stand beside the states.
var stateColumns = map[string][]string{
	"simulate":   {"point", "t"},
	"stability":  {"point", "equilibrium", "kind", "stable", "critical_alpha", "period"},
	"stochastic": {"point", "path", "t"},
}

// checkColumns refuses a state or an observable that has the name of another
// column. A parameter may: its column then gets an underscore.
func (r *caseReader) checkColumns() error {
	var lead []string
	if r.Dataset != "" {
		lead = append(lead, "dataset")
	}
	if r.Variant != "" {
		lead = append(lead, "variant")
	}
	if stateColumns[r.task] == nil {
		return nil
	}
	taken := slices.Concat(lead, stateColumns[r.task])
	for _, name := range r.Model.States() {
		if slices.Contains(taken, name) {
			return r.clash(r.at("model"), "state", name)
		}
	}
	for _, name := range r.Model.Observables() {
		if r.task != "stability" && (slices.Contains(taken, name) || r.hidesState(name)) {
			return r.clash(r.at("observe"), "observable", name)
		}
	}
	return nil
}

// hidesState reports whether an observable has a state's name but not its value.
func (r *caseReader) hidesState(name string) bool {
	n := r.root.Get("observe").Get(name)
	return n != nil && n.Text != name && slices.Contains(r.Model.States(), name)
}

func (r *caseReader) clash(at *yamlnode.Node, what, name string) error {
	return at.Errorf("the %s %q has the name of another column in the tables of task %s; rename it", what, name, r.task)
}
