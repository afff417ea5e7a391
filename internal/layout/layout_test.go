package layout

import (
	"slices"
	"testing"

	"github.com/fracsweep/fracsweep/internal/studytest"
	"github.com/fracsweep/fracsweep/internal/table"
)

func TestLeadRepeatsAndYieldsItsNames(t *testing.T) {
	lead := NewLead(studytest.Load(t, `
version: 1
task: sweep
model: {states: [y], equations: {y: -r*y}}
parameters: {alpha: 1, r: {values: [3]}}
initial: {y: 1}
time: {values: [1]}
datasets: {Zürich: {}}`))
	b := table.New(lead.Schema("roots", Ints("r"), Bools("stable")))
	lead.Row(b, 0, 4, []float64{1234567.8}).Int(1).Bool(true)
	own := lead.Rows(b, 0, 5, []float64{1.0 / 3}, 2)
	own[0].Ints, own[1].Bools = append(own[0].Ints, 2, 3), append(own[1].Bools, false, true)
	lead.Row(b, 0, 6, []float64{1e-9}).End()
	lead.Row(b, 0, 7, []float64{0}).Int(4).End()
	const want = `dataset  point        r_  r  stable
Zürich       4   1234568  1    true
Zürich       5  0.333333  2   false
Zürich       5  0.333333  3    true
Zürich       6     1e-09  -       -
Zürich       7         0  4       -
`
	if err := b.Check(); err != nil {
		t.Fatal(err)
	}
	if got := Render(b); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestCount(t *testing.T) {
	got := []string{Count(0, "job"), Count(1, "job"), Count(999, "job"), Count(1234567, "job")}
	if !slices.Equal(got, []string{"0 jobs", "1 job", "999 jobs", "1,234,567 jobs"}) {
		t.Error(got)
	}
}
