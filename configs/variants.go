package configs

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/configs/internal/overlay"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

// readCases reads the study under each dataset and then each variant, so that
// a variant's "alpha: 1" holds whatever a dataset says.
func (r *studyReader) readCases(root *yamlnode.Node) ([]Case, error) {
	datasets, err := readOverlays(root.Get("datasets"))
	if err != nil {
		return nil, err
	}
	variants, err := readOverlays(root.Get("variants"))
	if err != nil {
		return nil, err
	}
	if n := len(datasets) * len(variants); n > maxCases {
		return nil, root.Errorf("datasets times variants makes %d cases, past the limit of %d; split the study", n, maxCases)
	}
	var cases []Case
	for _, dataset := range datasets {
		base, err := r.lay(root, dataset.Value)
		if err != nil {
			return nil, err
		}
		first := len(cases)
		for _, variant := range variants {
			c, err := r.readVariant(base, dataset.Key, variant)
			if err != nil {
				return nil, fmt.Errorf("%w%s", err, naming(dataset.Key, variant.Key))
			}
			if cases = append(cases, c); r.task != "simulate" && !sameData(&cases[first], &c) {
				return nil, fault.At(variant.Place, "variants %q and %q have different data, so they cannot be ranked; list them under datasets", variants[0].Key, variant.Key)
			}
		}
	}
	if r.task == "fit" && !slices.ContainsFunc(cases, func(c Case) bool { return len(c.Fitted) > 0 }) {
		if err := r.usage.check(r.sources); err != nil {
			return nil, err
		}
		return nil, root.Get("task").Errorf("task fit has nothing to fit; give a parameter bounds, such as beta: {fit: [0.1, 10]}, or score fixed values with task: sweep")
	}
	return cases, r.usage.check(r.sources)
}

func (r *studyReader) readVariant(base *yamlnode.Node, dataset string, variant yamlnode.Pair) (Case, error) {
	root, err := r.lay(base, variant.Value)
	if err != nil {
		return Case{}, err
	}
	c := caseReader{studyReader: r, root: root, Case: Case{Dataset: dataset, Variant: variant.Key}}
	err = c.read()
	return c.Case, err
}

// readOverlays returns the named overlays, or one that has no name and changes
// nothing.
func readOverlays(n *yamlnode.Node) ([]yamlnode.Pair, error) {
	overlays, err := n.Mapping()
	if err != nil || len(overlays) == 0 {
		return []yamlnode.Pair{{}}, err
	}
	for _, o := range overlays {
		if err := checkLabel(o.Place, "each name in "+n.Path, o.Key); err != nil {
			return nil, err
		}
		for _, p := range o.Value.Pairs {
			if slices.Contains(wholeStudyKeys, p.Key) {
				return nil, fault.At(p.Place, "%q holds for the whole study, so %s cannot set it", p.Key, o.Value.Path)
			}
		}
		if err := o.Value.Only(caseKeys...); err != nil {
			return nil, err
		}
	}
	return overlays, nil
}

// lay merges an overlay into a study. One that changes part of a named model
// needs that model's content.
func (r *studyReader) lay(base, over *yamlnode.Node) (*yamlnode.Node, error) {
	if m := over.Get("model"); m.Is(yamlnode.Map) && m.Get("states") == nil {
		var err error
		if base, err = r.openModel(base); err != nil {
			return nil, err
		}
	}
	return overlay.Merge(base, over), nil
}

func naming(dataset, variant string) string {
	var parts []string
	if dataset != "" {
		parts = append(parts, "dataset "+dataset)
	}
	if variant != "" {
		parts = append(parts, "variant "+variant)
	}
	if parts == nil {
		return ""
	}
	return " (" + strings.Join(parts, ", ") + ")"
}

// sameData reports whether two cases have the same observed values, whichever
// observables and clock they are matched with.
func sameData(a, b *Case) bool {
	values := func(c *Case) (v []float64) {
		if c.Data != nil {
			for _, o := range c.Data.Observations {
				v = append(v, o.Value)
			}
		}
		slices.Sort(v)
		return v
	}
	return a == b || slices.Equal(values(a), values(b))
}
