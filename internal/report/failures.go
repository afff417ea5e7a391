package report

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/fracsweep/fracsweep/internal/layout"
)

const failedStatus = layout.StatusFailed

// failures counts failed points by reason. Reasons that differ only in their numbers are one.
type failures struct {
	kinds  []failure
	others int64
}

type failure struct {
	pattern, reason string
	first           place
	points          int64
}

func (f *failures) see(r rows) {
	const mostKinds = 10
	reasons := r.texts("reason")
	for i, status := range r.texts("status") {
		if status != failedStatus {
			continue
		}
		pattern := withoutNumbers(reasons[i])
		if k := slices.IndexFunc(f.kinds, func(k failure) bool { return k.pattern == pattern }); k >= 0 {
			f.kinds[k].points++
		} else if len(f.kinds) < mostKinds {
			f.kinds = append(f.kinds, failure{pattern, strings.Clone(reasons[i]), r.place(i), 1})
		} else {
			f.others++
		}
	}
}

func withoutNumbers(text string) string {
	var pattern strings.Builder
	for word := range strings.FieldsSeq(text) {
		if first := []rune(strings.TrimLeft(word, "(-+.") + " ")[0]; !unicode.IsDigit(first) {
			pattern.WriteString(word)
		}
	}
	return pattern.String()
}

// showFailures says how many points failed, and lists the reasons.
func (d *document) showFailures(f *failures) {
	if len(f.kinds) == 0 {
		return
	}
	s := newSheet(">points", "the first of them", "its reason")
	slices.SortStableFunc(f.kinds, func(a, b failure) int { return cmp.Compare(b.points, a.points) })
	for _, k := range f.kinds {
		s.add(thousands(k.points), cmp.Or(d.where(k.first), "the only point"), k.reason)
	}
	if f.others > 0 {
		s.add(thousands(f.others), "", "other reasons")
	}
	s.Wraps = true
	d.show("Failed points", "They have no results. The columns status and reason give each of them.", s)
}
