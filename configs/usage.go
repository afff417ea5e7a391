package configs

import (
	"errors"
	"strings"

	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

// usage finds what no case of a study uses. What only some use is no fault: a
// variant may well drop a rate or a state.
type usage struct {
	used     map[string]bool // false for what has only gone unused so far
	problems []problem
}

type problem struct {
	key string
	err error
}

// warning marks a problem that does not stop the study.
type warning struct{ error }

// note records that a case uses name, given at n; or, with an error, that it
// does not. What a variant gives, that variant must use.
func (u *usage) note(name string, n *yamlnode.Node, unused error) {
	key := name
	if strings.HasPrefix(n.Path, "variants.") {
		key = n.Path + " " + name
	}
	if _, seen := u.used[key]; unused == nil {
		u.used[name], u.used[key] = true, true
	} else if !seen {
		u.used[key], u.problems = false, append(u.problems, problem{key, unused})
	}
}

// noteSettings records the settings whose values reach a case.
func (u *usage) noteSettings(root *yamlnode.Node) {
	root.Walk(func(n *yamlnode.Node) {
		if n.Line == 0 {
			u.used[n.File] = true
		}
	})
}

// check returns the first problem that no case has excused.
func (u *usage) check(src *sources) error {
	for _, p := range u.problems {
		switch {
		case u.used[p.key]:
		case errors.As(p.err, new(warning)):
			src.note(p.err.Error())
		default:
			return p.err
		}
	}
	return nil
}
