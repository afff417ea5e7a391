package configs

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
	"github.com/fracsweep/fracsweep/model"
)

// modelContent returns the model that n names, or n if it is written in place.
// A built-in's name comes before a file's.
func (r *studyReader) modelContent(n *yamlnode.Node) (*yamlnode.Node, error) {
	if !n.Is(yamlnode.Scalar) {
		return n, nil
	}
	if content, known := r.models[n]; known {
		return content, nil
	}
	name := "built-in model " + n.Text
	text, builtin := model.Builtin(n.Text)
	if !builtin {
		var err error
		if name, text, err = r.read(n); err != nil && !strings.ContainsAny(n.Text, `./\`) {
			return nil, unknownModel(n)
		} else if err != nil {
			return nil, err
		}
	}
	content, err := yamlnode.Parse(name, text)
	if err != nil {
		return nil, err
	}
	if !content.Is(yamlnode.Map) || content.Get("task") != nil {
		return nil, n.Errorf(`%s is not a model file; "fracsweep models seir" prints one to copy`, name)
	}
	r.models[n], r.digests[n] = content, r.digest(content)
	return content, nil
}

func unknownModel(n *yamlnode.Node) error {
	mend := fault.Suggest(n.Text, model.Builtins())
	if mend == "" {
		mend = "; the built-in models are " + strings.Join(model.Builtins(), ", ")
	}
	return n.Errorf("there is no built-in model or file called %q%s", n.Text, mend)
}

// openModel returns the study with its model written in place.
func (r *studyReader) openModel(root *yamlnode.Node) (*yamlnode.Node, error) {
	content, err := r.modelContent(root.Get("model"))
	if content == nil {
		return root, err
	}
	return root.With("model", content), nil
}

// inlineModels returns the study with each model file that was read in place.
func (r *studyReader) inlineModels(root *yamlnode.Node) *yamlnode.Node {
	if n := root.Get("model"); r.models[n] != nil && !slices.Contains(model.Builtins(), n.Text) {
		root = root.With("model", r.models[n])
	}
	for _, key := range []string{"variants", "datasets"} {
		if overlays := root.Get(key).Without(); overlays != nil {
			for i, o := range overlays.Pairs {
				overlays.Pairs[i].Value = r.inlineModels(o.Value)
			}
			root = root.With(key, overlays)
		}
	}
	return root
}

func (r *caseReader) readDefinition() (*model.Definition, error) {
	n := r.root.Get("model")
	if !n.Is(yamlnode.Scalar) && !n.Is(yamlnode.Map) {
		return nil, r.at("model").Errorf("the study needs a model: a built-in's name (%s), a file's path, or states and equations written in place", strings.Join(model.Builtins(), ", "))
	}
	if d, known := r.definitions[n]; known {
		return d, nil
	}
	content, err := r.modelContent(n)
	if err != nil {
		return nil, err
	}
	d, err := model.ParseNode(content)
	if err == nil {
		r.definitions[n] = d
	}
	return d, err
}

func formula(n *yamlnode.Node) model.Formula {
	return model.Formula{Text: n.Text, File: n.File, Line: n.Line}
}

// readFormula reads a value that must be one expression.
func readFormula(n *yamlnode.Node) (model.Formula, error) {
	if _, err := n.Scalar(); err != nil {
		return model.Formula{}, err
	}
	return formula(n), n.CheckSpelling()
}

func (r *caseReader) readInitial() ([]model.Named, error) {
	pairs, err := r.root.Get("initial").Mapping()
	if err != nil {
		return nil, err
	}
	initial := make([]model.Named, len(pairs))
	for i, p := range pairs {
		initial[i] = model.Named{Name: p.Key, Formula: formula(p.Value)}
		if p.Value.Kind == yamlnode.Map {
			initial[i].Text = p.Key + initialSuffix
		} else if _, err := readFormula(p.Value); err != nil {
			return nil, err
		}
	}
	return initial, nil
}

// readObserve reads names with their formulas, or a list of the model's names.
func readObserve(n *yamlnode.Node) ([]model.Observable, error) {
	var observe []model.Observable
	if !n.Is(yamlnode.Map) {
		items, _ := n.List() // only a mapping is no list
		for _, item := range items {
			if !expr.IsName(item.Text) {
				return nil, item.Errorf("%s must list states, or give each formula a name, as in {cases: N*I}", n.Path)
			}
			observe = append(observe, model.Observable{Named: model.Named{Name: item.Text, Formula: formula(item)}})
		}
		return observe, nil
	}
	for _, p := range n.Pairs {
		if p.Key == "increase" {
			return nil, fault.At(p.Place, "%s needs a name for the increase, as in {cases: {increase: N*C}}", n.Path)
		}
		o, err := readObservable(p)
		if err != nil {
			return nil, err
		}
		observe = append(observe, o)
	}
	return observe, nil
}

func readObservable(p yamlnode.Pair) (model.Observable, error) {
	o, n := model.Observable{Named: model.Named{Name: p.Key}}, p.Value
	err := checkLabel(p.Place, "the name of an observable", p.Key)
	if o.Increase = n.Is(yamlnode.Map); o.Increase {
		err = cmp.Or(err, n.Only("increase"), n.Need("increase"))
		n = n.Get("increase")
	}
	if err == nil {
		o.Formula, err = readFormula(n)
	}
	return o, err
}
