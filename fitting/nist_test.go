package fitting_test

import (
	"math"
	"testing"

	"github.com/fracsweep/fracsweep/fitting"
)

// certified is a nonlinear regression problem from the Statistical Reference
// Datasets of the US National Institute of Standards and Technology, which are
// in the public domain, with its far and near starts and its certified results.
type certified struct {
	name              string
	curve             curve
	x, y              []float64
	starts            [][]float64
	values, stdErrors []float64
	sse               float64
}

var nist = []certified{
	{
		name:   "Misra1a, lower difficulty",
		curve:  saturation,
		x:      []float64{77.6, 114.9, 141.1, 190.8, 239.9, 289, 332.8, 378.4, 434.8, 477.3, 536.8, 593.1, 689.1, 760},
		y:      []float64{10.07, 14.73, 17.94, 23.93, 29.61, 35.18, 40.02, 44.82, 50.76, 55.05, 61.01, 66.4, 75.47, 81.78},
		starts: [][]float64{{500, 1e-4}, {250, 5e-4}},
		values: []float64{238.94212918, 5.5015643181e-4}, stdErrors: []float64{2.7070075241, 7.2668688436e-6},
		sse: 0.12455138894,
	},
	{
		name:   "DanWood, lower difficulty",
		curve:  func(b []float64, x float64) float64 { return b[0] * math.Pow(x, b[1]) },
		x:      []float64{1.309, 1.471, 1.490, 1.565, 1.611, 1.680},
		y:      []float64{2.138, 3.421, 3.597, 4.340, 4.882, 5.660},
		starts: [][]float64{{1, 5}, {0.7, 4}},
		values: []float64{0.76886226176, 3.8604055871}, stdErrors: []float64{1.8281973860e-2, 5.1726610913e-2},
		sse: 4.3173084083e-3,
	},
	{
		name: "MGH17, average difficulty",
		curve: func(b []float64, x float64) float64 {
			return b[0] + b[1]*math.Exp(-x*b[3]) + b[2]*math.Exp(-x*b[4])
		},
		x: steps(0, 10, 33),
		y: []float64{
			0.844, 0.908, 0.932, 0.936, 0.925, 0.908, 0.881, 0.850, 0.818, 0.784, 0.751, 0.718, 0.685, 0.658, 0.628, 0.603, 0.580,
			0.558, 0.538, 0.522, 0.506, 0.490, 0.478, 0.467, 0.457, 0.448, 0.438, 0.431, 0.424, 0.420, 0.414, 0.411, 0.406,
		},
		starts:    [][]float64{{0.5, 1.5, -1, 0.01, 0.02}},
		values:    []float64{0.37541005211, 1.9358469127, -1.4646871366, 1.2867534640e-2, 2.2122699662e-2},
		stdErrors: []float64{2.0723153551e-3, 0.22031669222, 0.22175707739, 4.4861358114e-4, 8.9471996575e-4},
		sse:       5.4648946975e-5,
	},
	{
		name:      "MGH09, higher difficulty",
		curve:     func(b []float64, x float64) float64 { return b[0] * (x*x + x*b[1]) / (x*x + x*b[2] + b[3]) },
		x:         []float64{4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625},
		y:         []float64{0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246},
		starts:    [][]float64{{25, 39, 41.5, 39}, {0.25, 0.39, 0.415, 0.39}},
		values:    []float64{0.19280693458, 0.19128232873, 0.12305650693, 0.13606233068},
		stdErrors: []float64{1.1435312227e-2, 0.19633220911, 8.0842031232e-2, 9.0025542308e-2},
		sse:       3.0750560385e-4,
	},
	{
		name:      "MGH10, higher difficulty",
		curve:     func(b []float64, x float64) float64 { return b[0] * math.Exp(b[1]/(x+b[2])) },
		x:         steps(50, 5, 16),
		y:         []float64{34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427, 3820, 3307, 2872},
		starts:    [][]float64{{2, 400000, 25000}, {0.02, 4000, 250}},
		values:    []float64{5.6096364710e-3, 6181.3463463, 345.22363462},
		stdErrors: []float64{1.5687892471e-4, 23.309021107, 0.78486103508},
		sse:       87.945855171,
	},
	{
		name:   "BoxBOD, higher difficulty",
		curve:  saturation,
		x:      []float64{1, 2, 3, 5, 7, 10},
		y:      []float64{109, 149, 149, 191, 213, 224},
		starts: [][]float64{{1, 1}, {100, 0.75}},
		values: []float64{213.80940889, 0.54723748542}, stdErrors: []float64{12.354515176, 0.10455993237},
		sse: 1168.0088766,
	},
	{
		name: "Rat43, higher difficulty",
		curve: func(b []float64, x float64) float64 {
			return b[0] / math.Pow(1+math.Exp(b[1]-b[2]*x), 1/b[3])
		},
		x: steps(1, 1, 15),
		y: []float64{
			16.08, 33.83, 65.80, 97.20, 191.55, 326.20, 386.87, 520.53, 590.03, 651.92, 724.93, 699.56, 689.96, 637.56, 717.41,
		},
		starts:    [][]float64{{100, 10, 1, 1}, {700, 5, 0.75, 1.3}},
		values:    []float64{699.64151270, 5.2771253025, 0.75962938329, 1.2792483859},
		stdErrors: []float64{16.302297817, 2.0828735829, 0.19566123451, 0.68761936385},
		sse:       8786.4049080,
	},
}

// around returns bounds on a linear scale that hold every start, with room to spare.
func (c certified) around() []fitting.Parameter {
	var parameters []fitting.Parameter
	for j, value := range c.values {
		far := 10 * max(math.Abs(value), math.Abs(c.starts[0][j]))
		far = math.Copysign(far, value)
		parameters = append(parameters, fitting.Parameter{Lower: min(0, far), Upper: max(0, far)})
	}
	return parameters
}

func TestCertifiedValues(t *testing.T) {
	for _, c := range nist {
		t.Run(c.name, func(t *testing.T) {
			p := regression(t, fitting.Noise{}, c.curve, c.x, c.y, c.around()...)
			for _, start := range c.starts {
				best := fit(t, p, fitting.Options{Iterations: 2000}, start)
				t.Logf("from %v: %d iterations", start, best.Iterations)
				near(t, "SSE", best.SSE, c.sse, 1e-9)
				u := uncertainty(t, p, best)
				for j := range c.values {
					near(t, "value", best.Values[j], c.values[j], 1e-6)
					near(t, "standard error", u.Estimates[j].StdError, c.stdErrors[j], 1e-5)
				}
			}
		})
	}
}

func TestNelderMeadReachesCertifiedValues(t *testing.T) {
	for _, c := range nist {
		t.Run(c.name, func(t *testing.T) {
			p := regression(t, fitting.Noise{}, c.curve, c.x, c.y, c.around()...)
			best := fit(t, p, fitting.Options{Method: fitting.NelderMead}, c.starts[len(c.starts)-1])
			near(t, "SSE", best.SSE, c.sse, 1e-8)
			for j := range c.values {
				near(t, "value", best.Values[j], c.values[j], 1e-4)
			}
		})
	}
}
