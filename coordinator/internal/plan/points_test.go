package plan

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/studytest"
	"github.com/fracsweep/fracsweep/internal/table"
)

const decayStudy = `
version: 1
model: {states: [y], equations: {y: -r*y}}
initial: {y: 1}
`

func pointPlanOf(t *testing.T, text string, files ...string) *pointPlan {
	t.Helper()
	p, err := New(studytest.Load(t, decayStudy+text, files...))
	if err != nil {
		t.Fatal(err)
	}
	return p.(*pointPlan)
}

func TestJobsCoverEveryPointOnce(t *testing.T) {
	for _, points := range []int{2, 8, 9, 257, 100_003} {
		p := pointPlanOf(t, fmt.Sprintf(`
task: sweep
time: {values: [1]}
parameters: {alpha: 1, r: {from: 1, to: 2, points: %d}}
variants: {one: {parameters: {r: 1}}, line: {}, plane: {parameters: {alpha: {values: [0.5, 1]}}}}`, points))
		covered := make([]int64, 3)
		for job := range p.Jobs() {
			w := p.Work(job)
			if w.First != covered[w.Case] || w.First%lanes != 0 || w.Count < 1 {
				t.Fatalf("%d points: job %d is %+v after %v", points, job, w, covered)
			}
			covered[w.Case] += w.Count
		}
		if want := []int64{1, int64(points), 2 * int64(points)}; !slices.Equal(covered, want) {
			t.Errorf("covered %v, want %v", covered, want)
		}
	}
}

func TestJobsSuitSmallAndHugeStudies(t *testing.T) {
	const cost = 12 // microseconds
	for _, c := range []struct {
		points      int64
		least, most float64 // seconds in a job
	}{{55, 0, 1e-4}, {65_536, 0.02, 0.05}, {1e8, 0.5, 2.01}, {1e12, 0.5, 2.01}} {
		if seconds := float64(pointsPerJob(c.points, cost)) * cost / 1e6; seconds < c.least || seconds > c.most {
			t.Errorf("%d points: a job takes %g s", c.points, seconds)
		}
	}
}

// A coordinator spends about 0.2 ms on a job, so shorter ones than these could not feed a thousand cores.
func TestCostlyItemsShareAJobInALargeStudyOnly(t *testing.T) {
	var states, equations []string
	for i := range 64 {
		states, equations = append(states, fmt.Sprint("y", i)), append(equations, fmt.Sprintf("y%d: -r*y%[1]d", i))
	}
	model := fmt.Sprintf("version: 1\nmodel: {states: [%s], equations: {%s}}\n", strings.Join(states, ","), strings.Join(equations, ","))
	for text, inLarge := range map[string]int64{
		model + "task: stability\nparameters: {alpha: 1, r: {from: 1, to: 2, points: %d}}":                                                                        70,
		decayStudy + "task: fit\ndata: {file: y.csv, time: t}\nsolver: {method: pece, step: 2.5e-4}\nparameters: {alpha: 1, r: {fit: [1, 2]}}\nfit: {starts: %d}": 8,
	} {
		for items, fits := range map[int]func(int64) bool{16: func(n int64) bool { return n <= 4 }, 1e6: func(n int64) bool { return n >= inLarge }} {
			p, err := New(studytest.Load(t, fmt.Sprintf(text, items), "y.csv", "t,y\n0,1\n0.25,0.7\n0.5,0.5\n1,0.2\n"))
			if err != nil {
				t.Fatal(err)
			}
			if s, err := p.Stage(0, nil); err != nil || !fits(s.Work(0).Count) {
				t.Errorf("%T: %d of %d items make a job (%v)", p, s.Work(0).Count, items, err)
			}
		}
	}
}

func TestTheLastJobsAreShort(t *testing.T) {
	p := pointPlanOf(t, "task: sweep\ntime: {values: [1]}\nparameters: {alpha: 1, r: {from: 1, to: 2, points: 65536}}")
	if first, late := p.Work(0).Count, p.Work(p.Jobs()-8).Count; p.Jobs() != 30+8 || 4*late != first {
		t.Errorf("%d jobs, which begin with %d points and end with %d", p.Jobs(), first, late)
	}
}

func TestManySmallCasesAreNotCutFiner(t *testing.T) {
	text := "task: sweep\ntime: {values: [1]}\nparameters: {alpha: 1, r: {from: 1, to: 2, points: 256}}\nvariants:\n"
	for i := range 50 {
		text += fmt.Sprintf("  v%d: {}\n", i)
	}
	if jobs := pointPlanOf(t, text).Jobs(); jobs > 53 {
		t.Errorf("50 cases of a millisecond each make %d jobs", jobs)
	}
}

func TestWrongResultsAreRefused(t *testing.T) {
	p := pointPlanOf(t, "task: simulate\ntime: {values: [1, 2, 3]}\nparameters: {alpha: 1, r: {from: 1, to: 2, points: 16}}")
	w := p.Work(1)
	good := func() *table.Batch { return p.Failed(w, "no worker survived it")[0] }
	if err := p.Check(w, good()); err != nil {
		t.Fatal(err)
	}
	for name, spoil := range map[string]func(*table.Batch){
		"another job's point": func(b *table.Batch) { b.Column("point").Ints[0] = 7 },
		"another table":       func(b *table.Batch) { b.Name = "starts" },
		"a missing column":    func(b *table.Batch) { b.Columns = b.Columns[1:] },
		"a renamed column":    func(b *table.Batch) { b.Columns[1].Name = "beta" },
		"a short column":      func(b *table.Batch) { b.Columns[1].Floats = nil },
	} {
		b := good()
		if spoil(b); p.Check(w, b) == nil {
			t.Errorf("accepted %s", name)
		}
	}
	for rows, whole := range map[[2]int64]bool{{8, 24}: true, {8, 21}: true, {7, 21}: false, {8, 23}: false, {8, 27}: false} {
		if err := p.Complete(w, map[string]int64{"points": rows[0], "trajectories": rows[1]}); (err == nil) != whole {
			t.Errorf("rows %v: %v", rows, err)
		}
	}
}

// lostJobs is the Results of a run in which every job killed its workers.
type lostJobs struct{ *pointPlan }

func (l lostJobs) Read(_ int, job int64, each func(*table.Batch) error) error {
	return each(l.Failed(l.Work(job), "lost")[0])
}

type mergedTables map[string]*table.Batch

func (m mergedTables) Write(b *table.Batch) error {
	if m[b.Name] == nil {
		m[b.Name] = table.New(b.Schema())
	}
	m[b.Name].Append(b, 0, b.Rows())
	return nil
}

func TestMergeKeepsLostPointsAndTheData(t *testing.T) {
	p := pointPlanOf(t, `
task: sweep
parameters: {alpha: 0.5, r: {values: [3, 4]}}
data: {file: y.csv, time: t}
variants: {swept: {}, fixed: {parameters: {r: 7}}, tied: {parameters: {r: 2*alpha, alpha: {values: [0.25]}}}}`,
		"y.csv", "t,y\n0,1\n1,NA\n2,0.25\n")
	tables := mergedTables{}
	summary, err := p.Merge(lostJobs{p}, tables)
	if err != nil {
		t.Fatal(err)
	}
	if summary.Points != 4 || summary.Failed != 4 || !strings.Contains(summary.Warnings[0], "point 0 (variant swept, r = 3): lost") {
		t.Errorf("summary: %+v", summary)
	}
	const want = `variant  point    r  alpha  status  reason  n
swept        0    3    0.5  failed  lost    -
swept        1    4    0.5  failed  lost    -
fixed        0    7    0.5  failed  lost    -
tied         0  0.5   0.25  failed  lost    -
`
	if got := layout.Render(tables["points"], "variant", "point", "r", "alpha", "status", "reason", "n"); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if data := tables["data"]; !slices.Equal(data.Column("t").Floats, []float64{0, 2, 0, 2, 0, 2}) || data.Column("value").Floats[1] != 0.25 {
		t.Errorf("data:\n%s", layout.Render(data))
	}
}

func TestRangesPassOverEmptyCells(t *testing.T) {
	nan := math.NaN()
	if least, greatest := widen(nan, nan, []float64{nan, 2, -1, nan, 1}); least != -1 || greatest != 2 {
		t.Errorf("got %g to %g", least, greatest)
	}
}
