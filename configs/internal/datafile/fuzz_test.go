package datafile

import (
	"math"
	"slices"
	"testing"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// Any bytes give a fault or a sound series, and never a panic.
func FuzzObserve(f *testing.F) {
	asks := []Request{
		{},
		{Time: key("c1"), Columns: column("c2"), Combine: Sum},
		{Wide: true, Combine: Sum, Cumulative: true},
		{Time: key("c1"), Combine: Count, Unit: "month", To: key("2021")},
		{Where: where("region", "North"), Weights: key("1/id"), Negative: Zero},
		{Calendar: Calendar{Year: key("c1"), Week: key("c2")}, Columns: column("c3")},
		{Dates: dayFirst, Year: 2020, From: key("1 Mar"), Combine: Sum},
		{From: key("February"), To: key("Jan"), Unit: "week"},
		{Time: key("c1 + c2/12"), Where: where("c3", "Łódź"), Columns: column("c4")},
		{Format: Format{Header: 1, Delimiter: ' '}, Dates: spreadsheet, Cumulative: true},
	}
	for _, seed := range []string{clean, regions, dated("28/02/20|2020-W10|3 March 2020 4:00 pm"), "a;1/30/20;1/31/20\n\"x\";1.200;3,5\n",
		"# t cases\n43891  4\n43892  NA\n\nSource: x", "2020,53,1\n2021,1,2\n", dated("Nov|Dec|Feb"), dated("28-Feb|29-Feb|1/3"), "61,Jan,\xa3\xf3d\x9f,4\n", savedWorkbook(f, unchanged), savedParquet(f)} {
		for i := range asks {
			f.Add([]byte(seed), uint8(i))
		}
	}
	f.Fuzz(func(t *testing.T, content []byte, ask uint8) {
		s, err := Observe("f", content, asks[int(ask)%len(asks)], Use{Observables: []Observable{{"cases", ask > 127}}})
		if err != nil {
			if !fault.Is(err) {
				t.Fatalf("not a fault: %v", err)
			}
			return
		}
		unsound := func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
		if !slices.IsSorted(s.Times) || len(slices.Compact(slices.Clone(s.Times))) != len(s.Times) || slices.ContainsFunc(s.Times, unsound) {
			t.Fatalf("the times are %v", s.Times)
		}
		for _, o := range s.Observations {
			if unsound(o.Value) || unsound(o.Weight) || o.Weight <= 0 || o.Time >= len(s.Times) {
				t.Fatalf("got %+v", o)
			}
		}
	})
}
