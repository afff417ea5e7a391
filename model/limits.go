package model

import (
	"fmt"
	"math"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/fault"
)

// domain is the set of values that a quantity may take.
type domain struct {
	least, most float64
	rule        string
}

var (
	finite      = &domain{-math.MaxFloat64, math.MaxFloat64, "it must be a finite number"}
	notNegative = &domain{0, math.MaxFloat64, "it must be finite and not negative"}
	positive    = &domain{math.SmallestNonzeroFloat64, math.MaxFloat64, "it must be above 0"}
	raisable    = &domain{0, math.MaxFloat64, "scaling: power cannot raise a negative rate to a fractional order"}
	unitOrder   = &domain{math.SmallestNonzeroFloat64, 1, "an order must lie in (0, 1]"}
)

type requirement struct {
	*domain
	value *expr.Node
}

// limit is a requirement on a point, with the words to report its breach.
type limit struct {
	requirement
	label string
	place fault.Place
}

func (b *builder) require(d *domain, label string, value *expr.Node, f Formula) {
	if r := (requirement{d, value}); !b.required[r] && b.err == nil {
		b.required[r] = true
		b.limits = append(b.limits, limit{r, label, f.place()})
	}
}

func (d *domain) holds(v float64) bool { return d.least <= v && v <= d.most }

// breach describes a value outside the limit.
func (l limit) breach(v float64) string { return fmt.Sprintf("%s is %g; %s", l.label, v, l.rule) }

// openLimits tests the limits that are the same at every point, and returns
// the others, inlined. Those that vary in time are left to the solver.
func (b *builder) openLimits(inline func(*expr.Node) *expr.Node) ([]limit, error) {
	var open []limit
	for _, l := range b.limits {
		switch l.value = inline(l.value); {
		case l.value.Op == expr.Const && !l.holds(l.value.Value):
			return nil, fault.At(l.place, "%s", l.breach(l.value.Value))
		case l.value.Op != expr.Const && !b.sys.Varies(l.value):
			open = append(open, l)
		}
	}
	return open, nil
}

// checkPoint reports whether a point can be solved: its orders lie in (0, 1], its
// parameters and initial values are finite, and no rate that must not be is
// negative. A Runner makes the same tests, and fails that point alone.
func (m *Model) checkPoint(values []float64) error {
	if err := m.checkCount(values); err != nil {
		return err
	}
	got := make([]float64, len(m.limits))
	expr.NewTape(m.limitValues()...).Eval(m.system.Point(values, 0), got)
	for i, l := range m.limits {
		if !l.holds(got[i]) {
			return fault.At(l.place, "%s", l.breach(got[i]))
		}
	}
	return nil
}
