package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/internal/layout"
)

// contest says which fits compete. Fits are numbered case by case, and within a
// case by point. Two compete if they have the same dataset and observations,
// and agree on each parameter that all the dataset's variants sweep.
type contest struct {
	groups  [][]int // the fits of each group, in order
	groupOf []int   // by fit
	// levels ranks the cases of each dataset, so that one that contains another has the higher level.
	levels []int
	// split means that some dataset's variants differ in their observations.
	split bool
}

func newContest(study *configs.Study) *contest {
	t := &contest{}
	for rest := study.Cases; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].Dataset == rest[0].Dataset {
			n++
		}
		t.addLevels(rest[:n])
		t.addGroups(rest[:n])
		rest = rest[n:]
	}
	return t
}

// addLevels ranks variants by their number of fitted parameters, and then by the room between the bounds.
func (t *contest) addLevels(variants []configs.Case) {
	type size struct {
		k    int
		room float64
	}
	sizes := make([]size, len(variants))
	for i, c := range variants {
		sizes[i].k = len(c.Fitted)
		for _, f := range c.Fitted {
			sizes[i].room += math.Log(f.Upper - f.Lower)
		}
	}
	order := func(a, b size) int { return cmp.Or(cmp.Compare(a.k, b.k), cmp.Compare(a.room, b.room)) }
	distinct := slices.Compact(slices.SortedFunc(slices.Values(sizes), order))
	for _, s := range sizes {
		t.levels = append(t.levels, slices.Index(distinct, s))
	}
}

func (t *contest) addGroups(variants []configs.Case) {
	shared := variants[0].Design.Names()
	for _, c := range variants {
		names := c.Design.Names()
		shared = slices.DeleteFunc(shared, func(name string) bool { return !slices.Contains(names, name) })
	}
	known := make(map[string]int)
	for i := range variants {
		c := &variants[i]
		data := slices.IndexFunc(variants, func(other configs.Case) bool { return sameObservations(c, &other) })
		t.split = t.split || data > 0
		places, values := layout.Places(shared, c.Design.Names()), make([]float64, len(c.Design.Names()))
		for point := range c.Design.Len() {
			c.Design.Values(point, values)
			key := fmt.Append(nil, data)
			for _, place := range places {
				key = fmt.Appendf(key, " %.12g", values[place])
			}
			t.join(known, string(key))
		}
	}
}

// join puts the next fit in the group with the given key.
func (t *contest) join(known map[string]int, key string) {
	group, ok := known[key]
	if !ok {
		group, known[key] = len(t.groups), len(t.groups)
		t.groups = append(t.groups, nil)
	}
	t.groups[group] = append(t.groups[group], len(t.groupOf))
	t.groupOf = append(t.groupOf, group)
}

func sameObservations(a, b *configs.Case) bool {
	return slices.EqualFunc(a.Data.Observations, b.Data.Observations, func(x, y configs.Observation) bool { return x.Value == y.Value })
}
