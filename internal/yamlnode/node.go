// Package yamlnode reads YAML as a tree that keeps the case, order and line of
// everything in it. A scalar stays the text that was typed, so y and n are
// names and 010 is ten; the reader of each key says what it expects there.
//
// A nil *Node stands for a key that is absent. Get, Keys, Mapping, List and
// Strings treat it, and a key with no value, as empty. Every error is a fault.
package yamlnode

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// Kind says which of a node's fields holds its content.
type Kind int

// The kinds of node.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

// Node is a value in a YAML file. Nodes are shared, and so never changed.
type Node struct {
	fault.Place
	Kind  Kind
	Path  string // the keys that lead here, joined by dots; the items of a list share its path
	Text  string
	Items []*Node
	Pairs []Pair
}

// Pair is one entry of a mapping. Its place is that of the key.
type Pair struct {
	fault.Place
	Key   string
	Value *Node
}

// Is reports whether n is present and of the given kind.
func (n *Node) Is(k Kind) bool { return n != nil && n.Kind == k }

// Empty reports whether n is absent or has no value.
func (n *Node) Empty() bool { return n == nil || n.Kind == Null }

// Errorf returns a fault at n. The message should name n.Path itself.
func (n *Node) Errorf(format string, args ...any) error {
	if n == nil {
		return fault.At(fault.Place{}, format, args...)
	}
	return fault.At(n.Place, format, args...)
}

// Find returns the entry of a mapping with the given key.
func (n *Node) Find(key string) (Pair, bool) {
	if n != nil {
		for _, p := range n.Pairs {
			if p.Key == key {
				return p, true
			}
		}
	}
	return Pair{}, false
}

// Get returns the value of key, or nil when n is not a mapping that has it.
func (n *Node) Get(key string) *Node {
	p, _ := n.Find(key)
	return p.Value
}

// Keys lists the keys of a mapping in the order of the file.
func (n *Node) Keys() []string {
	if n == nil {
		return nil
	}
	keys := make([]string, len(n.Pairs))
	for i, p := range n.Pairs {
		keys[i] = p.Key
	}
	return keys
}

// Mapping returns the entries of a mapping whose keys are the user's to choose.
func (n *Node) Mapping() ([]Pair, error) {
	if n.Empty() {
		return nil, nil
	}
	if n.Kind != Map {
		return nil, n.expected(`"key: value" pairs`)
	}
	return n.Pairs, nil
}

// Only checks that n is a mapping with no keys but the known ones.
func (n *Node) Only(known ...string) error {
	list := func() string { return "; the keys here are " + strings.Join(known, ", ") }
	pairs, err := n.Mapping()
	if err != nil {
		return fmt.Errorf("%w%s", err, list())
	}
	for _, p := range pairs {
		if slices.Contains(known, p.Key) {
			continue
		}
		mend := cmp.Or(fault.Suggest(p.Key, known), list())
		if meant := synonyms[strings.ToLower(p.Key)]; slices.Contains(known, meant) {
			mend = fmt.Sprintf("; did you mean %q?", meant)
		}
		return fault.At(p.Place, "unknown key %q%s%s", clip(p.Key), within(n.Path), mend)
	}
	return nil
}

// synonyms gives our key or value for what other tools call it. It comes before the
// nearest spelling, as steps is a count and step is not.
var synonyms = map[string]string{
	"steps": "points", "n": "points", "num": "points", "count": "points", "by": "step", "dt": "step", "h": "step",
	"start": "from", "min": "from", "end": "to", "stop": "to", "max": "to", "bounds": "fit",
	"params": "parameters", "compartments": "states", "variables": "states", "init": "initial", "observables": "observe",
	"maxiter": "iterations", "maxtime": "seconds", "time_limit": "seconds", "timeout": "seconds", "algorithm": "method",
	"tol": "tolerance", "rtol": "tolerance", "reltol": "tolerance",
	"fminsearch": "nelder-mead", "simplex": "nelder-mead", "fmincon": "trust-region", "lsqnonlin": "trust-region", "fde12": "pece", "abm": "pece",
	"log": "lognormal", "negbin": "negative-binomial", "nbinom": "negative-binomial", "normal": "gaussian", "latin": "lhs",
}

// Need checks that the mapping n has each of the keys.
func (n *Node) Need(keys ...string) error {
	for _, key := range keys {
		if n.Get(key) == nil {
			return n.Errorf("%s needs the key %q", n.name(), key)
		}
	}
	return nil
}

// List returns the items of a list. A lone scalar is a list of one.
func (n *Node) List() ([]*Node, error) {
	switch {
	case n.Empty():
		return nil, nil
	case n.Kind == Scalar:
		return []*Node{n}, nil
	case n.Kind == Map:
		return nil, n.expected("a list, such as [a, b]")
	}
	return n.Items, nil
}

func (n *Node) name() string {
	if n == nil || n.Path == "" {
		return "the file"
	}
	return n.Path
}

func (n *Node) expected(what string) error {
	switch {
	case n.Empty():
		return n.Errorf("%s has no value; it must be %s", n.name(), what)
	case n.Kind == List:
		return n.Errorf("%s must be %s, not a list", n.name(), what)
	case n.Kind == Map:
		return n.Errorf(`%s must be %s, not "key: value" pairs`, n.name(), what)
	}
	return n.Errorf("%s must be %s, not %q", n.name(), what, clip(n.Text))
}

func within(path string) string {
	if path == "" {
		return ""
	}
	return " in " + path
}

func join(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + clip(key)
}

// clip shortens a user's text for a message.
func clip(s string) string {
	const longest = 80
	if len(s) <= longest {
		return s
	}
	return strings.ToValidUTF8(s[:longest], "") + "..."
}
