package plan

import (
	"slices"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/fitting"
	"github.com/fracsweep/fracsweep/internal/fitwork"
)

// fitOutcome is all that a run found for one fit. Only one is in memory at a time.
type fitOutcome struct {
	*fitState
	standing
	of        *configs.Case
	merge     fitting.Closeness
	starts    []fitting.Result
	minima    []fitMinimum
	estimates []fitEstimate // for each fitted parameter
	reply     *fitwork.Reply
}

// standing is a fit's place among its rivals.
type standing struct {
	n, k int
	fitting.Criteria
	delta, weight float64
}

type fitMinimum struct {
	fitting.Result
	starts []int
}

// standings ranks every fit within its group.
func (p *fitPlan) standings() ([]standing, error) {
	all := make([]standing, len(p.fits))
	var likelihood *fitting.Likelihood
	for i, f := range p.fits {
		c := &p.study.Cases[f.c]
		if f.point == 0 {
			var err error
			if likelihood, err = c.Likelihood(); err != nil {
				return nil, err
			}
		}
		n, k := likelihood.Len(), len(c.Fitted)+likelihood.OwnParameters()
		all[i] = standing{n: n, k: k, Criteria: fitting.NewCriteria(f.best.LogLik, n, k)}
	}
	for _, members := range p.groups {
		criteria := make([]float64, len(members))
		for m, i := range members {
			criteria[m] = all[i].AICc
		}
		deltas, weights := fitting.AkaikeWeights(criteria)
		for m, i := range members {
			all[i].delta, all[i].weight = deltas[m], weights[m]
		}
	}
	return all, nil
}

func (p *fitPlan) outcome(f *fitState, s standing, results Results) (*fitOutcome, error) {
	o := &fitOutcome{fitState: f, standing: s, of: &p.study.Cases[f.c], merge: p.merge[f.c]}
	var err error
	if o.starts, err = p.readStarts(f, results); err != nil || !f.solved() {
		return o, err
	}
	if o.reply, err = p.readReply(f, f.polished, results); err != nil {
		return nil, err
	}
	o.findMinima()
	for j, q := range o.of.FitParameters() {
		e := newFitEstimate(q, o.reply.Uncertainty.Estimates[j], f.best.Values[j])
		e.order = o.of.Fitted[j].Order
		o.estimates = append(o.estimates, e)
	}
	return o, p.readProfiles(o, results)
}

// findMinima groups the starts. The polished fit stands for the start that it
// came from, or else for the minimum that it shares with none.
func (o *fitOutcome) findMinima() {
	ends, polished := slices.Clone(o.starts), len(o.starts)
	if o.origin == "" {
		polished = bestStart(ends)
		ends[polished] = o.best
	} else {
		ends = append(ends, o.best)
	}
	ends[polished].Exit = fitting.Converged
	for _, members := range fitting.Minima(o.of.FitParameters(), ends, o.merge) {
		if !slices.Contains(members, polished) {
			o.minima = append(o.minima, fitMinimum{ends[members[0]], members})
			continue
		}
		// The solver's error may put a start a hair ahead of the polished fit, which still comes first.
		members = slices.DeleteFunc(members, func(i int) bool { return i == len(o.starts) })
		o.minima = slices.Insert(o.minima, 0, fitMinimum{o.best, members})
	}
}

// reached counts the starts whose fit is as good as the best, wherever they ended.
func (o *fitOutcome) reached() int {
	if !o.solved() {
		return 0
	}
	count := 0
	for _, end := range o.starts {
		if o.merge.Tied(end.Score, o.best.Score) {
			count++
		}
	}
	return max(count, len(o.minima[0].starts))
}

// reported returns the estimates, and after them the dispersion if that was estimated too.
func (o *fitOutcome) reported() []fitEstimate {
	if o.k == len(o.estimates) {
		return o.estimates
	}
	dispersion := newFitEstimate(fitting.Parameter{Name: "dispersion"}, o.reply.Uncertainty.Dispersion, o.best.Dispersion)
	return append(slices.Clip(o.estimates), dispersion)
}
