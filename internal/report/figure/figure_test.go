package figure

import (
	"bytes"
	"flag"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// The cases are seeded, unless -rapid.seed=0 asks for new ones.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

func TestNumbers(t *testing.T) {
	for v, want := range map[float64]string{
		0: "0", 0.25: "0.25", -12345.6: "−12346", 0.00023: "0.00023", 2.5e-7: "2.5×10⁻⁷", 9.99996: "10", 1.23456e9: "1.235×10⁹", math.Inf(-1): "−∞",
	} {
		if got := Number(v, 4); got != want {
			t.Errorf("%v is %s, not %s", v, got, want)
		}
	}
}

func TestOnlyANameOfOneLetterGetsAnIndex(t *testing.T) {
	for text, want := range map[string]string{
		"peak of I_A (β_2)": "[{peak of I 0} {A -0.2} { (β 0} {2 -0.2} {) 0}]", "new_cases": "[{new_cases 0}]", "k_ _x": "[{k_ _x 0}]",
	} {
		if got := fmt.Sprint(runs(text)); got != want {
			t.Errorf("%s is drawn as %s", text, got)
		}
	}
}

func TestTicksAreSeveralAndDistinct(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scale := rapid.SampledFrom([]Scale{Linear, Log}).Draw(t, "scale")
		low := math.Pow(10, rapid.Float64Range(-30, 30).Draw(t, "size"))
		high := low * (1 + math.Pow(10, rapid.Float64Range(-7, 20).Draw(t, "width")))
		s := newSpan(scale)
		s.cover(low, high)
		s.settle(0)
		labels := make(map[string]bool)
		for _, tick := range s.ticks(6, false) {
			if tick.label != "" && labels[tick.label] {
				t.Fatalf("%s stands twice", tick.label)
			}
			labels[tick.label] = true
		}
		if delete(labels, ""); len(labels) < 2 || len(labels) > 9 {
			t.Fatalf("the labels are %v", labels)
		}
	})
}

func TestAContourFollowsACircle(t *testing.T) {
	var g Grid
	for i := range 41 {
		g.X = append(g.X, float64(i-20)/10)
	}
	g.Y = g.X[3:]
	for _, x := range g.X {
		for _, y := range g.Y {
			g.Z = append(g.Z, math.Hypot(x, y))
		}
	}
	line, length := g.Contour(1.234, Linear, Linear), 0.0
	for i := 1; i < len(line.X)-1; i++ {
		length += math.Hypot(line.X[i]-line.X[i-1], line.Y[i]-line.Y[i-1])
	}
	if want := 2 * math.Pi * 1.234; !(math.Abs(length-want) < 0.01) {
		t.Errorf("the line is %v long, not %v", length, want)
	}
}

func TestAMapIsTheRightWayUp(t *testing.T) {
	cells := Map{Grid: Grid{X: []float64{0, 1}, Y: []float64{0, 1}, Z: []float64{0, 1, 2, math.NaN()}}, Shading: Classes{Blue, Green, Orange}, Ground: Silver}
	file, err := (&Figure{Panels: []*Panel{{Layers: []Layer{cells}}}}).PNG()
	if err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(file))
	if err != nil || !bytes.Contains(file[:60], []byte("pHYs\x00\x00\x2e\x23")) { // 11,811 dots a metre
		t.Fatal("the file is damaged or has no resolution:", err)
	}
	size := picture.Bounds().Size()
	for want, quarters := range map[Colour][2]int{Blue: {1, 3}, Green: {1, 1}, Orange: {3, 3}, Silver: {3, 1}} {
		if got := color.NRGBAModel.Convert(picture.At(size.X*quarters[0]/4, size.Y*quarters[1]/4)); got != want {
			t.Errorf("at the quarters %v the colour is %v, not %v", quarters, got, want)
		}
	}
}

func TestAnyNumbersCanBeDrawn(t *testing.T) {
	odd := rapid.SampledFrom([]float64{0, 1, -1, 1 + 1e-15, 5e-324, 1e-300, 1e299, -1e299, math.MaxFloat64, math.Inf(1), math.NaN()})
	pictures := regexp.MustCompile(`base64,[^"]*`)
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 4).Draw(t, "n")
		values := func() []float64 { return rapid.SliceOfN(odd, n, n).Draw(t, "values") }
		axis := func() Axis { return Axis{Scale: Scale(rapid.IntRange(0, 1).Draw(t, "scale"))} }
		points, z := Points{values(), values()}, values()
		key := NewRamp(axis().Scale, z...)
		f := Figure{Panels: []*Panel{
			{X: axis(), Y: axis(), Key: key, Layers: []Layer{
				Band{Lower: points, Upper: Points{points.X, z}}, Line{Points: points, Style: Series(0)}, Marks{Points: points, Style: MarkedSeries(1)},
				Cloud{Points: points, Z: z, Shading: key}, Level{Y: odd.Draw(t, "level"), Style: Series(0)},
			}},
			{Equal: true, Layers: []Layer{Sector{Angle: 1, Reach: odd.Draw(t, "reach")}, Marks{Points: points}}},
			{Y: Axis{Names: []string{""}}, Layers: []Layer{Bar{Value: odd.Draw(t, "bar"), Low: odd.Draw(t, "low"), High: odd.Draw(t, "high"), Text: "x"}}},
		}}
		if text := pictures.ReplaceAllString(string(f.SVG().File), ""); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
			t.Fatal(regexp.MustCompile(`.*(NaN|Inf).*`).FindString(text))
		}
	})
}

func TestAPDFIsTheSameEachTimeWhateverItsText(t *testing.T) {
	f := Figure{Panels: []*Panel{{Title: "β (東京) \\ 😀\x00", Layers: []Layer{Marks{Points: Points{[]float64{1}, []float64{2}}, Style: MarkedSeries(0)}}}}}
	first, err := f.PDF()
	if second, _ := f.PDF(); err != nil || !bytes.Equal(first, second) || !bytes.Contains(first, []byte("/FontFile2")) {
		t.Errorf("the files differ or have no font: %v", err)
	}
}
