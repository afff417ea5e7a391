package configs

import (
	"slices"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
	"github.com/fracsweep/fracsweep/sweep"
)

var scales = []string{"linear", "log"}

// readAxis reads {values}, or {from, to} with points or step.
func readAxis(name string, n *yamlnode.Node) (sweep.Axis, error) {
	log, err := readLog(n)
	if err != nil {
		return sweep.Axis{}, err
	}
	if n.Get("values") != nil {
		return readList(name, n, "from", "to", "points", "step")
	}
	if err := n.Need("from", "to"); err != nil {
		return sweep.Axis{}, err
	}
	from, err := n.Get("from").Number()
	if err != nil {
		return sweep.Axis{}, err
	}
	to, err := n.Get("to").Number()
	if err != nil {
		return sweep.Axis{}, err
	}
	return readSpacing(name, n, from, to, log)
}

func readLog(n *yamlnode.Node) (bool, error) {
	scale, err := n.Get("scale").Choice("linear", scales...)
	return scale == "log", err
}

func readList(name string, n *yamlnode.Node, rivals ...string) (sweep.Axis, error) {
	if err := exclude(n, "values", rivals...); err != nil {
		return sweep.Axis{}, err
	}
	values, err := n.Get("values").Numbers()
	if err != nil {
		return sweep.Axis{}, err
	}
	axis, err := sweep.List(name, values...)
	return axis, placed(n, err)
}

// readSpacing reads the points or step between two ends.
func readSpacing(name string, n *yamlnode.Node, from, to float64, log bool) (sweep.Axis, error) {
	if err := exclude(n, "points", "step"); err != nil {
		return sweep.Axis{}, err
	}
	if given := n.Get("points"); given != nil {
		points, err := given.IntOr(0, 1, maxPoints)
		if err != nil {
			return sweep.Axis{}, err
		}
		spacing := sweep.Linear
		if log {
			spacing = sweep.Logarithmic
		}
		axis, err := spacing(name, from, to, points)
		return axis, placed(n, err)
	}
	if log {
		return sweep.Axis{}, n.Errorf("%s needs points, as a log scale has no fixed step", n.Path)
	}
	if n.Get("step") == nil {
		return sweep.Axis{}, n.Errorf("%s needs points or step", n.Path)
	}
	step, err := n.Get("step").Number()
	if err != nil {
		return sweep.Axis{}, err
	}
	axis, err := sweep.Stepped(name, from, to, step)
	if err == nil && axis.Len() == 1 && from != to {
		return axis, n.Errorf("%s.step is longer than the span from %v to %v; it is the gap between values, and points is their number", n.Path, from, to)
	}
	return axis, placed(n, err)
}

// readRange reads the bounds under key, and their scale.
func readRange(name string, n *yamlnode.Node, key string) (sweep.Range, error) {
	log, err := readLog(n)
	if err != nil {
		return sweep.Range{}, err
	}
	given := n.Get(key)
	if !given.Is(yamlnode.List) || len(given.Items) != 2 {
		return sweep.Range{}, given.Errorf("%s must be two bounds, such as [0.1, 1]", given.Path)
	}
	bounds, err := given.Numbers()
	if err != nil {
		return sweep.Range{}, err
	}
	r := sweep.Range{Name: name, Lower: bounds[0], Upper: bounds[1], Log: log}
	return r, placed(given, r.Check())
}

// exclude refuses a mapping that has both key and one of its rivals.
func exclude(n *yamlnode.Node, key string, rivals ...string) error {
	if n.Get(key) == nil {
		return nil
	}
	for _, p := range n.Pairs {
		if p.Key != key && slices.Contains(rivals, p.Key) {
			return fault.At(p.Place, "%s has both %q and %q, which do not go together; remove one", n.Path, key, p.Key)
		}
	}
	return nil
}

// placed turns an error that has no place, or nil, into a fault at n.
func placed(n *yamlnode.Node, err error) error {
	if err == nil {
		return nil
	}
	return n.Errorf("%s: %v", n.Path, err)
}
