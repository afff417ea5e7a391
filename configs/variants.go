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
	datasets, err := readOverlays(root, "datasets")
	if err != nil {
		return nil, err
	}
	variants, err := readOverlays(root, "variants")
	if err != nil {
		return nil, err
	}
	if n := len(datasets) * len(variants); n > maxCases {
		return nil, root.Errorf("datasets times variants makes %d cases, past the limit of %d; split the study", n, maxCases)
	}
	root = root.Without("datasets", "variants")
	var cases []Case
	for _, dataset := range datasets {
		first := len(cases)
		for _, variant := range variants {
			c, err := r.readCase(root, dataset, variant)
			if err != nil {
				// A fault that the last case shares is the study's own.
				_, last := r.readCase(root, datasets[len(datasets)-1], variants[len(variants)-1])
				if len(cases) == 0 && last != nil && last.Error() == err.Error() {
					return nil, err
				}
				return nil, fmt.Errorf("%w (%s)", err, naming(dataset.Key, variant.Key))
			}
			if cases = append(cases, c); r.task != "simulate" && !sameData(&cases[first], &c) {
				return nil, fault.At(variant.Place, "variants %q and %q have different data, so they cannot be ranked; list them under datasets", variants[0].Key, variant.Key)
			}
		}
	}
	if err := r.usage.check(r.sources); err != nil {
		return nil, err
	}
	if r.task == "fit" && !slices.ContainsFunc(cases, func(c Case) bool { return len(c.Fitted) > 0 }) {
		return nil, root.Get("task").Errorf("task fit has nothing to fit; give a parameter bounds, such as beta: {fit: [0.1, 10]}, or score fixed values with task: sweep")
	}
	return cases, nil
}

func (r *studyReader) readCase(root *yamlnode.Node, dataset, variant yamlnode.Pair) (Case, error) {
	for _, over := range []*yamlnode.Node{dataset.Value, variant.Value} {
		var err error
		if root, err = r.lay(root, over); err != nil {
			return Case{}, err
		}
	}
	r.usage.noteSettings(root)
	c := caseReader{studyReader: r, root: root, Case: Case{Dataset: dataset.Key, Variant: variant.Key}}
	err := c.read()
	return c.Case, err
}

// readOverlays returns the named overlays, or one that has no name and changes
// nothing.
func readOverlays(root *yamlnode.Node, key string) ([]yamlnode.Pair, error) {
	n := root.Get(key)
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
			if block := blockWith(root, p.Key); block != "" {
				return nil, fault.At(p.Place, "unknown key %q in %s; did you mean %s: {%[1]s: ...}?", p.Key, o.Value.Path, block)
			}
		}
		if err := o.Value.Only(caseKeys...); err != nil {
			return nil, err
		}
	}
	return overlays, nil
}

// layKey lets the variants of a dataset share its nodes, and so what was read
// from them.
type layKey struct{ base, over *yamlnode.Node }

// lay merges an overlay into a study. One that changes part of a named model
// needs that model's content.
func (r *studyReader) lay(base, over *yamlnode.Node) (*yamlnode.Node, error) {
	if m := over.Get("model"); m.Is(yamlnode.Map) && m.Get("states") == nil {
		var err error
		if base, err = r.openModel(base); err != nil {
			return nil, err
		}
	}
	key := layKey{base, over}
	if r.laid[key] == nil {
		r.laid[key] = overlay.Merge(base, over)
	}
	return r.laid[key], nil
}

func naming(dataset, variant string) string {
	var parts []string
	if dataset != "" {
		parts = append(parts, "dataset "+dataset)
	}
	if variant != "" {
		parts = append(parts, "variant "+variant)
	}
	return strings.Join(parts, ", ")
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
