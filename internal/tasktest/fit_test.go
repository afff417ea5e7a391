package tasktest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/distuv"
)

// decay is a study, less its task and data, whose solution is size*halfOrderDecay(rate, t).
const decay = `model: {states: [y], equations: {y: -rate*y}}
parameters: {alpha: 0.5, rate: {fit: [0.01, 5], scale: log}, size: {fit: [1, 1e4], scale: log}}
initial: {y: size}
time: {from: 0}
`

const fitDecay = "task: fit\n" + decay + "data: {file: data.csv, time: day}\n"

// noisyDecay is a data file for fitDecay.
func noisyDecay() string {
	random := rand.New(rand.NewPCG(1, 2))
	return csvOf("day,y", days(30), tabulate(30, func(t float64) float64 { return math.Round(500*halfOrderDecay(0.4, t) + 3*random.NormFloat64()) }))
}

// noises draws an observation for each likelihood.
var noises = map[string]func(mean float64, random *rand.Rand) float64{
	"gaussian":  func(mean float64, random *rand.Rand) float64 { return mean + 5*random.NormFloat64() },
	"lognormal": func(mean float64, random *rand.Rand) float64 { return mean * math.Exp(0.05*random.NormFloat64()) },
	"poisson":   func(mean float64, random *rand.Rand) float64 { return distuv.Poisson{Lambda: mean, Src: random}.Rand() },
	"negative-binomial": func(mean float64, random *rand.Rand) float64 {
		const dispersion = 40
		return distuv.Poisson{Lambda: distuv.Gamma{Alpha: dispersion, Beta: dispersion / mean, Src: random}.Rand(), Src: random}.Rand()
	},
}

// logProbability is a likelihood's term, from its textbook form. The spread is a deviation or a dispersion.
func logProbability(likelihood string, y, mean, spread float64) float64 {
	logGamma := func(x float64) float64 {
		value, _ := math.Lgamma(x)
		return value
	}
	switch likelihood {
	case "gaussian":
		return distuv.Normal{Mu: mean, Sigma: spread}.LogProb(y)
	case "lognormal":
		return distuv.LogNormal{Mu: math.Log(mean), Sigma: spread}.LogProb(y)
	case "poisson":
		return distuv.Poisson{Lambda: mean}.LogProb(y)
	}
	return logGamma(y+spread) - logGamma(spread) - logGamma(y+1) + spread*math.Log(spread/(spread+mean)) + y*math.Log(mean/(spread+mean))
}

// maximise returns the highest value of f near a positive point, and where it is.
func maximise(t *testing.T, f func(x []float64) float64, from ...float64) (highest float64, at []float64) {
	t.Helper()
	scaled := func(u []float64) []float64 {
		x := slices.Clone(from)
		for i := range x {
			x[i] *= math.Exp(u[i])
		}
		return x
	}
	end, err := optimize.Minimize(optimize.Problem{Func: func(u []float64) float64 { return -f(scaled(u)) }}, make([]float64, len(from)), nil, &optimize.NelderMead{})
	if err != nil {
		t.Fatal(err)
	}
	return -end.F, scaled(end.X)
}

// Prevalence and incidence, both with gaps, are fitted together with an initial value.
func TestEachLikelihoodAgreesWithADirectMaximisation(t *testing.T) {
	t.Parallel()
	const n = 24
	means := func(rate, size float64) []float64 {
		left := func(t float64) float64 { return size * halfOrderDecay(rate, t) }
		return append(tabulate(n, left), tabulate(n, func(t float64) float64 { return 20 * (left(t-1) - left(t)) })...)
	}
	for likelihood, noise := range noises {
		random, observed := rand.New(rand.NewPCG(3, 4)), means(0.3, 900)
		for i, mean := range observed {
			if observed[i] = noise(mean, random); i%7 == 3 {
				observed[i] = math.NaN()
			}
		}
		logLik := func(x []float64) (sum float64) {
			for i, mean := range means(x[0], x[1]) {
				if !math.IsNaN(observed[i]) {
					sum += logProbability(likelihood, observed[i], mean, x[2])
				}
			}
			return sum
		}
		highest, at := maximise(t, logLik, 0.3, 900, 1)
		j := run(t, `task: fit
model: {states: [y, C], flows: [{from: y, to: C, rate: rate*y}]}
parameters: {alpha: 0.5, rate: {fit: [0.01, 5], scale: log}}
initial: {y: {fit: [1, 1e4]}, C: 0}
time: {from: 0}
observe: {left: y, gone: {increase: 20*C}}
data: {file: data.csv, time: day}
fit: {intervals: [profile], likelihood: `+likelihood+"}", "data.csv", csvOf("day,left,gone", days(n), observed[:n], observed[n:]))
		j.warnsOfNothing()
		j.reads(j.texts("comparison", "n"), "41")
		j.near(j.column("comparison", "loglik"), 1e-5, highest)
		j.near(j.column("estimates", "value")[:2], 1e-4, at[:2]...)
		for _, side := range []string{"profile_lower", "profile_upper"} {
			limit := j.column("estimates", side, "parameter=rate")[0]
			there, _ := maximise(t, func(x []float64) float64 { return logLik([]float64{limit, x[0], x[1]}) }, at[1:]...)
			j.near([]float64{highest - there}, 2e-3, distuv.ChiSquared{K: 1}.Quantile(0.95)/2)
		}
	}
}

func TestIntervalsCoverTheParametersOfASimulatedEpidemic(t *testing.T) {
	t.Parallel()
	const (
		outbreaks = 100
		epidemic  = "model: sir\ninitial: {S: 0.99, I: 0.01, R: 0}\nobserve: {cases: 2000*I}\n"
	)
	truth := map[string]float64{"alpha": 0.8, "beta": 1.2, "gamma": 0.25}
	means := run(t, "task: simulate\n"+epidemic+`parameters: {alpha: 0.8, beta: 1.2, gamma: 0.25}
time: {from: 0, to: 50, step: 1}
solver: {tolerance: 1e-10}`).column("trajectories", "cases")[1:]
	for _, likelihood := range []string{"gaussian", "poisson", "negative-binomial"} {
		study := "task: fit\n" + epidemic + `parameters:
  alpha: {fit: [0.3, 1]}
  beta: {fit: [0.1, 10], scale: log}
  gamma: {fit: [0.02, 2], scale: log}
time: {from: 0}
fit: {starts: 4, intervals: [profile], likelihood: ` + likelihood + "}\ndatasets:\n"
		var files []string
		random := rand.New(rand.NewPCG(5, 6))
		for i := range outbreaks {
			counts := tabulate(len(means), func(t float64) float64 { return noises[likelihood](means[int(t)-1], random) })
			files = append(files, fmt.Sprint(i, ".csv"), csvOf("day,cases", days(len(means)), counts))
			study += fmt.Sprintf("  outbreak%d: {data: {file: %d.csv, time: day}}\n", i, i)
		}
		j := run(t, study, files...)
		for _, kind := range []string{"", "profile_"} {
			covered := 0
			for name, value := range truth {
				of := func(column string) []float64 { return j.column("estimates", column, "parameter="+name) }
				j.near([]float64{floats.Sum(of("value")) / outbreaks}, 0.01, value)
				upper := of(kind + "upper")
				for i, lower := range of(kind + "lower") {
					if lower <= value && value <= upper[i] {
						covered++
					}
				}
			}
			share := float64(covered) / (3 * outbreaks)
			t.Logf("%s: %slower to %[2]supper covers %.1f%%", likelihood, kind, 100*share)
			if share < 0.9 || share > 0.99 {
				t.Errorf("%s: %slower to %[2]supper covers %.1f%%", likelihood, kind, 100*share)
			}
		}
	}
}

// NIST's certified BoxBOD problem, posed as a differential equation.
func TestCertifiedValuesByEachMethodAndDesign(t *testing.T) {
	t.Parallel()
	for _, settings := range []string{"{}", "{method: nelder-mead, starts: 4}", "{starts: {count: 8, design: lhs}}", "{starts: {file: starts.csv}}"} {
		j := run(t, `task: fit
model: {states: [y], equations: {y: b2*(b1 - y)}}
parameters: {alpha: 1, b1: {fit: [1, 1000]}, b2: {fit: [0.01, 10], scale: log}}
initial: {y: 0}
time: {from: 0}
data: {file: data.csv, time: x}
solver: {tolerance: 1e-11}
fit: `+settings, "data.csv", "x,y\n1,109\n2,149\n3,149\n5,191\n7,213\n10,224\n", "starts.csv", "b2,b1\n1,1\n0.75,100\n")
		j.near(j.column("comparison", "sse"), 1e-9, 1168.0088766)
		j.near(j.column("estimates", "value"), 1e-5, 213.80940889, 0.54723748542)
		j.near(j.column("estimates", "std_error"), 1e-5, 12.354515176, 0.10455993237)
	}
}

func TestTravelAndLocalRatesAreFittedToASeriesForEachPatch(t *testing.T) {
	t.Parallel()
	const k, inA, inB = 0.2, 0.1, 0.5 // travel from A to B, and the loss in each
	a := func(t float64) float64 { return math.Exp(-(k + inA) * t) }
	b := func(t float64) float64 { return k * (a(t) - math.Exp(-inB*t)) / (inB - k - inA) }
	j := run(t, `task: fit
model: {states: [y], equations: {y: -loss*y}}
patches: {names: [A, B], travel: [[0, move], [0, 0]]}
parameters: {alpha: 1, move: {fit: [0, 2]}, loss: {fit: [0, 2]}, loss_B: {fit: [0, 2]}}
initial: {y: 0, y_A: 1}
time: {from: 0}
data: {file: data.csv, time: day}`, "data.csv", csvOf("day,y_A,y_B", days(10), tabulate(10, a), tabulate(10, b)))
	j.near(j.column("estimates", "value"), 1e-5, k, inA, inB)
	j.says("exact to within the solver's error")
}

func TestDatasetsTimesVariantsTimesAxes(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(7, 8))
	x := tabulate(20, func(t float64) float64 { return halfOrderDecay(0.4, t) })
	y := tabulate(20, func(t float64) float64 { return 300*x[int(t)-1] + random.NormFloat64() })
	j := run(t, strings.Replace(fitDecay, "0.5", "{values: [0.5, 0.7]}", 1)+`
variants: {free: {}, held: {parameters: {rate: 0.4}}}
datasets: {all: {}, early: {data: {to: 10}}}`, "data.csv", csvOf("day,y", days(20), y))
	j.reads(j.texts("comparison", "k"), "2,2,1,1,2,2,1,1")
	for dataset, n := range map[string]int{"all": 20, "early": 10} {
		of := func(column string) []float64 { return j.column("comparison", column, "dataset="+dataset, "alpha=0.5") }
		// With the rate held, the fit is a regression through the origin.
		size := floats.Dot(x[:n], y[:n]) / floats.Dot(x[:n], x[:n])
		sse := floats.Dot(y[:n], y[:n]) - size*floats.Dot(x[:n], y[:n])
		j.near(of("size")[1:], 1e-5, size)
		j.near(of("aicc")[1:], 1e-4, float64(n)*(math.Log(2*math.Pi*sse/float64(n))+1)+2+4/float64(n-2))
		odds := math.Exp((of("aicc")[1] - of("aicc")[0]) / 2)
		j.near(of("weight"), 1e-12, odds/(1+odds), 1/(1+odds))
	}
}

func TestAVariantNeverFitsWorseThanOneThatItContains(t *testing.T) {
	t.Parallel()
	// The larger variants get one start, which sits in a poor minimum of the frequency.
	j := run(t, `task: fit
model: {states: [u, v], equations: {u: w*v, v: -w*u - drag*v}}
parameters: {alpha: {fit: [0.5, 1], guess: 0.9}, w: {fit: [0.1, 5], guess: 4.7}, drag: {fit: [0, 1], guess: 0.3}}
initial: {u: 1, v: 0}
time: {from: 0}
data: {file: data.csv, time: day}
fit: {starts: 1, intervals: [wald]}
variants:
  largest: {}
  middle: {parameters: {alpha: 1}}
  smallest: {parameters: {alpha: 1, drag: 0, w: {fit: [0.9, 1.1]}}}`,
		"data.csv", csvOf("day,u", days(30), tabulate(30, func(t float64) float64 { return (1 + 0.01*t) * math.Cos(t) })))
	sse := j.column("comparison", "sse")
	if !slices.IsSorted(sse) || j.column("starts", "sse", "variant=largest")[0] < 2*sse[2] {
		t.Errorf("the variants' sums of squares are %v, from starts that ended at %v", sse, j.column("starts", "sse"))
	}
	j.says("came from variant", "from none of the 1 start")
}

func TestMirrorImagesAreTwoMinimaAndTheGuessPicksOne(t *testing.T) {
	t.Parallel()
	for _, guess := range []float64{-1, 1} {
		j := run(t, strings.Replace(fitDecay, "{fit: [0.01, 5], scale: log}", fmt.Sprintf("root^2, root: {fit: [-2, 2], guess: %v}", guess), 1), "data.csv", noisyDecay())
		root := guess * math.Sqrt(0.4)
		j.near(j.column("minima", "root")[:2], 0.05, root, -root)
		j.near(j.column("starts", "root_first")[:1], 0, guess)
		j.near(j.column("minima", "starts")[:1], 0, float64(len(j.texts("starts", "start", "minimum=0"))))
		j.says("Minimum 1 fits about as well")
	}
}

func TestUndeterminedParametersAreNamedAndGetNoInterval(t *testing.T) {
	t.Parallel()
	study := strings.Replace(fitDecay, "{y: size}", "{y: share*size}", 1)
	study = strings.Replace(study, "alpha: 0.5,", "alpha: 0.5, share: {fit: [0.1, 1]}, late: {fit: [0, 1]},", 1)
	j := run(t, study+`observe: {y: "y + if(t > 99, late, 0)"}`, "data.csv", noisyDecay())
	j.reads(j.texts("estimates", "undetermined"), "confounded,no-effect,,confounded")
	rate, nan := run(t, fitDecay, "data.csv", noisyDecay()).column("estimates", "lower")[0], math.NaN()
	j.near(j.column("estimates", "lower"), 0.01, nan, nan, rate, nan)
	j.says("late (no effect", "share and size (only a combination")
}

func TestDoubtfulFitsComeWithWarnings(t *testing.T) {
	t.Parallel()
	for study, warning := range map[string]string{
		fitDecay + "fit: {starts: 1}":                                   "reached only once",
		fitDecay + "fit: {starts: 2, iterations: 1}":                    "raise fit.iterations",
		fitDecay + "observe: {y: log(-y)}":                              "No start led to a fit",
		fitDecay + "observe: {y: y + 1e-9*sqrt(rate - 0.3)}":            "starts failed",
		strings.Replace(fitDecay, "[0.01, 5]", "[0.01, 0.3]", 1):        "on a bound (rate = 0.3)",
		strings.Replace(fitDecay, "day}", "day, to: 2}", 1):             "cannot be determined from 2 observations",
		fitDecay + "observe: {y: y*t}\nfit: {likelihood: poisson}":      "try likelihood: negative-binomial",
		fitDecay + "variants: {a: {}, b: {fit: {likelihood: poisson}}}": "favours least squares",
	} {
		run(t, study, "data.csv", noisyDecay()).says(warning)
	}
}

func TestIncidenceThatTurnsNegativeIsExplainedAndKeepsItsStandardErrors(t *testing.T) {
	t.Parallel()
	j := run(t, `task: fit
model: {states: [S, I, C], equations: {S: -beta*S*I, I: beta*S*I - gamma*I, C: beta*S*I}}
parameters: {alpha: 0.9, beta: {fit: [0.5, 5]}, gamma: {fit: [0.1, 2]}}
initial: {S: 0.999, I: 0.001, C: 0}
time: {from: 0}
observe: {cases: {increase: 1000*C}}
data: {file: data.csv, time: day}
fit: {likelihood: poisson}`, "data.csv", csvOf("day,cases", days(30), tabulate(30, func(t float64) float64 {
		return math.Round(250 * math.Exp(-(t-5)*(t-5)/4))
	})))
	j.says("orders: {C: 1}")
	// A thousand cases cannot fix a rate to better than a fraction of a percent.
	if stdErrors := j.column("estimates", "std_error"); !(slices.Min(stdErrors) > 1e-3) {
		t.Errorf("the standard errors are %v", stdErrors)
	}
}

func TestCurvesRunBetweenTheReports(t *testing.T) {
	t.Parallel()
	j := run(t, fitDecay, "data.csv", noisyDecay())
	best, times := j.column("estimates", "value"), j.column("curves", "t")
	if len(times) < 200 || times[0] != 0 || times[len(times)-1] != 30 || !slices.IsSorted(times) {
		t.Fatalf("the curve's times are %v", times)
	}
	want := tabulate(len(times), func(i float64) float64 { return best[1] * halfOrderDecay(best[0], times[int(i)-1]) })
	j.near(j.column("curves", "value"), 1e-5, want...)
}

// At the varicella fit the curvature along alpha nearly vanishes. The limits are from an independent solver and SciPy.
func TestAVagueParameterGetsItsIntervalFromAProfileUnasked(t *testing.T) {
	t.Parallel()
	product := []string{"--set", "parameters.beta=a*c", "--set", "parameters.a={fit: [0.1, 10]}", "--set", "parameters.c={fit: [0.1, 10]}"}
	for doubts, flags := range map[string][]string{",": nil, ",confounded,confounded": product} {
		j := runExample(t, "varicella", flags...)
		j.reads(j.texts("estimates", "undetermined", "variant=fractional"), doubts)
		j.near(j.column("estimates", "lower", "parameter=alpha"), 1e-3, 0.2809325)
		j.near(j.column("estimates", "upper", "parameter=alpha"), 1e-3, 0.8023582)
	}
}

func TestASweptParameterMayBeCalledK(t *testing.T) {
	t.Parallel()
	study := strings.Replace(fitDecay, "rate: {fit: [0.01, 5], scale: log}", "rate: k, k: {values: [0.2, 0.4]}", 1)
	j := run(t, study, "data.csv", noisyDecay())
	j.near(j.column("comparison", "k"), 0, 1, 1)
	j.near(j.column("comparison", "k_"), 0, 0.2, 0.4)
	j.near(j.column("estimates", "value", "k=0.4"), 0.01, 500)
}
