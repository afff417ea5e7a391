package configs

import "github.com/fracsweep/fracsweep/internal/yamlnode"

var stabilityKeys []string

// StabilityOptions is the stability block.
type StabilityOptions struct{}

func readStability(n *yamlnode.Node, _ *Case) (StabilityOptions, error) {
	return StabilityOptions{}, n.Only(stabilityKeys...)
}
