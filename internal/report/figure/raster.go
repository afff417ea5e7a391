package figure

import (
	"image"
	"math"
	"sort"

	"gonum.org/v1/plot/vg"
)

// Layers with thousands of parts are drawn as pictures, at this many pixels to
// an inch, so that their size in a file does not grow with their data.
const pixelsPerInch = 300

func pixels(l vg.Length) int { return max(1, int(math.Round(l.Dots(pixelsPerInch)))) }

func (f *frame) newPicture(s Shading) *image.Paletted {
	return image.NewPaletted(image.Rect(0, 0, pixels(f.Size().X), pixels(f.Size().Y)), s.palette())
}

// Grid holds a value for each pair of an X and a Y, both of which increase. The
// value at X[i] and Y[j] is Z[i*len(Y)+j].
type Grid struct{ X, Y, Z []float64 }

// Map shades a cell about each node of a grid, out to halfway to its neighbours.
type Map struct {
	Grid
	Shading Shading
	// Ground is the colour of a cell with no value.
	Ground Colour
}

// edges returns the borders of the cells about the nodes, in the scale's measure.
func edges(nodes []float64, s Scale) []float64 {
	n := len(nodes)
	if n < 2 {
		return nil
	}
	borders := make([]float64, n+1)
	for i := 1; i < n; i++ {
		borders[i] = (s.forward(nodes[i-1]) + s.forward(nodes[i])) / 2
	}
	borders[0], borders[n] = 2*s.forward(nodes[0])-borders[1], 2*s.forward(nodes[n-1])-borders[n-1]
	return borders
}

func (m Map) cover(x, y *span) {
	cover := func(s *span, nodes []float64) {
		s.tight = true
		s.cover(nodes...)
		for _, border := range edges(nodes, s.scale) {
			s.stretch(border)
		}
	}
	cover(x, m.X)
	cover(y, m.Y)
}

// cells returns the node whose cell holds each of n pixels along a span.
func cells(nodes []float64, s *span, n int) []int {
	borders, found := edges(nodes, s.scale), make([]int, n)
	for i := 0; borders != nil && i < n; i++ {
		found[i] = sort.SearchFloat64s(borders[1:len(nodes)], s.low+(float64(i)+0.5)/float64(n)*(s.high-s.low))
	}
	return found
}

func (m Map) draw(f *frame) {
	if len(m.Z) == 0 {
		return
	}
	shades := make([]uint8, len(m.Z))
	for i, v := range m.Z {
		shades[i] = m.Shading.shade(v)
	}
	picture := f.newPicture(m.Shading)
	picture.Palette[0] = m.Ground
	columns, rows := cells(m.X, &f.x, picture.Rect.Dx()), cells(m.Y, &f.y, picture.Rect.Dy())
	for y, row := range rows {
		line := picture.Pix[(len(rows)-1-y)*picture.Stride:]
		for x, column := range columns {
			line[x] = shades[column*len(m.Y)+row]
		}
	}
	f.DrawImage(f.Rectangle, picture)
}

// Cloud is a scatter of dots, each shaded by its Z.
type Cloud struct {
	Points
	Z       []float64
	Shading Shading
}

// mostDots is the most dots that a cloud draws as shapes.
const mostDots = 200

func (c Cloud) draw(f *frame) {
	radius := vg.Length(min(2.2, max(1.2, 45/math.Sqrt(float64(len(c.X))))))
	var paint func(at vg.Point, shade uint8)
	if len(c.X) <= mostDots {
		palette := c.Shading.palette()
		paint = func(at vg.Point, shade uint8) {
			colour, _ := palette[shade].(Colour)
			Style{Colour: colour, Mark: Circle}.stamp(f.Canvas, []vg.Point{at}, radius)
		}
	} else {
		picture := f.newPicture(c.Shading)
		defer f.DrawImage(f.Rectangle, picture)
		paint = func(at vg.Point, shade uint8) {
			dot(picture, pixels(at.X-f.Min.X), pixels(f.Max.Y-at.Y), pixels(radius), shade)
		}
	}
	for i := range c.X {
		at, _ := f.place(c.X[i], c.Y[i])
		if shade := c.Shading.shade(c.Z[i]); shade != 0 && f.holds(at) {
			paint(at, shade)
		}
	}
}

func dot(picture *image.Paletted, x, y, radius int, shade uint8) {
	for dy := -radius; dy <= radius; dy++ {
		for dx := -radius; dx <= radius; dx++ {
			if dx*dx+dy*dy <= radius*radius+1 {
				picture.SetColorIndex(x+dx, y+dy, shade)
			}
		}
	}
}
