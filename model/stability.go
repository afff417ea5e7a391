package model

import (
	"context"
	"errors"
	"slices"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/model/internal/equilibria"
	"github.com/fracsweep/fracsweep/model/internal/field"
)

// Stability is the long-run analysis of a model at one point.
type Stability struct {
	// R0 is the spectral radius of the next-generation matrix, or NaN where
	// there is none. The Note then says why, unless the model has no infected states.
	R0 float64
	// Indices has (p / R0) dR0/dp for each of the model's IndexedParameters, or NaN.
	Indices []float64
	// Regime is the Kind of the one stable equilibrium, "bistable" if several
	// are stable, "none" if none is, and empty if that cannot be told.
	Regime string
	// Equilibria lists the disease-free one first, then the rest by rising infection.
	Equilibria []Equilibrium
	// Note says what the analysis could not do at this point. It is usually empty.
	Note string
}

// Equilibrium is a state at which a model rests.
type Equilibrium struct {
	// Kind is "disease-free" or "endemic", or "other" for a model without infected states.
	Kind string
	// States holds NaN for a state that only accumulates and has no resting value.
	States []float64
	// Eigenvalues are the Jacobian's, by falling real part. Each conserved total
	// and each state that only accumulates gives an exact zero.
	Eigenvalues []complex128
	// Stable reports local asymptotic stability apart from those neutral
	// directions. It means nothing unless Decided is set.
	Stable, Decided bool
	// CriticalOrder is (2/pi) min |arg lambda|: the equilibrium is stable at any
	// common order below it. It is NaN if an eigenvalue that is not neutral is zero.
	CriticalOrder float64
	// Period is 2 pi / Im lambda for the least damped complex pair, or NaN if there is none.
	Period float64
}

// Analyser finds a model's equilibria, their stability and R0 at one point
// after another. It is not for concurrent use.
type Analyser struct {
	// Start is the value of t in the initial values.
	Start float64
	// Starts, if positive, adds Newton's method from scattered starts at every
	// point, until so many in a row find no new equilibrium. By default that
	// search runs only where the model hints at a need for it.
	Starts int

	model    *Model
	field    *field.Field
	analyser *equilibria.Analyser
	result   Stability

	limits       *expr.Tape
	slots, tried []float64
}

// IndexedParameters names, in alphabetical order, the parameters for which a
// Stability has Indices: all that the equations and initial values depend on.
func (m *Model) IndexedParameters() []string { return field.Parameters(m.system) }

// CheckStability says why the model has no equilibria to analyse, if it has none.
func (m *Model) CheckStability() error {
	sys := m.system
	if sys.Autonomous() {
		return nil
	}
	culprit := "an equation or a travel rate"
	used := m.IndexedParameters()
	for _, p := range sys.Parameters {
		if p.Varies && slices.Contains(used, p.Name) {
			culprit = "the parameter " + p.Name
			break
		}
	}
	return fault.At(fault.Place{}, "stability analysis does not apply to time-dependent rates, and %s depends on t; "+
		"give it a constant value, such as its mean, or follow the model in time with task: simulate", culprit)
}

// NewAnalyser returns an analyser, or the error of CheckStability.
func (m *Model) NewAnalyser() (*Analyser, error) {
	if err := m.CheckStability(); err != nil {
		return nil, err
	}
	f, shape := field.New(m.system)
	limits := make([]*expr.Node, len(m.limits))
	for i, l := range m.limits {
		limits[i] = l.value
	}
	return &Analyser{
		model: m, field: f, analyser: equilibria.New(f, shape),
		limits: expr.NewTape(limits...), slots: make([]float64, m.system.Slots()), tried: make([]float64, len(limits)),
	}, nil
}

// Analyse analyses the point with the given values of the model's inputs. The
// result and its slices are valid until the next call. An error concerns this
// point alone.
func (a *Analyser) Analyse(ctx context.Context, values []float64) (*Stability, error) {
	if err := a.checkLimits(values); err != nil {
		return nil, err
	}
	a.field.Set(values, a.Start)
	a.analyser.Starts = a.Starts
	found, err := a.analyser.Analyse(ctx)
	if err != nil {
		return nil, err
	}
	s := &a.result
	*s = Stability{R0: found.R0, Indices: found.Indices, Note: found.Notes.String(), Equilibria: s.Equilibria[:0]}
	for i := range found.Equilibria {
		e := &found.Equilibria[i]
		s.Equilibria = append(s.Equilibria, Equilibrium{
			Kind: kinds[e.Kind], States: e.States, Eigenvalues: e.Eigenvalues,
			Stable: e.Verdict == equilibria.Stable, Decided: e.Verdict != equilibria.Undecided,
			CriticalOrder: e.CriticalOrder, Period: e.Period,
		})
	}
	s.Regime = regime(s.Equilibria, found.Notes.Complete())
	return s, nil
}

// Check returns, for a small part of the cost, most errors that Analyse would:
// a value out of range, or a conserved total that no initial values fix.
func (a *Analyser) Check(values []float64) error {
	if err := a.checkLimits(values); err != nil {
		return err
	}
	a.field.Set(values, a.Start)
	return a.analyser.Applies(context.Background())
}

var kinds = [...]string{equilibria.DiseaseFree: "disease-free", equilibria.Endemic: "endemic", equilibria.Other: "other"}

func regime(list []Equilibrium, complete bool) string {
	name := "none"
	for _, e := range list {
		switch {
		case e.Stable && name != "none":
			return "bistable"
		case e.Stable:
			name = e.Kind
		case !e.Decided:
			complete = false
		}
	}
	if !complete {
		return ""
	}
	return name
}

// checkLimits is Model.checkPoint without its allocations.
func (a *Analyser) checkLimits(values []float64) error {
	if err := a.model.checkCount(values); err != nil {
		return err
	}
	for i := range a.model.system.Parameters {
		if p := &a.model.system.Parameters[i]; p.Input >= 0 {
			a.slots[p.Var.Slot] = values[p.Input]
		}
	}
	a.limits.Eval(a.slots, a.tried)
	for i, l := range a.model.limits {
		if !l.holds(a.tried[i]) {
			return errors.New(l.breach(a.tried[i]))
		}
	}
	return nil
}
