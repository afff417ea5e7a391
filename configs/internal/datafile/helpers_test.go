package datafile

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// trial is a file, how it is asked for, and what must come of it.
type trial struct {
	name, file string
	ask        Request
	use        *Use // default: one observable, cases
	// want is "time:value ..." with " | " between observables, or else refusal is
	// part of the error. A warning that the trial does not expect fails it.
	want, refusal, warning, note string
}

func key(text string) Setting { return Setting{Text: text} }

func column(text string) []Mapping { return []Mapping{{Observable: key("cases"), Column: key(text)}} }

func where(name string, values ...string) []Filter {
	return []Filter{{Column: key(name), Values: values}}
}

func observing(names ...string) *Use {
	use := &Use{Declared: true}
	for _, name := range names {
		use.Observables = append(use.Observables, Observable{Name: name})
	}
	return use
}

func show(s *Series) string {
	var words []string
	for i, o := range s.Observations {
		if i > 0 && o.Observable != s.Observations[i-1].Observable {
			words = append(words, "|")
		}
		word := fmt.Sprintf("%.10g:%.10g", s.Times[o.Time], o.Value)
		if o.Weight != 1 {
			word += fmt.Sprintf("*%g", o.Weight)
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func try(t *testing.T, trials []trial) {
	t.Helper()
	for _, c := range trials {
		t.Run(c.name, c.run)
	}
}

func (c trial) run(t *testing.T) {
	if c.use == nil {
		c.use = observing("cases")
	}
	s, err := Observe("f", []byte(c.file), c.ask, *c.use)
	switch {
	case err != nil && (c.refusal == "" || !fault.Is(err) || !strings.Contains(err.Error(), c.refusal)):
		t.Fatalf("got the error %q, want %q", err, c.want+c.refusal)
	case err != nil:
		return
	case c.refusal != "":
		t.Fatalf("got %s with the warnings %q, want the error %q", show(s), s.Warnings, c.refusal)
	case show(s) != c.want:
		t.Errorf("got %s, want %s", show(s), c.want)
	}
	has := func(texts []string, part string) bool {
		return slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(text, part) })
	}
	if has(s.Warnings, c.warning) != (c.warning != "") {
		t.Errorf("got the warnings %q, want %q", s.Warnings, c.warning)
	}
	if c.note != "" && !has(s.Notes, c.note) {
		t.Errorf("got the notes %q, want %q", s.Notes, c.note)
	}
}
