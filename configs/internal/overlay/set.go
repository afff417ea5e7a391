package overlay

import (
	"errors"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

// Flag starts the file name in the place of every node that came from --set.
const Flag = "--set "

// Setting is one KEY=VALUE from the command line.
type Setting struct {
	fault.Place
	Key   string // keys joined by dots
	Value *yamlnode.Node
}

// ParseSetting reads KEY=VALUE, where VALUE is YAML.
func ParseSetting(text string) (Setting, error) {
	key, value, found := strings.Cut(text, "=")
	s := Setting{Key: strings.TrimSpace(key)}
	s.File = Flag + s.Key
	keys := strings.Split(s.Key, ".")
	switch {
	case !found || slices.Contains(keys, "") || len(keys) > yamlnode.MaxDepth:
		return s, fault.At(s.Place, "write KEY=VALUE, such as parameters.alpha=0.9")
	case strings.TrimSpace(value) == "":
		return s, fault.At(s.Place, "the value is empty; to remove the key, write %s=null", s.Key)
	}
	var err error
	if s.Value, err = yamlnode.Parse(s.File, []byte(value)); err != nil {
		if f := (*fault.Error)(nil); errors.As(err, &f) {
			f.Line = 0
		}
		return s, err
	}
	s.Value.Walk(func(n *yamlnode.Node) {
		n.Line, n.Path = 0, strings.TrimSuffix(s.Key+"."+n.Path, ".")
		for i := range n.Pairs {
			n.Pairs[i].Line = 0
		}
	})
	return s, nil
}

// Apply returns the study with the setting's value in place of what its key
// held. The value null removes the key.
func (s Setting) Apply(study *yamlnode.Node) (*yamlnode.Node, error) {
	return s.apply(study, nil, s.Key)
}

func (s Setting) apply(block *yamlnode.Node, path []string, rest string) (*yamlnode.Node, error) {
	here := strings.Join(path, ".")
	if block.Is(yamlnode.List) {
		return nil, fault.At(s.Place, "%s is a list; set all of it, as in %s=[a, b]", here, here)
	}
	if !block.Is(yamlnode.Map) {
		block = &yamlnode.Node{Place: s.Place, Kind: yamlnode.Map, Path: here}
	}
	key, rest := firstKey(block, rest)
	value := s.Value
	switch {
	case value.Empty() && block.Get(key) == nil:
		return nil, fault.At(s.Place, "there is no %q to remove%s", key, fault.Suggest(key, block.Keys()))
	case value.Empty() && rest == "":
		return block.Without(key), nil
	case rest != "":
		var err error
		if value, err = s.apply(block.Get(key), append(slices.Clip(path), key), rest); err != nil {
			return nil, err
		}
	}
	return displace(block, path, key, value).With(key, value), nil
}

// firstKey splits off the next key. One that the block has may hold dots, as
// the name of a variant can.
func firstKey(block *yamlnode.Node, keys string) (first, rest string) {
	first, rest, _ = strings.Cut(keys, ".")
	for _, p := range block.Pairs {
		if after, ok := strings.CutPrefix(keys+".", p.Key+"."); ok && len(p.Key) > len(first) {
			first, rest = p.Key, strings.TrimSuffix(after, ".")
		}
	}
	return first, rest
}
