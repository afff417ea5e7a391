package configs

// checkLinearise refuses, at the key's own line, a model that can have no
// equilibrium of the kind asked for. A point that happens to have none fails alone.
func (r *caseReader) checkLinearise() error {
	n := r.root.Get("linearise")
	if n == nil {
		return nil
	}
	if _, err := r.Model.NewRunner(r.Solver); err != nil {
		return n.Errorf("%v", err)
	}
	return nil
}
