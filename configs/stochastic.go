package configs

import "github.com/fracsweep/fracsweep/internal/yamlnode"

var stochasticKeys = []string{"population", "paths"}

// StochasticOptions is the stochastic block. Its population, if given, is the
// model's value "stochastic.population".
type StochasticOptions struct{ Paths int64 }

func readStochastic(n *yamlnode.Node, _ *Case) (StochasticOptions, error) {
	if err := n.Only(stochasticKeys...); err != nil {
		return StochasticOptions{}, err
	}
	paths, err := n.Get("paths").IntOr(1000, 1, 1e9)
	return StochasticOptions{Paths: paths}, err
}
