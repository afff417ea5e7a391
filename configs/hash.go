package configs

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

// digest hashes a tree in a form that ignores how it was typed: the order of
// its top-level keys and the spelling of its numbers.
func (s *sources) digest(root *yamlnode.Node) string {
	h := sha256.New()
	byKey := func(a, b yamlnode.Pair) int { return strings.Compare(a.Key, b.Key) }
	sorted := &yamlnode.Node{Kind: yamlnode.Map, Pairs: slices.SortedFunc(slices.Values(root.Pairs), byKey)}
	s.canonical(h, sorted, false)
	return hex.EncodeToString(h.Sum(nil))
}

// canonical writes n so that different trees never give the same bytes. Where
// text is compared as text, as with the labels in a data file, 01 is not 1.
func (s *sources) canonical(w io.Writer, n *yamlnode.Node, verbatim bool) {
	if digest, named := s.digests[n]; named {
		fmt.Fprintf(w, "@%s", digest)
		return
	}
	text := n.Text
	if x, err := strconv.ParseFloat(text, 64); err == nil && !verbatim {
		text = strconv.FormatFloat(x, 'g', -1, 64)
	}
	fmt.Fprintf(w, "(%d %q", n.Kind, text)
	for _, item := range n.Items {
		s.canonical(w, item, verbatim)
	}
	for _, p := range n.Pairs {
		fmt.Fprintf(w, "%q", p.Key)
		if p.Key == "model" && p.Value.Is(yamlnode.Map) && !verbatim {
			fmt.Fprintf(w, "@%s", s.digest(p.Value)) // as if it were in a file
			continue
		}
		s.canonical(w, p.Value, verbatim || slices.Contains([]string{"data", "names", "seed", "sheet"}, p.Key))
	}
	fmt.Fprint(w, ")")
}
