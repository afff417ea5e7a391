package places

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/configs/internal/datafile"
	"github.com/fracsweep/fracsweep/internal/fault"
)

func read(reader Reader, text, names string) (Matrix, error) {
	t, err := datafile.Read("f.csv", []byte(text), datafile.Format{}, Headings()...)
	if err != nil {
		return Matrix{}, err
	}
	if names == "" {
		return reader(t, nil, 3)
	}
	return reader(t, strings.Fields(names), 3)
}

func TestEveryLayoutGivesTheSameDistances(t *testing.T) {
	for _, c := range []struct{ text, names, want string }{
		{",A,B,C\nA,0,3,4\nB,3,0,5\nC,4,5,0", "", "A B C"},
		{"town,C,A,B\nB,5,3,0\nC,0,4,5\nA,4,0,3", "A B C", ""},
		{"A,B,C\n0,3,4\n3,0,5\n4,5,0", "", "A B C"},
		{"A,0,3,4\nB,3,0,5\nC,4,5,0", "", "A B C"},
		{"0 3 4\n3 0 5\n4 5 0", "A B C", ""},
		{"NA,3,4\n3,NA,5\n4,5,NA", "A B C", ""},
		{",A,B,C\nA,-,,\nB,3,-,\nC,4,5,-", "", "A B C"},
		{",1,2,3\n1,0,3,4\n2,3,0,5\n3,4,5,0", "", "1 2 3"},
		{",X,Y,Z\nX,0,3,4\nY,3,0,5\nZ,4,5,0", "", "X Y Z"},
		{"V1,V2,V3\n0,3,4\n3,0,5\n4,5,0", "V1 V2 V3", ""},
		{"From;To;km\nA;B;3,0\nA;C;4,0\nC;B;5,0", "", "A B C"},
		{"id,name,x,y\n1,King's Lynn,0,0\n2,St. Helens,3,0\n3,Köln,0,4", "", "KingsLynn StHelens Köln"},
		{"county,CITY,X,Y\nq,Far,,\nq,c,0,4\nq,Great Yarmouth,0,0\nq,B,3,0", "Great_Yarmouth B C", ""},
		{"name,x,y\nA,0,0\nB,3,0\nKo\u0308ln,0,4", "A B Köln", ""},
		{"x,y\n0,0\n3,0\n0,4", "A B C", ""},
	} {
		m, err := read(Distances, c.text, c.names)
		if got, want := fmt.Sprint(m), "{["+c.names+c.want+"] [[0 3 4] [3 0 5] [4 5 0]]}"; err != nil || got != want {
			t.Errorf("%q: got %s, %v; want %s", c.text, got, err, want)
		}
	}
}

func TestRatesGoFromRowToColumn(t *testing.T) {
	for _, text := range []string{",A,B\nA,0,0.5\nB,0,0", "origin,destination,rate\nA,B,0.5"} {
		if m, err := read(Rates, text, ""); err != nil || fmt.Sprint(m.Values) != "[[0 0.5] [0 0]]" {
			t.Errorf("%q: got %v, %v", text, m, err)
		}
	}
}

func TestGreatCircles(t *testing.T) {
	m, err := read(Distances, "name,longitude,latitude\nA,179,60\nB,-1,60\nC,-91,0", "")
	if err != nil {
		t.Fatal(err)
	}
	// A to B is 60 degrees over the pole, and C is a quarter turn from both.
	for q, share := range []float64{0, 1.0 / 3, 0.5} {
		if want := share * math.Pi * 6371; math.Abs(m.Values[0][q]-want) > 1e-9 {
			t.Errorf("A to %s is %v km, want %v", m.Names[q], m.Values[0][q], want)
		}
	}
}

func TestBadTablesAreRefused(t *testing.T) {
	for _, c := range []struct{ text, names, want string }{
		{",A,B\nA,0,-3\nB,3,0", "", "f.csv:2: the value from A to B is -3"},
		{",A,B,C\nA,0,3,4\nB,3,0,5", "", "not square"},
		{",A,B\nA,0,3\nB,3,0\nC,4,5", "", "not square"},
		{"0,3,4\n3,0,5", "A B", "not square"},
		{"0,3,4\n3,0\n4,5,0", "A B C", "ragged"},
		{",A,B,C\nA,0,3,4\nB,3,0\nC,4,5,0", "", "ragged"},
		{",A,B\nA,0,\nB,,0", "", "from A to B is missing"},
		{",Bath,B\nBath,0,3\nB,3,0", "Bth B", `did you mean "Bath"?`},
		{",A,B\nA,0,3\nC,3,0", "", `"B" is not among`},
		{"0,3\n3,0", "", "not labelled"},
		{"from,to,km\nA,B,3\nA,B,4", "", "f.csv:3: the value from A to B is given twice"},
		{"from,to,km\nA,B,NA\nA,C,4\nB,C,5", "", `f.csv:2: column "km" has no value`},
		{"name,lat,lon\nA,91,0\nB,0,0", "", "f.csv:2: lat is 91"},
		{"name,lat,lon\nA,1,0\nB,,0", "", "f.csv:3: lat is missing"},
		{"name,x,y\nA,1,0\na,2,0", "", "more than one place"},
		{"name,x,y\nA,1,0\nB,2,0\nC,3,0\nD,4,0", "", "limit of 3"},
	} {
		if _, err := read(Distances, c.text, c.names); !fault.Is(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.text, err, c.want)
		}
	}
}
