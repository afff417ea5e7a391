package yamlnode

import (
	"errors"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// The limits of one file. Values and bytes are counted with aliases expanded.
const (
	MaxBytes  = 16 << 20
	MaxValues = 2_000_000
	MaxDepth  = 32
)

// Parse reads the one YAML document in src. An empty one gives a Null node.
func Parse(file string, src []byte) (*Node, error) {
	whole := fault.Place{File: file}
	if len(src) > MaxBytes {
		return nil, fault.At(whole, "the file is larger than the limit of %d MiB; move long tables into files of their own", MaxBytes>>20)
	}
	text, err := decode(file, src)
	if err != nil {
		return nil, err
	}
	root := &Node{Place: whole}
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, explain(file, text, err)
		}
		b := builder{file: file}
		next, err := b.node(document.Content[0], "", 0)
		switch {
		case err != nil:
			return nil, err
		case root.Empty():
			root = next
		case !next.Empty():
			return nil, fault.At(b.place(&document), `a second document starts here; remove the "---", or give it a file of its own`)
		}
	}
}

// builder copies the library's tree, expanding aliases within the limits.
type builder struct {
	file          string
	values, bytes int
}

func (b *builder) place(y *yaml.Node) fault.Place { return fault.Place{File: b.file, Line: y.Line} }

func (b *builder) count(y *yaml.Node, depth int) error {
	b.values++
	b.bytes += len(y.Value)
	switch {
	case depth > MaxDepth:
		return fault.At(b.place(y), "values are nested past the limit of %d levels, or an alias contains itself", MaxDepth)
	case b.values > MaxValues || b.bytes > 2*MaxBytes:
		return fault.At(b.place(y), "with its aliases expanded, the file is past the limit of %d values or %d MiB", MaxValues, 2*MaxBytes>>20)
	}
	return nil
}

func (b *builder) node(y *yaml.Node, path string, depth int) (*Node, error) {
	if err := b.count(y, depth); err != nil {
		return nil, err
	}
	if y.Kind == yaml.AliasNode {
		return b.node(y.Alias, path, depth+1)
	}
	n := &Node{Place: b.place(y), Path: path}
	if err := checkTyping(n, y); err != nil {
		return nil, err
	}
	switch {
	case y.Kind == yaml.MappingNode:
		n.Kind = Map
		return n, b.pairs(n, y, depth)
	case y.Kind == yaml.SequenceNode:
		n.Kind, n.Items = List, make([]*Node, len(y.Content))
		for i, item := range y.Content {
			var err error
			if n.Items[i], err = b.node(item, path, depth+1); err != nil {
				return nil, err
			}
		}
	case y.Tag != "!!null":
		n.Kind, n.Text = Scalar, strings.TrimSpace(y.Value)
	}
	return n, nil
}

// pairs fills a mapping. Entries that "<<" merges in stand where it does, and
// yield to those that are written out.
func (b *builder) pairs(n *Node, y *yaml.Node, depth int) error {
	lines := make(map[string]int, len(y.Content)/2)
	for i := 0; i < len(y.Content); i += 2 {
		key := y.Content[i]
		if key.Kind != yaml.ScalarNode {
			return fault.At(b.place(key), "a key%s is not a plain name; look for doubled braces or a missing key", within(n.Path))
		}
		if first, repeated := lines[key.Value]; repeated {
			return fault.At(b.place(key), "repeated key %q%s, first given on line %d; keep one", clip(key.Value), within(n.Path), first)
		}
		lines[key.Value] = key.Line
	}
	for i := 0; i < len(y.Content); i += 2 {
		key := y.Content[i]
		if err := b.count(key, depth); err != nil {
			return err
		}
		if key.Tag == "!!merge" {
			if err := b.merge(n, y.Content[i+1], lines, depth); err != nil {
				return err
			}
			continue
		}
		value, err := b.node(y.Content[i+1], join(n.Path, key.Value), depth+1)
		if err != nil {
			return err
		}
		if value.Kind == Null {
			value.Line = key.Line
		}
		n.Pairs = append(n.Pairs, Pair{Place: b.place(key), Key: key.Value, Value: value})
	}
	return nil
}

func (b *builder) merge(n *Node, y *yaml.Node, lines map[string]int, depth int) error {
	merged, err := b.node(y, n.Path, depth+1)
	if err != nil {
		return err
	}
	sources := []*Node{merged}
	if merged.Kind == List {
		sources = merged.Items
	}
	for _, source := range sources {
		if source.Kind != Map {
			return fault.At(b.place(y), `"<<"%s can only merge "key: value" pairs`, within(n.Path))
		}
		for _, p := range source.Pairs {
			if _, given := lines[p.Key]; !given {
				lines[p.Key] = p.Line
				n.Pairs = append(n.Pairs, p)
			}
		}
	}
	return nil
}
