package model

import (
	"embed"
	"io/fs"
	"math"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

// fileVersion is the newest version of the model file that this build reads.
const fileVersion = 1

//go:embed builtin/*.yaml
var builtin embed.FS

// Builtins lists the names of the built-in models, in alphabetical order.
func Builtins() []string {
	files, _ := fs.Glob(builtin, "builtin/*.yaml") // the pattern is well formed
	for i, file := range files {
		files[i] = strings.TrimSuffix(strings.TrimPrefix(file, "builtin/"), ".yaml")
	}
	slices.Sort(files)
	return files
}

// Builtin returns the file of a built-in model, for Parse or to copy and edit.
func Builtin(name string) (yaml []byte, ok bool) {
	yaml, err := builtin.ReadFile("builtin/" + name + ".yaml")
	return yaml, err == nil
}

var fileKeys = []string{"version", "name", "description", "source", "states", "parameters", "rates", "scaling",
	"infected", "flows", "equations", "infections", "orders", "outputs"}

// Parse reads a model file. The file's name serves only to place errors.
func Parse(file string, yaml []byte) (*Definition, error) {
	n, err := yamlnode.Parse(file, yaml)
	if err != nil {
		return nil, err
	}
	return ParseNode(n)
}

// ParseNode reads a model that is written inside a study. It serves package
// configs; other programs use Parse.
func ParseNode(n *yamlnode.Node) (*Definition, error) {
	version, err := n.Get("version").IntOr(fileVersion, 1, math.MaxInt32)
	if err != nil {
		return nil, err
	}
	if version > fileVersion {
		return nil, n.Get("version").Errorf("the model is of version %d, and this fracsweep reads up to version %d; install a newer one", version, fileVersion)
	}
	if err := n.Only(fileKeys...); err != nil {
		return nil, err
	}
	var r reader
	d := &Definition{
		Name: r.prose(n.Get("name")), Description: r.prose(n.Get("description")), Source: r.prose(n.Get("source")),
		States: r.list(n.Get("states")), Infected: r.list(n.Get("infected")), Rates: r.list(n.Get("rates")),
		Flows: r.flows(n.Get("flows")), Parameters: r.parameters(n.Get("parameters")),
		Equations: r.named(n.Get("equations")), Infections: r.named(n.Get("infections")),
		Orders: r.named(n.Get("orders")), Outputs: r.named(n.Get("outputs")),
		places: map[string]fault.Place{"": n.Place},
	}
	d.Scaling, err = n.Get("scaling").Choice("", scalings...)
	if r.keep(err); r.err != nil {
		return nil, r.err
	}
	for _, p := range n.Pairs {
		d.places[p.Key] = p.Place
	}
	if err := d.check(); err != nil {
		return nil, err
	}
	return d, nil
}

// reader reads the parts of a model file and keeps the first error.
type reader struct{ err error }

func (r *reader) keep(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *reader) text(n *yamlnode.Node) string {
	text, err := n.StringOr("")
	r.keep(err)
	return text
}

// prose is text for people, which may be left blank.
func (r *reader) prose(n *yamlnode.Node) string {
	if n.Empty() {
		return ""
	}
	return r.text(n)
}

func (r *reader) list(n *yamlnode.Node) []string {
	list, err := n.Strings()
	r.keep(err)
	return list
}

func (r *reader) formula(n *yamlnode.Node) Formula {
	if n == nil {
		return Formula{}
	}
	f := Formula{Text: r.text(n), File: n.File, Line: n.Line}
	_, err := f.parse(n.Path)
	r.keep(err)
	return f
}

func (r *reader) named(n *yamlnode.Node) []Named {
	pairs, err := n.Mapping()
	r.keep(err)
	var list []Named
	for _, p := range pairs {
		list = append(list, Named{p.Key, r.formula(p.Value)})
	}
	return list
}

func (r *reader) flows(n *yamlnode.Node) []Flow {
	items, err := n.List()
	r.keep(err)
	end := func(n *yamlnode.Node) string {
		if n.Empty() {
			return ""
		}
		return r.text(n)
	}
	var flows []Flow
	for _, item := range items {
		r.keep(item.Only("from", "to", "rate"))
		r.keep(item.Need("rate"))
		flows = append(flows, Flow{end(item.Get("from")), end(item.Get("to")), r.formula(item.Get("rate"))})
	}
	return flows
}

func (r *reader) parameters(n *yamlnode.Node) []Parameter {
	pairs, err := n.Mapping()
	r.keep(err)
	var list []Parameter
	for _, p := range pairs {
		v := p.Value
		if v.Is(yamlnode.Scalar) {
			r.keep(v.Errorf("a model only describes its parameters; give the value of %s in the study's parameters, or write {default: ...}", p.Key))
		}
		r.keep(v.Only("meaning", "unit", "default"))
		list = append(list, Parameter{p.Key, r.prose(v.Get("meaning")), r.prose(v.Get("unit")), r.formula(v.Get("default"))})
	}
	return list
}
