package configs

var stabilityKeys = []string{"starts"}

// StabilityOptions is the stability block.
type StabilityOptions struct {
	// Starts is the number of scattered starts in a row that must find no new
	// equilibrium. Zero leaves that to the analysis.
	Starts int
}

func (r *caseReader) readStability() error {
	n := r.root.Get("stability")
	if err := n.Only(stabilityKeys...); err != nil {
		return err
	}
	starts, err := n.Get("starts").IntOr(0, 1, 1_000_000)
	if err != nil {
		return err
	}
	r.Stability.Starts = int(starts)
	return placed(r.at("parameters"), r.Model.CheckStability())
}
