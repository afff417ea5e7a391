// Package overlay changes a study by its variants, its datasets and --set.
package overlay

import (
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

// Merge returns the study base with over laid on it.
//
// Mappings merge key by key, and lists and single values are replaced. A key
// with no value is removed. An entry of parameters, initial or observe is
// replaced whole, unless only a part such as its guess is given, and so is a model
// that lists its states. A key displaces its rivals.
func Merge(base, over *yamlnode.Node) *yamlnode.Node {
	if over.Empty() {
		return base
	}
	return merge(base, over, nil)
}

func merge(base, over *yamlnode.Node, path []string) *yamlnode.Node {
	if !over.Is(yamlnode.Map) || !base.Is(yamlnode.Map) || replacedWhole(over, path) {
		return over
	}
	merged := base.Without()
	for _, p := range over.Pairs {
		merged = displace(merged, path, p.Key, p.Value)
	}
	position := make(map[string]int, len(merged.Pairs))
	for i, p := range merged.Pairs {
		position[p.Key] = i
	}
	var removed []string
	for _, p := range over.Pairs {
		switch i, present := position[p.Key]; {
		case p.Value.Empty() && present:
			removed = append(removed, p.Key)
		case present:
			p.Value = merge(merged.Pairs[i].Value, p.Value, append(slices.Clip(path), p.Key))
			merged.Pairs[i] = p
		default:
			merged.Pairs = append(merged.Pairs, p)
		}
	}
	return merged.Without(removed...)
}

func replacedWhole(over *yamlnode.Node, path []string) bool {
	switch len(path) {
	case 1:
		return path[0] == "model" && over.Get("states") != nil
	case 2:
		partial := len(over.Pairs) > 0 && over.Get("values") == nil && over.Get("sample") == nil && over.Get("fit") == nil &&
			(over.Get("from") == nil || over.Get("to") == nil)
		return path[0] == "observe" || (path[0] == "parameters" || path[0] == "initial") && !partial
	}
	return false
}

// rivals lists, for each block and key, the keys that say the same thing in
// another way.
var rivals = map[string]map[string][]string{
	"time": {"values": {"to", "points", "step"}, "to": {"values"}, "points": {"values", "step"}, "step": {"values", "points"}},
	"parameters.*": {
		"values": {"from", "to", "points", "step", "scale", "sample", "fit", "guess"},
		"sample": {"from", "to", "points", "step", "values", "fit", "guess"},
		"fit":    {"from", "to", "points", "step", "values", "sample"},
		"from":   {"values", "sample", "fit", "guess"},
		"to":     {"values", "sample", "fit", "guess"},
		"points": {"step"},
		"step":   {"points"},
	},
	"samples": {"file": {"count", "design"}, "count": {"file", "sheet"}, "design": {"file", "sheet"}},
	"patches": {"distances": {"coordinates"}, "coordinates": {"distances"}},
}

// displace returns the block at path without the rivals of key.
func displace(block *yamlnode.Node, path []string, key string, value *yamlnode.Node) *yamlnode.Node {
	if len(path) > 2 && (path[0] == "variants" || path[0] == "datasets") {
		path = path[2:]
	}
	name := strings.Join(path, ".")
	if len(path) == 2 && (path[0] == "parameters" || path[0] == "initial") {
		name = "parameters.*"
	}
	losers := rivals[name][key]
	if name == "solver" && key == "method" {
		losers = []string{"step"}
		if value.Text == "pece" {
			losers = []string{"tolerance"}
		}
	}
	if value.Empty() || losers == nil {
		return block
	}
	return block.Without(losers...)
}
