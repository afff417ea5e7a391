package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Layer is something drawn within a panel's axes.
type Layer interface {
	cover(x, y *span)
	draw(*frame)
}

// Points is a list of points.
type Points struct{ X, Y []float64 }

// Add appends a point.
func (p *Points) Add(x, y float64) { p.X, p.Y = append(p.X, x), append(p.Y, y) }

func (p Points) cover(x, y *span) {
	x.cover(p.X...)
	y.cover(p.Y...)
}

// stretches returns the unbroken runs of points that can be drawn.
func (p Points) stretches(f *frame) (all [][]vg.Point) {
	broken := true
	for i := range p.X {
		at, ok := f.place(p.X[i], p.Y[i])
		if ok && broken {
			all = append(all, nil)
		}
		if broken = !ok; ok {
			all[len(all)-1] = append(all[len(all)-1], at)
		}
	}
	return all
}

// Line joins points, and breaks at each that is not finite.
type Line struct {
	Points
	Style Style
	// Halo edges the line in white, to be seen on a map.
	Halo bool
}

func (l Line) draw(f *frame) {
	var path vg.Path
	var marked []vg.Point
	for _, stretch := range l.stretches(f) {
		if len(stretch) == 1 || l.Style.Mark != NoMark && len(l.X) <= MostMarks {
			marked = append(marked, stretch...)
		}
		for _, line := range f.ClipLinesXY(simplify(stretch)) {
			path.Move(line[0])
			for _, at := range line[1:] {
				path.Line(at)
			}
		}
	}
	if l.Halo && path != nil {
		f.SetLineStyle(draw.LineStyle{Color: White, Width: l.Style.Width + 1.4})
		f.Stroke(path)
	}
	if path != nil {
		f.SetLineStyle(l.Style.line())
		f.Stroke(path)
	}
	style := l.Style
	style.Mark = max(style.Mark, Circle)
	style.stamp(f.Canvas, slices.DeleteFunc(marked, func(p vg.Point) bool { return !f.holds(p) }), 1.7)
}

// MostMarks is the most points at which a line shows its marks.
const MostMarks = 70

// simplify drops the points that move a line by less than can be seen (Douglas and Peucker's method).
func simplify(line []vg.Point) []vg.Point {
	const unseen = 0.03
	if len(line) < 3 {
		return line
	}
	first, along := line[0], line[len(line)-1].Sub(line[0])
	farthest, distance := 0, vg.Length(unseen*unseen)
	for i, p := range line {
		off := p.Sub(first)
		if length := along.Dot(along); length > 0 {
			off = off.Sub(along.Scale(min(1, max(0, off.Dot(along)/length))))
		}
		if d := off.Dot(off); d > distance {
			farthest, distance = i, d
		}
	}
	if farthest == 0 || farthest == len(line)-1 {
		return []vg.Point{first, line[len(line)-1]}
	}
	return slices.Concat(simplify(line[:farthest+1]), simplify(line[farthest:])[1:])
}

// Band fills the area between two curves.
type Band struct {
	Lower, Upper Points
	Style        Style
}

func (b Band) cover(x, y *span) {
	b.Lower.cover(x, y)
	b.Upper.cover(x, y)
}

func (b Band) draw(f *frame) {
	lower, upper := b.Lower.stretches(f), b.Upper.stretches(f)
	if len(lower) != len(upper) {
		lower, upper = [][]vg.Point{slices.Concat(lower...)}, [][]vg.Point{slices.Concat(upper...)}
	}
	for i := range lower {
		if len(lower[i]) == 1 && len(upper[i]) == 1 {
			f.StrokeLines(draw.LineStyle{Color: b.Style.Colour, Width: 8}, []vg.Point{lower[i][0], upper[i][0]})
			continue
		}
		slices.Reverse(upper[i])
		f.FillPolygon(b.Style.Colour, f.ClipPolygonXY(slices.Concat(simplify(lower[i]), simplify(upper[i]))))
	}
}

// Marks puts a style's mark at each point, but leaves out those that another
// would mostly hide. A point with no Y stands on the X axis.
type Marks struct {
	Points
	Style Style
	// Shelf raises the points that stand on the axis by so many rows.
	Shelf int
	// Among counts the marks of the whole panel, where those of several layers should have one size.
	Among int
}

func (m Marks) draw(f *frame) {
	radius, apart := vg.Length(2), vg.Length(0.5)
	switch {
	case m.Style.Mark == Cross:
		apart = 6
	case max(len(m.X), m.Among) > 2*MostMarks:
		radius = 1.2
	}
	var points []vg.Point
	taken := make(map[[2]int]vg.Point)
	hidden := func(at vg.Point, cell [2]int) bool {
		for k := range 9 {
			if other, ok := taken[[2]int{cell[0] + k/3 - 1, cell[1] + k%3 - 1}]; ok && max(other.X-at.X, at.X-other.X, other.Y-at.Y, at.Y-other.Y) < apart {
				return true
			}
		}
		return false
	}
	for i := range m.X {
		at, _ := f.place(m.X[i], m.Y[i])
		if m.Style.Mark == Cross && math.IsNaN(m.Y[i]) {
			at.Y = f.Min.Y + 4 + 6*vg.Length(m.Shelf)
		}
		if cell := [2]int{int(at.X / apart), int(at.Y / apart)}; f.holds(at) && !hidden(at, cell) {
			taken[cell], points = at, append(points, at)
		}
	}
	m.Style.stamp(f.Canvas, points, radius)
}

// Level is a line across the panel at a value of Y.
type Level struct {
	Y     float64
	Style Style
}

func (l Level) cover(_, y *span) { y.cover(l.Y) }

func (l Level) draw(f *frame) {
	if at := f.atY(l.Y); f.ContainsY(at) {
		f.StrokeLine2(l.Style.line(), f.Min.X, at, f.Max.X, at)
	}
}

// Bar is a row of a panel whose Y axis has Names. It reaches from zero to Value.
type Bar struct {
	Row   int
	Value float64
	// Low and High, if they differ, are the ends of a whisker.
	Low, High float64
	Colour    Colour
	// Text is written beside the bar.
	Text string
}

func (b Bar) cover(x, _ *span) {
	x.cover(0, b.Value, b.Low, b.High)
	if b.Text != "" { // Leave room for it.
		x.cover(1.5*min(b.Value, b.Low), 1.5*max(b.Value, b.High))
	}
}

func (b Bar) draw(f *frame) {
	y, zero, end := f.atY(float64(b.Row)), f.atX(0), f.atX(b.Value)
	if !Finite(float64(end)) {
		end = zero
	}
	const half = rowHeight * 0.36
	f.FillPolygon(b.Colour, []vg.Point{{X: zero, Y: y - half}, {X: end, Y: y - half}, {X: end, Y: y + half}, {X: zero, Y: y + half}})
	f.StrokeLine2(hairline, zero, f.Min.Y, zero, f.Max.Y)
	left, right := min(zero, end), max(zero, end)
	if low, high := f.atX(b.Low), f.atX(b.High); high-low > 0.3 {
		f.StrokeLines(draw.LineStyle{Color: Black, Width: 0.7},
			[]vg.Point{{X: low, Y: y}, {X: high, Y: y}},
			[]vg.Point{{X: low, Y: y - 2}, {X: low, Y: y + 2}}, []vg.Point{{X: high, Y: y - 2}, {X: high, Y: y + 2}})
		left, right = min(left, low), max(right, high)
	}
	if width := textWidth(b.Text, tickSize); b.Value < 0 && left-width-3 > f.Min.X || right+width+3 > f.Max.X+rightMargin {
		write(f.Canvas, b.Text, tickSize, vg.Point{X: left - 3, Y: y}, flushRight)
	} else {
		write(f.Canvas, b.Text, tickSize, vg.Point{X: right + 3, Y: y}, flushLeft)
	}
}

// Sector shades the points whose angle from the positive X axis is less than
// Angle, which is at most a right angle. Both axes must be linear.
type Sector struct {
	Angle float64
	// Reach is how far from the origin the panel shows it at least.
	Reach float64
	Style Style
}

func (s Sector) cover(x, y *span) {
	x.cover(0, s.Reach)
	y.cover(-s.Reach, s.Reach)
}

func (s Sector) draw(f *frame) {
	far := 4 * (math.Abs(f.x.low) + math.Abs(f.x.high) + math.Abs(f.y.low) + math.Abs(f.y.high))
	sin, cos := math.Sincos(s.Angle)
	var outline Points
	outline.X = []float64{far * cos, 0, far * cos, far, far}
	outline.Y = []float64{far * sin, 0, -far * sin, -far, far}
	corners := slices.Concat(outline.stretches(f)...)
	if len(corners) == len(outline.X) {
		f.FillPolygon(s.Style.Colour, f.ClipPolygonXY(corners))
	}
}

// Note is a remark in a panel's lower left corner.
type Note string

func (Note) cover(_, _ *span) {}

func (n Note) draw(f *frame) {
	write(f.Canvas, fit(string(n), tickSize, f.Size().X-8), tickSize, vg.Point{X: f.Min.X + 4, Y: f.Min.Y + 8}, flushLeft)
}
