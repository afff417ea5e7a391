package yamlnode

import (
	"bytes"
	"fmt"
	"slices"

	"go.yaml.in/yaml/v3"
)

// With returns a copy of the mapping n in which key has the given value. A key
// that was there keeps its position.
func (n *Node) With(key string, value *Node) *Node {
	changed := &Node{Place: value.Place, Kind: Map}
	if n != nil {
		changed.Place, changed.Path, changed.Pairs = n.Place, n.Path, slices.Clone(n.Pairs)
	}
	pair := Pair{Place: value.Place, Key: key, Value: value}
	if i := slices.IndexFunc(changed.Pairs, func(p Pair) bool { return p.Key == key }); i >= 0 {
		changed.Pairs[i] = pair
	} else {
		changed.Pairs = append(changed.Pairs, pair)
	}
	return changed
}

// Without returns a copy of the mapping n that lacks the keys.
func (n *Node) Without(keys ...string) *Node {
	if n == nil {
		return nil
	}
	changed := *n
	changed.Pairs = slices.DeleteFunc(slices.Clone(n.Pairs), func(p Pair) bool { return slices.Contains(keys, p.Key) })
	return &changed
}

// Walk calls visit on n and on everything in it, parents first.
func (n *Node) Walk(visit func(*Node)) {
	if n == nil {
		return
	}
	visit(n)
	for _, item := range n.Items {
		item.Walk(visit)
	}
	for _, p := range n.Pairs {
		p.Value.Walk(visit)
	}
}

// Format writes n as YAML that Parse reads back to the same tree.
func (n *Node) Format() (string, error) {
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	root := n.library()
	root.Style &^= yaml.FlowStyle
	if err := encoder.Encode(root); err != nil {
		return "", fmt.Errorf("writing YAML: %w", err)
	}
	err := encoder.Close()
	return text.String(), err
}

// library converts n, putting lists of scalars and short mappings on one line.
func (n *Node) library() *yaml.Node {
	const shortMapping = 4
	y := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle}
	switch n.Kind {
	case Null:
		return &yaml.Node{Kind: yaml.ScalarNode, Value: "null"}
	case Scalar:
		return scalar(n.Text)
	case Map:
		y.Kind = yaml.MappingNode
	}
	for _, item := range n.Items {
		y.Content = append(y.Content, item.library())
		if item.Kind > Scalar {
			y.Style = 0
		}
	}
	for _, p := range n.Pairs {
		value := p.Value.library()
		y.Content = append(y.Content, scalar(p.Key), value)
		if p.Value.Kind == Map || p.Value.Kind == List && value.Style == 0 || len(n.Pairs) > shortMapping {
			y.Style = 0
		}
	}
	return y
}

func scalar(text string) *yaml.Node {
	y := &yaml.Node{Kind: yaml.ScalarNode, Value: text}
	if slices.Contains([]string{"", "~", "null", "Null", "NULL", "<<"}, text) || curly(text) || unclosed(text) {
		y.Style = yaml.DoubleQuotedStyle
	}
	return y
}
