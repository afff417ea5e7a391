package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Colour is a colour that is not premultiplied by its opacity.
type Colour = color.NRGBA

// Apart from the greys these are Okabe and Ito's colours, which readers with
// any common kind of colour blindness can tell apart.
var (
	Blue      = opaque(0x00, 0x72, 0xb2)
	Vermilion = opaque(0xd5, 0x5e, 0x00)
	Green     = opaque(0x00, 0x9e, 0x73)
	Purple    = opaque(0xcc, 0x79, 0xa7)
	Orange    = opaque(0xe6, 0x9f, 0x00)
	Sky       = opaque(0x56, 0xb4, 0xe9)
	Yellow    = opaque(0xf0, 0xe4, 0x42)
	Black     = opaque(0x00, 0x00, 0x00)
	Grey      = opaque(0x88, 0x88, 0x88)
	Silver    = opaque(0xd0, 0xd0, 0xd0)
	White     = opaque(0xff, 0xff, 0xff)
)

func opaque(r, g, b uint8) Colour { return Colour{R: r, G: g, B: b, A: 0xff} }

// Mark is the symbol that a Style draws at a point.
type Mark int

// The marks. Cross and Star are outlined in white, to be seen on any ground.
const (
	NoMark Mark = iota
	Circle
	Square
	Triangle
	Diamond
	Cross
	Star
	// Patch is the legend's symbol for an area.
	Patch
)

// Style is a line, a mark, or both.
type Style struct {
	Colour Colour
	// Width is that of the line, and 0 for none.
	Width  vg.Length
	Dashes []vg.Length
	Mark   Mark
}

var (
	seriesColours = []Colour{Blue, Vermilion, Green, Purple, Orange, Sky, Black, Grey}
	seriesDashes  = [][]vg.Length{nil, {5, 2}, {1.3, 1.5}, {6, 1.5, 1.3, 1.5}}
)

// Series returns the style of the i-th curve. Neighbours differ in their dashes
// as well as in colour, for print in grey. The first 32 styles are distinct.
func Series(i int) Style {
	return Style{Colour: seriesColours[i%len(seriesColours)], Width: 1.3, Dashes: seriesDashes[(i+i/len(seriesColours))%len(seriesDashes)]}
}

// MarkedSeries returns Series(i) with a mark.
func MarkedSeries(i int) Style {
	s := Series(i)
	s.Mark = Circle + Mark(i%4)
	return s
}

// Area returns the style of a pale area under other layers.
func Area(c Colour) Style {
	c.A = 0x38
	return Style{Colour: c, Mark: Patch}
}

func (s Style) line() draw.LineStyle {
	return draw.LineStyle{Color: s.Colour, Width: s.Width, Dashes: s.Dashes}
}

func (s Style) swatch(c draw.Canvas, at vg.Point) {
	if s.Width > 0 {
		c.StrokeLine2(s.line(), at.X-swatchWidth/2, at.Y, at.X+swatchWidth/2, at.Y)
	}
	s.stamp(c, []vg.Point{at}, 2.2)
}

// stamp draws the style's mark, of about the given radius, at each point.
func (s Style) stamp(c draw.Canvas, points []vg.Point, radius vg.Length) {
	if s.Mark == NoMark || len(points) == 0 {
		return
	}
	var path vg.Path
	for _, at := range points {
		s.Mark.outline(&path, at, radius)
	}
	if s.Mark == Cross || s.Mark == Star {
		c.SetLineStyle(draw.LineStyle{Color: White, Width: 1.2})
		c.Stroke(path)
	}
	c.SetColor(s.Colour)
	c.Fill(path)
}

// corners gives each mark but the circle as a polygon about the origin, in radii.
var corners = [...][]vg.Point{
	Square:   {{X: -.9, Y: -.9}, {X: .9, Y: -.9}, {X: .9, Y: .9}, {X: -.9, Y: .9}},
	Triangle: {{X: -1.15, Y: -.8}, {X: 1.15, Y: -.8}, {Y: 1.25}},
	Diamond:  {{X: -1.25}, {Y: -1.25}, {X: 1.25}, {Y: 1.25}},
	Patch:    {{X: -3.5, Y: -1.8}, {X: 3.5, Y: -1.8}, {X: 3.5, Y: 1.8}, {X: -3.5, Y: 1.8}},
	Cross: {
		{Y: .35}, {X: -.95, Y: 1.3}, {X: -1.3, Y: .95}, {X: -.35}, {X: -1.3, Y: -.95}, {X: -.95, Y: -1.3},
		{Y: -.35}, {X: .95, Y: -1.3}, {X: 1.3, Y: -.95}, {X: .35}, {X: 1.3, Y: .95}, {X: .95, Y: 1.3},
	},
	Star: {
		{Y: 2.2}, {X: -.52, Y: .72}, {X: -2.1, Y: .68}, {X: -.85, Y: -.28}, {X: -1.3, Y: -1.78},
		{Y: -.9}, {X: 1.3, Y: -1.78}, {X: .85, Y: -.28}, {X: 2.1, Y: .68}, {X: .52, Y: .72},
	},
}

func (m Mark) outline(path *vg.Path, at vg.Point, radius vg.Length) {
	if m == Circle {
		path.Move(vg.Point{X: at.X + radius, Y: at.Y})
		path.Arc(at, radius, 0, 2*math.Pi)
	}
	for i, corner := range corners[m] {
		if p := at.Add(corner.Scale(radius)); i == 0 {
			path.Move(p)
		} else {
			path.Line(p)
		}
	}
	path.Close()
}

// Shading gives a value its colour. The colour of NaN is transparent.
type Shading interface {
	// palette lists every colour that shade can pick, the transparent one first.
	palette() color.Palette
	shade(v float64) uint8
}

// Classes shades the value k with its k-th colour.
type Classes []Colour

func (c Classes) palette() color.Palette {
	p := color.Palette{Colour{}}
	for _, colour := range c {
		p = append(p, colour)
	}
	return p
}

func (c Classes) shade(v float64) uint8 {
	if v >= 0 && v < float64(len(c)) {
		return 1 + uint8(v)
	}
	return 0
}

// Ramp shades values from dark to light, along the colour map viridis.
type Ramp struct {
	span span
	// Open says that greater values share the last shade, and puts an arrow on the colour bar.
	Open bool
}

const rampShades = 255

var viridis = [...][3]float64{
	{68, 1, 84}, {72, 40, 120}, {62, 73, 137}, {49, 104, 142}, {38, 130, 142},
	{31, 158, 137}, {53, 183, 121}, {110, 206, 88}, {181, 222, 43}, {253, 231, 37},
}

// NewRamp returns a ramp that covers the values.
func NewRamp(scale Scale, values ...float64) *Ramp {
	r := &Ramp{span: newSpan(scale)}
	r.span.cover(values...)
	r.span.settle(0)
	return r
}

// Share returns where v lies, from 0 at the darkest shade to 1 at the lightest.
func (r *Ramp) Share(v float64) float64 { return r.span.share(v) }

func (r *Ramp) shade(v float64) uint8 {
	share := r.span.share(v)
	if math.IsNaN(share) {
		return 0
	}
	return 1 + uint8(min(1, max(0, share))*(rampShades-1)+0.5)
}

func (r *Ramp) palette() color.Palette {
	p := make(color.Palette, 1+rampShades)
	for i := range p {
		p[i] = rampColour(uint8(i))
	}
	return p
}

func rampColour(shade uint8) Colour {
	if shade == 0 {
		return Colour{}
	}
	at := float64(shade-1) / (rampShades - 1) * float64(len(viridis)-1)
	i := min(int(at), len(viridis)-2)
	mix := func(k int) uint8 { return uint8(viridis[i][k] + (at-float64(i))*(viridis[i+1][k]-viridis[i][k]) + 0.5) }
	return opaque(mix(0), mix(1), mix(2))
}
