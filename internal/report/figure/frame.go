package figure

import (
	"cmp"
	"image"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	tickLength   vg.Length = 3
	topMargin    vg.Length = 17
	bottomMargin vg.Length = 31
	rightMargin  vg.Length = 10
	// labelRoom is the width of an upright label.
	labelRoom vg.Length = 15
	keyWidth  vg.Length = 8
	// namesRoom is the widest that a row's name may be.
	namesRoom vg.Length = 84
)

var hairline = draw.LineStyle{Color: Black, Width: 0.5}

// frame is a panel whose ranges are known. While it is drawn, its canvas is the area within the axes.
type frame struct {
	*Panel
	draw.Canvas
	letter string
	x, y   span
	blank  bool
}

func newFrame(p *Panel, letter string) *frame {
	f := &frame{Panel: p, letter: letter, x: newSpan(p.X.Scale), y: newSpan(p.Y.Scale)}
	for _, layer := range p.Layers {
		layer.cover(&f.x, &f.y)
	}
	f.blank = f.x.empty() && f.y.empty()
	p.X.settle(&f.x, 0.025)
	p.Y.settle(&f.y, 0.05)
	return f
}

func (a *Axis) settle(s *span, margin float64) {
	switch {
	case a.Names != nil:
		s.low, s.high = float64(len(a.Names))-0.4, -0.6
		return
	case a.Min != a.Max:
		*s = newSpan(a.Scale)
		s.cover(a.Min, a.Max)
		margin = 0
	case s.empty():
		s.low, s.high = math.NaN(), math.NaN() // It gets no ticks.
		return
	case s.tight:
		margin = 0
	}
	s.settle(margin)
}

func (f *frame) height() vg.Length {
	if rows := len(f.Panel.Y.Names); rows > 0 {
		return topMargin + bottomMargin + (rowHeight+1)*vg.Length(max(rows, 4))
	}
	return panelHeight
}

func (f *frame) yTicks() []tick {
	names := f.Panel.Y.Names
	if listed := listedTicks(f.Panel.Y.Ticks); listed != nil && f.y.apart(listed, 0.08) {
		return listed
	}
	if names == nil {
		return ticksOf(&f.y, 6, f.Panel.Y.Whole)
	}
	ticks := make([]tick, len(names))
	for i, name := range names {
		ticks[i] = tick{float64(i), fit(name, tickSize, namesRoom)}
	}
	return ticks
}

func ticksOf(s *span, n int, whole bool) []tick {
	if math.IsNaN(s.low) {
		return nil
	}
	return s.ticks(n, whole)
}

// xTicks returns as many ticks as have room for their labels.
func (f *frame) xTicks() []tick {
	for n := 8; ; n-- {
		ticks := listedTicks(f.Panel.X.Ticks)
		if n < 8 || ticks == nil {
			ticks = ticksOf(&f.x, min(n, 7), f.Panel.X.Whole)
		}
		slices.SortFunc(ticks, func(a, b tick) int { return cmp.Compare(a.value, b.value) })
		end, crowded := vg.Length(math.Inf(-1)), false
		for _, t := range ticks {
			if t.label != "" {
				at, half := f.atX(t.value), textWidth(t.label, tickSize)/2
				crowded, end = crowded || at-half < end+5, at+half
			}
		}
		if !crowded || n == 2 {
			return ticks
		}
	}
}

func widest(ticks []tick) (width vg.Length) {
	for _, t := range ticks {
		width = max(width, textWidth(t.label, tickSize))
	}
	return width
}

func (f *frame) leftMargin() vg.Length {
	margin := widest(f.yTicks()) + tickLength + 5
	if f.Panel.Y.Label != "" {
		margin += labelRoom
	} else {
		margin *= 1.12 // A viewer's font may be wider.
	}
	return max(margin, 24)
}

func (f *frame) atX(v float64) vg.Length { return f.Canvas.X(f.x.share(v)) }

func (f *frame) atY(v float64) vg.Length { return f.Canvas.Y(f.y.share(v)) }

// place returns where a point lies, and whether it can be drawn at all.
func (f *frame) place(x, y float64) (vg.Point, bool) {
	p := vg.Point{X: f.atX(x), Y: f.atY(y)}
	return p, Finite(float64(p.X)) && Finite(float64(p.Y))
}

// holds allows for rounding at the edges.
func (f *frame) holds(p vg.Point) bool {
	return p.X > f.Min.X-0.01 && p.X < f.Max.X+0.01 && p.Y > f.Min.Y-0.01 && p.Y < f.Max.Y+0.01
}

func (f *frame) draw(c draw.Canvas, left vg.Length) {
	right := rightMargin
	if f.Key != nil {
		right = 6 + keyWidth + tickLength + 4 + widest(f.Key.span.ticks(6, false))
	}
	f.Canvas = draw.Crop(c, left, -right, bottomMargin, -topMargin)
	if f.Equal {
		f.equalise()
	}
	write(c, f.letter+fit(f.Title, labelSize, c.Max.X-left-20), labelSize, vg.Point{X: left, Y: f.Max.Y + 8}, flushLeft)
	for _, layer := range f.Layers {
		layer.draw(f)
	}
	if f.blank {
		write(c, "no values", labelSize, f.Center(), centred)
	}
	f.drawAxes(c)
	if f.Key != nil {
		f.drawKey(c)
	}
}

// equalise widens the axis that has more room for a unit.
func (f *frame) equalise() {
	size := f.Size()
	unit := max((f.x.high-f.x.low)/float64(size.X), (f.y.high-f.y.low)/float64(size.Y))
	widen := func(s *span, length vg.Length) {
		middle, half := (s.low+s.high)/2, unit*float64(length)/2
		s.low, s.high = middle-half, middle+half
	}
	widen(&f.x, size.X)
	widen(&f.y, size.Y)
}

func (f *frame) drawAxes(c draw.Canvas) {
	marks := f.Path()
	for _, t := range f.xTicks() {
		at := vg.Point{X: f.atX(t.value), Y: f.Min.Y}
		t.mark(&marks, at, vg.Point{Y: -1})
		half := textWidth(t.label, tickSize) / 2
		write(c, t.label, tickSize, vg.Point{X: min(at.X, c.Max.X-half-1), Y: at.Y - 9}, centred)
	}
	ticks := f.yTicks()
	for _, t := range ticks {
		at := vg.Point{X: f.Min.X, Y: f.atY(t.value)}
		t.mark(&marks, at, vg.Point{X: -1})
		write(c, t.label, tickSize, vg.Point{X: at.X - tickLength - 2, Y: at.Y}, flushRight)
	}
	c.SetLineStyle(hairline)
	c.Stroke(marks)
	middle := f.Center()
	room := 2 * min(middle.X, c.Max.X-middle.X)
	write(c, fit(f.Panel.X.Label, labelSize, room), labelSize, vg.Point{X: middle.X, Y: f.Min.Y - 22}, centred)
	f.writeBeside(c, f.Panel.Y.Label, max(7, f.Min.X-tickLength-widest(ticks)-11))
}

// writeBeside leaves a single letter upright, since I on its side is a dash.
func (f *frame) writeBeside(c draw.Canvas, label string, x vg.Length) {
	if textWidth(label, labelSize) < labelRoom-1 {
		write(c, label, labelSize, vg.Point{X: x, Y: f.Center().Y}, centred)
	} else {
		writeUpward(c, fit(label, labelSize, f.Size().Y+2*topMargin-4), labelSize, vg.Point{X: x, Y: f.Center().Y})
	}
}

func (t tick) mark(path *vg.Path, at, outward vg.Point) {
	length := tickLength
	if t.label == "" {
		length /= 2
	}
	path.Move(at)
	path.Line(at.Add(outward.Scale(length)))
}

func (f *frame) drawKey(c draw.Canvas) {
	bar := f.Canvas
	bar.Min.X = f.Max.X + 6
	bar.Max.X = bar.Min.X + keyWidth

	shades := image.NewPaletted(image.Rect(0, 0, pixels(keyWidth), pixels(bar.Size().Y)), f.Key.palette())
	for i := range shades.Pix {
		shades.Pix[i] = uint8(rampShades - i/shades.Stride*rampShades/shades.Rect.Dy())
	}
	c.DrawImage(bar.Rectangle, shades)
	marks := bar.Path()
	if f.Key.Open {
		arrow := []vg.Point{{X: bar.Min.X, Y: bar.Max.Y}, {X: bar.Center().X, Y: bar.Max.Y + 5}, bar.Max}
		c.FillPolygon(rampColour(rampShades), arrow)
		c.StrokeLines(hairline, arrow)
	}
	for _, t := range f.Key.span.ticks(6, false) {
		at := vg.Point{X: bar.Max.X, Y: bar.Y(f.Key.span.share(t.value))}
		t.mark(&marks, at, vg.Point{X: 1})
		write(c, t.label, tickSize, vg.Point{X: at.X + tickLength + 2, Y: at.Y}, flushLeft)
	}
	c.SetLineStyle(hairline)
	c.Stroke(marks)
}
