package tasktest

import (
	"cmp"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/fitting"
)

// figures holds the numbers of each row of the page's tables, by the row's first cell.
type figures map[string][]float64

func (f figures) add(label string, values ...float64) { f[label] = append(f[label], values...) }

func (f figures) varicella(t *testing.T) {
	fit, printed := runExample(t, "varicella"), runExample(t, "varicella-printed")
	root := func(p *job, table, variant string) float64 {
		return math.Sqrt(p.column(table, "sse", "variant="+variant)[0])
	}
	f.add("Fractional fit: alpha, beta", fit.column("estimates", "value", "variant=fractional")...)
	f.add("Fractional fit: error", root(fit, "comparison", "fractional"))
	f.add("Error of the printed estimates, by PECE with step 0.01", root(printed, "points", "fractional-pece"))
	f.add("Classical fit: beta", fit.column("estimates", "value", "variant=classical")...)
	f.add("Classical fit: error", root(fit, "comparison", "classical"))
	f.add("Akaike weight of the fractional model", fit.column("comparison", "weight", "variant=fractional")...)
}

func (f figures) measlesCurves(t *testing.T) {
	operators, rest, linear := runExample(t, "measles-operators"), runExample(t, "measles-equilibria"), runExample(t, "measles-linearised")
	for _, order := range []string{"alpha=0.75", "alpha=0.85", "alpha=0.95", "alpha=1"} {
		for _, operator := range []string{"time-change", "ode", "caputo"} {
			cases := operators.column("trajectories", "cases", order, "variant="+operator)
			times := operators.column("trajectories", "t", order, "variant="+operator)
			f.add("`"+operator+"`: highest peak, thousands", slices.Max(cases)/1000)
			f.add("`"+operator+"`: month of that peak", times[slices.Index(cases, slices.Max(cases))])
		}
		excess := linear.column("trajectories", "excess", order, "variant=linearised")
		f.add("Next peak, % above the endemic level", 100*slices.Max(excess[slices.Index(excess, slices.Min(excess)):]))
	}
	f.add("R0", rest.column("points", "r0")...)
	f.add("Inter-epidemic period, 2 pi / Im lambda", rest.column("equilibria", "period", "kind=endemic")...)
}

func (f figures) measlesFits(t *testing.T) {
	// Fewer starts reach the same minima, in a third of the time.
	printed, free := runExample(t, "measles-printed"), runExample(t, "measles-fit", "--set", "fit={starts: 48, intervals: [wald]}")
	for city, sums := range map[string][2]float64{"New York": {1.29e6, 1.34e6}, "London": {2.01e6, 2.04e6}, "Portsmouth": {4.57e4, 3.22e4}} {
		dataset := "dataset=" + strings.ToLower(strings.ReplaceAll(city, " ", "-"))
		for i, kind := range []string{"ODE", "FDE"} {
			where := dataset + "-" + strings.ToLower(kind)
			n := printed.column("comparison", "n", where)[0]
			criteria := fitting.NewCriteria(-n/2*(math.Log(2*math.Pi*sums[i]/n)+1), int(n), 4+i)
			f.add(city+", "+kind, printed.column("comparison", "sse", where)[0], criteria.AICc)
		}
		f.add(city, slices.Min(free.column("comparison", "sse", dataset)))
		for _, variant := range []string{"variant=time-change", "variant=caputo"} {
			f.add(city, free.column("estimates", "value", dataset, variant, "parameter=alpha")...)
		}
	}
}

func (f figures) vaccination(t *testing.T) {
	curves, rest := runExample(t, "vaccination"), runExample(t, "vaccination-threshold")
	f.add("R_C", rest.column("points", "r0", "theta=10")...)
	for _, state := range []string{"S", "V", "R"} {
		f.add("Disease-free S, V, R", rest.column("equilibria", state, "theta=10")...)
	}
	f.add("R at t = 5, at orders 0.7, 0.85, 1", curves.column("trajectories", "R", "t=5")...)
}

func (f figures) maternalImmunity(t *testing.T) {
	curves, rest := runExample(t, "msir"), runExample(t, "msir-sensitivity")
	f.add("R0 at orders 0.6, 0.8, 1", rest.column("points", "r0", "beta=0.11715")...)
	for _, rate := range []string{"beta", "gamma", "b"} {
		f.add("Sensitivity to beta, gamma, b at order 0.8", rest.column("points", "r0_index_"+rate, "beta=0.11715", "alpha=0.8")...)
	}
	f.add("r at t = 60, from the three starts", curves.column("trajectories", "r", "variant=starts", "t=60")...)
}

func (f figures) fourCities(t *testing.T) {
	curves, rest := runExample(t, "four-cities"), runExample(t, "four-cities", "--set", "task=stability")
	for _, order := range []string{"alpha=0.9", "alpha=0.95", "alpha=1"} {
		f.add("Peak of the infectious in Auckland", slices.Max(curves.column("trajectories", "I_A", order)))
		f.add("Peak of the infectious in Dunedin", slices.Max(curves.column("trajectories", "I_D", order)))
	}
	f.add("Infectious in all cities on day 200", curves.column("trajectories", "infectious", "t=200")...)
	f.add("R0 across the cities", rest.column("points", "r0")...)
}

// boldNumber captures a whole number, its decimals and its exponent.
var boldNumber = regexp.MustCompile(`\*\*(-?\d+(?:\.(\d+))?(?:e(\d+))?)\*\*`)

// rounds reports whether a match of boldNumber shows v. The margin beyond half
// a digit allows for another processor's rounding.
func rounds(v float64, match []string) bool {
	shown, _ := strconv.ParseFloat(match[1], 64)
	exponent, _ := strconv.Atoi(cmp.Or(match[3], "0"))
	return math.Abs(v-shown) <= 0.55*math.Pow10(exponent-len(match[2]))
}

func TestPapersPageShowsWhatTheExamplesGive(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../docs/papers.md")
	if err != nil {
		t.Fatal(err)
	}
	f := figures{}
	for _, measure := range []func(*testing.T){f.varicella, f.measlesCurves, f.measlesFits, f.vaccination, f.maternalImmunity, f.fourCities} {
		measure(t)
	}
	for line := range strings.Lines(string(page)) {
		shown := boldNumber.FindAllStringSubmatch(line, -1)
		if shown == nil {
			continue
		}
		label, _, _ := strings.Cut(strings.TrimPrefix(line, "| "), " |")
		if !slices.EqualFunc(f[label], shown, rounds) {
			t.Errorf("the examples give %v for\n%s", f[label], line)
		}
		delete(f, label)
	}
	for label, values := range f {
		t.Errorf("the page has no row %q, for %v", label, values)
	}
}
