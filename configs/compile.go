package configs

import (
	"cmp"
	"slices"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/model"
)

var (
	operators  = []string{"caputo", "ode", "time-change"}
	scalings   = []string{"power", "tau", "none"}
	equilibria = []string{"endemic", "disease-free", "nearest"}
)

// compile builds the case's model. A fitted parameter that this case does not
// use is dropped, as it would count against the case in AIC. An axis stays, so
// that every variant has the same points.
func (r *caseReader) compile() error {
	spec, err := r.readSpec()
	if err != nil {
		return err
	}
	if r.Model, err = model.Compile(r.withParameters(spec)); err != nil {
		return err
	}
	r.noteUsage()
	for _, note := range r.Model.Notes() {
		r.note(note)
	}
	unused := func(p parameter) bool { return r.Model.WhyUnused(p.name) != nil }
	needless := func(p parameter) bool { return unused(p) && (p.kind == fitted || r.listed.adds(p.name)) }
	if !slices.ContainsFunc(r.parameters, needless) {
		return nil
	}
	r.parameters = slices.DeleteFunc(r.parameters, func(p parameter) bool { return needless(p) || unused(p) && p.kind == fixed })
	spec.Initial = slices.DeleteFunc(spec.Initial, func(n model.Named) bool { return r.Model.WhyUnused(n.Name) != nil })
	r.Model, err = model.Compile(r.withParameters(spec))
	return err
}

// readSpec reads all that the model needs but its parameters.
func (r *caseReader) readSpec() (model.Spec, error) {
	at := r.at("parameters")
	spec := model.Spec{InitialOptional: r.task == "stability", File: at.File, Line: at.Line}
	var errs [7]error
	spec.Definition, errs[0] = r.readDefinition()
	spec.Operator, errs[1] = r.root.Get("operator").Choice("", operators...)
	spec.Scaling, errs[2] = r.root.Get("scaling").Choice("", scalings...)
	spec.Linearise, errs[3] = r.root.Get("linearise").Choice("", equilibria...)
	spec.Initial, errs[4] = r.readInitial()
	spec.Observe, errs[5] = readObserve(r.root.Get("observe"))
	spec.Patches, errs[6] = r.readPatches(r.root.Get("patches"))
	if err := cmp.Or(errs[:]...); err != nil {
		return spec, err
	}
	if n := r.root.Get("stochastic").Get("population"); n != nil {
		population, err := readFormula(n)
		spec.Also = append(spec.Also, model.Named{Name: populationName, Formula: population})
		return spec, err
	}
	return spec, nil
}

func (r *caseReader) withParameters(spec model.Spec) model.Spec {
	for _, p := range r.parameters {
		spec.Parameters = append(spec.Parameters, model.Named{Name: p.name, Formula: formula(p.node)})
	}
	for _, p := range r.inputs() {
		spec.Inputs = append(spec.Inputs, p.name)
	}
	return spec
}

// noteUsage records which parameters and initial values this case uses.
func (r *caseReader) noteUsage() {
	if initial := r.root.Get("initial"); initial != nil {
		for _, p := range initial.Pairs {
			r.usage.note("initial "+p.Key, p.Value, r.Model.WhyUnused(p.Key))
		}
	}
	for _, p := range r.parameters {
		problem := r.Model.WhyUnused(p.name)
		if problem != nil && r.listed.adds(p.name) {
			problem = warning{fault.At(p.node.Place, "the column %q is no parameter of the model, so it is ignored", p.name)}
		}
		r.usage.note("parameter "+p.name, p.node, problem)
	}
}
