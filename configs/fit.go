package configs

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/fracsweep/fracsweep/fitting"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

var fitKeys = []string{"starts", "method", "iterations", "seconds", "likelihood", "dispersion", "offset", "intervals", "merge"}

// strayFitKeys says where to find what users look for in the fit block.
var strayFitKeys = map[string]string{
	"weights": "it belongs under data",
	"design":  "write starts: {count: 64, design: lhs}",
	"scale":   "it belongs beside a parameter's bounds, and likelihood: lognormal fits the data on a log scale",
}

// FitOptions is a study's fit block. A sweep with data uses its Noise alone.
type FitOptions struct {
	Noise  fitting.Noise
	Search fitting.Options
	// Starts counts the starts of each fit. Case.StartingPoint gives them.
	Starts int64
	// Merge says which starts have reached the same minimum.
	Merge fitting.Closeness
	// Intervals is "profile" to profile every parameter, "wald" to profile none, or
	// empty to profile those whose Wald interval would be wider than their bounds.
	Intervals string

	starts startPlan
}

var likelihoods = []string{
	fitting.Gaussian: "gaussian", fitting.LogNormal: "lognormal",
	fitting.Poisson: "poisson", fitting.NegativeBinomial: "negative-binomial",
}

// Likelihood returns the name that a study gives the family of the Noise.
func (o *FitOptions) Likelihood() string { return likelihoods[o.Noise.Family] }

func readFit(n *yamlnode.Node, c *Case, src *sources) (FitOptions, error) {
	var o FitOptions
	for _, key := range n.Keys() {
		if mend := strayFitKeys[key]; mend != "" {
			return o, n.Get(key).Errorf("unknown key %q in %s; %s", key, n.Path, mend)
		}
	}
	if err := n.Only(fitKeys...); err != nil {
		return o, err
	}
	err := cmp.Or(
		o.readNoise(n), o.readSearch(n), o.readIntervals(n.Get("intervals")),
		o.readMerge(n.Get("merge")), o.readStarts(n.Get("starts"), c, src),
	)
	return o, err
}

func (o *FitOptions) readNoise(n *yamlnode.Node) error {
	name, err := n.Get("likelihood").Choice("gaussian", likelihoods...)
	if err != nil {
		return err
	}
	o.Noise.Family = fitting.Family(slices.Index(likelihoods, name))
	dispersion, offset := n.Get("dispersion"), n.Get("offset")
	switch {
	case dispersion != nil && o.Noise.Family != fitting.NegativeBinomial:
		return dispersion.Errorf("%s has no meaning for a %s likelihood; remove it, or set likelihood: negative-binomial", dispersion.Path, name)
	case offset != nil && o.Noise.Family != fitting.LogNormal:
		return offset.Errorf("%s has no meaning for a %s likelihood; remove it, or set likelihood: lognormal", offset.Path, name)
	}
	return cmp.Or(readPositive(dispersion, &o.Noise.Dispersion), readPositive(offset, &o.Noise.Offset))
}

func (o *FitOptions) readSearch(n *yamlnode.Node) error {
	const mostSeconds = 1e9 // well within a time.Duration
	method, err := n.Get("method").Choice("trust-region", "trust-region", "nelder-mead")
	if err != nil {
		return err
	}
	if method == "nelder-mead" {
		o.Search.Method = fitting.NelderMead
	}
	iterations, err := n.Get("iterations").IntOr(0, 1, 1e8)
	if err != nil {
		return err
	}
	var seconds float64
	err = readPositive(n.Get("seconds"), &seconds)
	o.Search.Iterations = int(iterations)
	o.Search.TimeLimit = time.Duration(math.Ceil(min(seconds, mostSeconds) * float64(time.Second)))
	return err
}

func (o *FitOptions) readIntervals(n *yamlnode.Node) error {
	items, err := n.List()
	for _, item := range items {
		kind, err := item.Choice("", "wald", "profile")
		if err != nil {
			return err
		}
		if o.Intervals != "profile" {
			o.Intervals = kind
		}
	}
	return err
}

func (o *FitOptions) readMerge(n *yamlnode.Node) error {
	return cmp.Or(
		n.Only("position", "loglik"),
		readPositive(n.Get("position"), &o.Merge.Position), readPositive(n.Get("loglik"), &o.Merge.LogLik),
	)
}

// readPositive sets a number if its key is present.
func readPositive(n *yamlnode.Node, into *float64) (err error) {
	if n == nil {
		return nil
	}
	if *into, err = n.Number(); err == nil && *into <= 0 {
		return n.Errorf("%s must be above 0, not %s", n.Path, n.Text)
	}
	return err
}

// Likelihood returns the likelihood of the case's data, which it must have.
// Predictions for it come in the order of Data.Observations.
func (c *Case) Likelihood() (*fitting.Likelihood, error) {
	var observed, weights []float64
	for _, o := range c.Data.Observations {
		observed, weights = append(observed, o.Value), append(weights, o.Weight)
	}
	return fitting.NewLikelihood(c.Fit.Noise, observed, weights)
}

// FitParameters returns Fitted as package fitting takes it.
func (c *Case) FitParameters() []fitting.Parameter {
	parameters := make([]fitting.Parameter, len(c.Fitted))
	for j, f := range c.Fitted {
		parameters[j] = fitting.Parameter{Name: f.Name, Lower: f.Lower, Upper: f.Upper, Log: f.Log}
	}
	return parameters
}
