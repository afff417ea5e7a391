// Fracsweep sweeps and fits fractional-order epidemic models, on a laptop or a
// cluster. Run "fracsweep help" for its commands.
package main

import (
	"os"

	"github.com/fracsweep/fracsweep/internal/cli"
)

func main() {
	os.Exit(cli.Main())
}
