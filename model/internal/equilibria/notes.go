package equilibria

import "strings"

// Notes is a set of remarks on what an analysis left undone.
type Notes uint16

const (
	noDiseaseFree Notes = 1 << iota
	imported
	unsettled
	noInfections
	relapse
	noNextGeneration
	otherRest
	notSmooth
	noIndices
	marginal
	ordersUntested
	incomplete
	unaccounted
	continuum
	tooMany
	noneFound
)

var noteTexts = []string{
	"no R0: without infection the population comes to no feasible equilibrium",
	"no R0: infection appears even when nobody is infected, so there is no disease-free equilibrium",
	"no R0: the disease-free equilibrium is unstable even without infection",
	"no R0: the model does not say which terms are new infections, so give them under infections",
	"no R0: a state that is not listed under infected leads back to infection, as by relapse, so list it there",
	"no R0: the next-generation matrix needs new infections that are not negative, and infected states that empty without them",
	"without infection the population has several stable states, and initial values are needed to say which one R0 is for",
	"the rates have no finite derivative at an equilibrium, so it has no eigenvalues",
	"R0 is zero or is not differentiable here, so some indices are empty",
	"an eigenvalue lies on the edge of the stable region, where linearisation cannot decide stability",
	"stability was not tested: the orders are unequal and too many states interact",
	"a branch of endemic states could not be followed to its end, so equilibria may be missing",
	"the states can grow without bound, or else an equilibrium is missing",
	"equilibria with a zero eigenvalue may form a continuum, and only one of them is listed",
	"there are too many equilibria to list them all",
	"no equilibrium was found",
}

// String joins the remarks with semicolons.
func (n Notes) String() string {
	var texts []string
	for i, text := range noteTexts {
		if n&(1<<i) != 0 {
			texts = append(texts, text)
		}
	}
	return strings.Join(texts, "; ")
}

// Complete reports whether the search for equilibria ran to its end.
func (n Notes) Complete() bool { return n&(incomplete|continuum|tooMany) == 0 }
