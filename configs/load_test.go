package configs

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// decay is the study that most tests change with settings.
const decay = `version: 1
task: simulate
model: {states: [y], equations: {y: -r*y}}
parameters:
  alpha: 0.5
  r: 2
initial: {y: 1}
time: {from: 0, to: 1, points: 3}
`

type files map[string]string

// write puts a study and its files in a new folder, and returns the study's path.
func write(t testing.TB, study string, others files) string {
	t.Helper()
	dir := t.TempDir()
	put := func(name, content string) {
		if err := os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	put("study.yaml", study)
	for name, content := range others {
		put(name, content)
	}
	return filepath.Join(dir, "study.yaml")
}

func load(t testing.TB, study string, others files, settings ...string) *Study {
	t.Helper()
	s, err := Load(write(t, study, others), settings...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func expect[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func expectWarning(t *testing.T, s *Study, want string) {
	t.Helper()
	if len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], want) {
		t.Errorf("got the warnings %q, want one with %q", s.Warnings, want)
	}
}

func pointsOf(c Case) [][]float64 {
	points := make([][]float64, c.Design.Len())
	for i := range points {
		points[i] = make([]float64, len(c.Design.Names()))
		c.Design.Values(int64(i), points[i])
	}
	return points
}

func valueOf(c Case, name string) float64 {
	x, _ := c.Model.Value(name, nil)
	return x
}

func TestAxesKeepTheOrderOfTheFile(t *testing.T) {
	c := load(t, strings.Replace(decay, "  alpha: 0.5\n  r: 2", "  r: {values: [1/4, 3]}\n  alpha: {from: 0.8, to: 1, step: 0.1}", 1), nil).Cases[0]
	expect(t, "inputs", c.Model.Inputs(), []string{"r", "alpha"})
	expect(t, "points", pointsOf(c), [][]float64{{0.25, 0.8}, {0.25, 0.9}, {0.25, 1}, {3, 0.8}, {3, 0.9}, {3, 1}})
}

func TestInitialValuesVaryLikeParameters(t *testing.T) {
	c := load(t, decay, nil, "initial.y={values: [1, 2]}").Cases[0]
	expect(t, "inputs", c.Model.Inputs(), []string{"y_initial"})
	expect(t, "points", pointsOf(c), [][]float64{{1}, {2}})
}

func TestSamplesFollowTheSeedAndTheDesign(t *testing.T) {
	draw := func(settings ...string) [][]float64 {
		return pointsOf(load(t, decay, nil, append([]string{"parameters.r={sample: [1, 9]}", "samples.count=2^3"}, settings...)...).Cases[0])
	}
	expect(t, "default seed and design", draw(), draw("seed=1", "samples.design=sobol"))
	for _, setting := range []string{"seed=18446744073709551615", "samples.design=lhs"} {
		points := draw(setting)
		if reflect.DeepEqual(points, draw()) {
			t.Errorf("%s changes nothing", setting)
		}
		slices.SortFunc(points, slices.Compare)
		for i, p := range points {
			expect(t, setting+": stratum", int(p[0]), i+1)
		}
	}
}

func TestAFileOfPoints(t *testing.T) {
	points := files{"p.csv": "id;ALPHA;r\nfirst;0,5;1\nsecond;0,75;3\n"}
	s := load(t, decay+"samples: {file: p.csv}\nvariants: {free: {}, held: {parameters: {r: 7}}}", points,
		"parameters.r=null", "parameters.alpha={sample: [0.1, 1]}")
	expect(t, "points", pointsOf(s.Cases[0]), [][]float64{{0.5, 1}, {0.75, 3}})
	expect(t, "points with r held", pointsOf(s.Cases[1]), [][]float64{{0.5}, {0.75}})
	expect(t, "held r", valueOf(s.Cases[1], "r"), 7)
	expectWarning(t, s, `the column "id"`)
}

func TestColumnsOfPointsMayBeInAnyCase(t *testing.T) {
	c := load(t, decay, files{"p.csv": "Alpha,R\n0.5,2\n"}, "parameters=null", "samples.file=p.csv").Cases[0]
	expect(t, "inputs", c.Model.Inputs(), []string{"alpha", "r"})
}

func TestTravelMayNameAFile(t *testing.T) {
	c := load(t, decay+"patches: {travel: moves.csv}", files{"moves.csv": "from,to,rate\nA,B,0.5\n"}).Cases[0]
	expect(t, "states", c.Model.States(), []string{"y_A", "y_B"})
}

func TestTimes(t *testing.T) {
	data := files{"d.csv": "t,y\n0.3,5\n0.5,4\n2,3\n"}
	const withData = "data={file: d.csv, time: t}"
	for _, c := range []struct {
		settings []string
		start    float64
		times    []float64
	}{
		{[]string{"time.step=0.3"}, 0, []float64{0, 0.3, 0.6, 0.9}},
		{[]string{"time.values=[1, 2*2]"}, 0, []float64{1, 4}},
		{[]string{"time={from: -1, to: 1/2, points: 4}"}, -1, []float64{-1, -0.5, 0, 0.5}},
		{[]string{withData, "time=null"}, 0.3, []float64{0.3, 0.5, 2}},
		{[]string{withData, "time={from: 0}"}, 0, []float64{0.3, 0.5, 2}},
		{[]string{withData}, 0, []float64{0, 0.3, 0.5, 1, 2}},
		{[]string{withData, "time.values=[0.1*3, 7]"}, 0, []float64{0.3, 0.5, 2, 7}},
		{[]string{withData, "task=fit", "parameters.r={fit: [0, 1]}"}, 0, []float64{0.3, 0.5, 2}},
	} {
		got, what := load(t, decay, data, c.settings...).Cases[0], strings.Join(c.settings, " ")
		expect(t, what+": start", got.Start, c.start)
		expect(t, what, got.Times, c.times)
		if got.Data != nil {
			for i, o := range got.Data.Observations {
				expect(t, what+": observed at", got.Times[o.Time], []float64{0.3, 0.5, 2}[i])
			}
		}
	}
}

func TestTenMillionRowsFromOnePointAreAllowed(t *testing.T) {
	s := load(t, decay+"variants: {a: {}, b: {}, c: {}}", nil, "time.points=1e7 + 1")
	expect(t, "a time", s.Cases[2].Times[3_000_000], 0.3)
}

func TestAnotherTasksBlockIsIgnoredWithAWarning(t *testing.T) {
	expectWarning(t, load(t, decay+"stochastic: {paths: 10}", nil), `study.yaml:9: task simulate does not use "stochastic"`)
}

func TestARepeatedValueGetsAWarning(t *testing.T) {
	expectWarning(t, load(t, decay, nil, "parameters.r.values=[0,5,0,7]"), "more than once")
}

func TestObserveMayListStates(t *testing.T) {
	c := load(t, decay, nil, "model={states: [x, y], equations: {x: r, y: x}}", "initial.x=0", "observe=[y]").Cases[0]
	expect(t, "observables", c.Model.Observables(), []string{"y"})
}

func TestNameComesFromThePath(t *testing.T) {
	for path, want := range map[string]string{
		"study.yaml": "study", "../study.yaml": "study", "a/flu/study.yaml": "flu", `C:\a\flu\study.yaml`: "flu", "a/r0.v2.yml": "r0.v2",
	} {
		expect(t, path, nameFromPath(path), want)
	}
}

func TestAPathFromTheCommandLineMayStartAtTheShell(t *testing.T) {
	const setting = "data={file: d.csv, time: t}"
	t.Chdir(filepath.Dir(write(t, "", files{"d.csv": "t,y\n1,5\n2,6\n"})))
	expect(t, "value", load(t, decay, nil, setting).Cases[0].Data.Observations[0].Value, 5)
	if _, err := Load(write(t, decay, files{"d.csv": "t,y\n1,7\n"}), setting); err == nil || !strings.Contains(err.Error(), "absolute path") {
		t.Errorf("with the file in both folders, got %v", err)
	}
}

func TestAFileOfStartsIsReadAsDataAre(t *testing.T) {
	s := load(t, decay, files{"d.csv": "t,y\n1,5\n2,4\n", "starts.csv": "R;note\n1,250;a\n2,500;b\n"},
		"task=fit", "time=null", "data=d.csv", "parameters.r={fit: [0, 9]}", `fit.starts={file: starts.csv, decimal: ","}`)
	c := s.Cases[0]
	expect(t, "the starts", []float64{float64(c.Fit.Starts), c.StartingPoint(1, 0)[0], c.StartingPoint(1, 1)[0]}, []float64{2, 1.25, 2.5})
	expect(t, "the warnings", s.Warnings, nil)
}
