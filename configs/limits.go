package configs

// The limits of one study, over all its cases. docs/studies.md states them.
const (
	maxCases      = 10_000
	maxPoints     = 2_000_000_000
	maxTimes      = 25_000_000     // output times, which are held in memory
	maxRows       = 20_000_000_000 // points times output times, where each is a row
	maxParameters = 20_000         // with the initial values, in one case
	maxName       = 200            // bytes in the name of a study, variant or dataset
)
