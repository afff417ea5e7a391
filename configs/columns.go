package configs

import (
	"slices"

	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

// ownColumns lists, for each task, the columns that stand beside the swept and
// sampled parameters in its tables.
var ownColumns = map[string][]string{
	"simulate":   {"point", "status", "reason"},
	"sweep":      {"point", "status", "reason"},
	"stability":  {"point", "status", "reason", "r0", "regime", "kind", "stable", "critical_alpha", "period", "equilibrium", "real", "imag"},
	"stochastic": {"point", "status", "reason", "extinction", "path"},
	"fit": {
		"start", "exit", "iterations", "solves", "minimum", "n", "k", "sse", "rmse", "loglik", "aic", "aicc", "bic", "delta_aicc", "weight",
		"parameter", "value", "std_error", "lower", "upper", "at_bound", "profile_lower", "profile_upper", "observable", "observed", "fitted",
	},
}

// stateColumns lists those that stand beside the states.
var stateColumns = map[string][]string{
	"simulate":   {"point", "t"},
	"stability":  {"point", "equilibrium", "kind", "stable", "critical_alpha", "period"},
	"stochastic": {"point", "path", "t"},
}

// checkColumns refuses a name that would give some table two columns alike.
func (r *caseReader) checkColumns() error {
	var lead []string
	if r.Dataset != "" {
		lead = append(lead, "dataset")
	}
	if r.Variant != "" {
		lead = append(lead, "variant")
	}
	taken := slices.Concat(lead, r.columnsBesideAxes())
	for _, p := range slices.Concat(r.ofKind(swept), r.ofKind(sampled)) {
		if slices.Contains(taken, p.name) {
			return r.clash(p.node, "parameter", p.name)
		}
	}
	if stateColumns[r.task] == nil {
		return nil
	}
	taken = slices.Concat(lead, stateColumns[r.task])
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

func (r *caseReader) columnsBesideAxes() []string {
	columns := slices.Clone(ownColumns[r.task])
	if r.task == "sweep" && r.Data != nil {
		columns = append(columns, "n", "sse", "loglik", "aic", "aicc", "bic")
	}
	suffixes := map[string][]string{
		"simulate":   {""},
		"sweep":      {"_peak", "_peak_time", "_final"},
		"stochastic": {"", "_mean", "_sd", "_q05", "_q50", "_q95"},
	}
	for _, name := range r.Model.Observables() {
		for _, suffix := range suffixes[r.task] {
			columns = append(columns, name+suffix)
		}
	}
	return columns
}

// hidesState reports whether an observable has a state's name but not its value.
func (r *caseReader) hidesState(name string) bool {
	n := r.root.Get("observe").Get(name)
	return n != nil && n.Text != name && slices.Contains(r.Model.States(), name)
}

func (r *caseReader) clash(at *yamlnode.Node, what, name string) error {
	return at.Errorf("the %s %q has the name of another column in the tables of task %s; rename it", what, name, r.task)
}
