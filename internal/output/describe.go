package output

import (
	"math"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/build"
	"github.com/fracsweep/fracsweep/sweep"
)

// Case describes the study under one dataset and one variant, so that the
// tables can be drawn without the study's files.
type Case struct {
	Dataset string `json:"dataset,omitempty"`
	Variant string `json:"variant,omitempty"`
	Points  int64  `json:"points"`
	// Parameters lists those that vary: the grid's axes, slowest first, then the
	// sampled ones, then the fitted ones.
	Parameters  []Parameter `json:"parameters,omitempty"`
	States      []string    `json:"states"`
	Observables []string    `json:"observables,omitempty"`
	Patches     []string    `json:"patches,omitempty"`
	// Infected lists the model's infected states, without their patches.
	Infected []string `json:"infected,omitempty"`
	// Fixed holds the parameters that have one value at every point and time.
	Fixed     map[string]float64 `json:"fixed,omitempty"`
	Operator  string             `json:"operator"`
	Scaling   string             `json:"scaling"`
	Equations []string           `json:"equations,omitempty"`
	// Formulas completes the equations: observables, initial values, travel and computed parameters.
	Formulas     []Formula `json:"formulas,omitempty"`
	Start        float64   `json:"start"`
	Times        int       `json:"times"`
	Observations int       `json:"observations,omitempty"`
	// Likelihood names what the observations were scored by.
	Likelihood string `json:"likelihood,omitempty"`
	// Clock says what the data's times count, such as "week" or "days from 2020-03-01".
	Clock string `json:"clock,omitempty"`
	// Skipped counts the empty and NA values that were left out of the data.
	Skipped int `json:"skipped,omitempty"`
	// Tolerance is the solver's, unless it takes a fixed step.
	Tolerance float64 `json:"tolerance,omitempty"`
}

// Formula is a definition, as text for a reader.
type Formula struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// The ways in which a Parameter varies.
const (
	Grid    = "grid"
	Sampled = "sampled"
	Fitted  = "fitted"
)

// Parameter is a parameter that varies within a case.
type Parameter struct {
	Name string `json:"name"`
	Kind string `json:"kind"`
	// Values is the length of a grid's axis.
	Values int64   `json:"values,omitempty"`
	Lower  float64 `json:"lower"`
	Upper  float64 `json:"upper"`
	Log    bool    `json:"log,omitempty"`
}

// NewManifest returns the part of a manifest that is known before a run. The
// caller adds Format, Jobs, Tables and Summary.
func NewManifest(study *configs.Study) (*Manifest, error) {
	resolved, err := study.Resolved()
	if err != nil {
		return nil, err
	}
	m := &Manifest{
		Version: Version, Name: study.Name, Task: study.Task, Hash: study.Hash(), Seed: study.Seed,
		Study: resolved, Set: study.Settings(), Build: build.Current(), StudyWarnings: study.Warnings,
	}
	for _, f := range study.Files() {
		m.Files = append(m.Files, File(f))
	}
	for i := range study.Cases {
		m.Cases = append(m.Cases, describeCase(&study.Cases[i]))
	}
	return m, nil
}

func describeCase(c *configs.Case) Case {
	d := Case{
		Dataset: c.Dataset, Variant: c.Variant, Points: c.Design.Len(), Parameters: describeDesign(c.Design),
		States: c.Model.States(), Observables: c.Model.Observables(), Start: c.Start, Times: len(c.Times),
		Operator: c.Model.Operator(), Scaling: c.Model.Scaling(), Equations: c.Model.Equations(), Tolerance: c.Solver.Tolerance,
		Patches: c.Model.Patches(), Infected: c.Model.Definition().Infected, Fixed: make(map[string]float64),
	}
	for _, name := range c.Model.Parameters() {
		if value, ok := c.Model.Value(name, nil); ok && !math.IsNaN(value) && !math.IsInf(value, 0) {
			d.Fixed[name] = value
		}
	}
	for _, f := range c.Model.Formulas() {
		d.Formulas = append(d.Formulas, Formula{f.Name, f.Text})
	}
	for _, f := range c.Fitted {
		d.Parameters = append(d.Parameters, Parameter{Name: f.Name, Kind: Fitted, Lower: f.Lower, Upper: f.Upper, Log: f.Log})
	}
	if c.Data != nil {
		d.Observations, d.Skipped, d.Clock = len(c.Data.Observations), c.Data.Skipped, c.Data.Clock
		d.Likelihood = c.Fit.Likelihood()
	}
	return d
}

func describeDesign(design *sweep.Design) []Parameter {
	var parameters []Parameter
	axes := design.Axes()
	for k, name := range design.Names() {
		p := Parameter{Name: name, Kind: Sampled, Log: design.Log(k)}
		p.Lower, p.Upper = design.Extent(k)
		if k < len(axes) {
			p.Kind, p.Values = Grid, axes[k].Len()
		}
		parameters = append(parameters, p)
	}
	return parameters
}
