// Package figure draws panels of lines, dots, bars and maps as SVG, PDF or PNG.
// It knows nothing of studies or tables, and leaves out whatever is not finite.
//
// A panel is as wide as a journal's column, which is also about as wide as a
// phone. A file sets the panels two abreast under one legend, and a page takes
// them one by one so that they can flow.
//
// It draws on gonum/plot's canvases but lays out its own axes, because the root
// package of gonum/plot parses twelve fonts whenever the program starts.
package figure

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes are in points.
const (
	panelWidth  vg.Length = 243
	panelHeight vg.Length = 180
	rowHeight   vg.Length = 13 // of a legend's row, or a bar's
	swatchWidth vg.Length = 20
)

// Figure is panels that share a legend.
type Figure struct {
	// Title describes the figure to those who cannot see it, and is not drawn.
	Title  string
	Panels []*Panel
	Legend []Entry
}

// Entry is a line of a legend.
type Entry struct {
	Label string
	Style Style
}

// Panel is one pair of axes.
type Panel struct {
	Title  string
	X, Y   Axis
	Layers []Layer
	// Key, if not nil, is drawn as a colour bar at the right.
	Key *Ramp
	// Equal gives a unit the same length on both axes.
	Equal bool
}

// Add appends layers, each of which is drawn over those before it.
func (p *Panel) Add(layers ...Layer) { p.Layers = append(p.Layers, layers...) }

// Explain adds an entry to the legend, unless its label is there.
func (f *Figure) Explain(label string, style Style) {
	for _, e := range f.Legend {
		if e.Label == label {
			return
		}
	}
	f.Legend = append(f.Legend, Entry{label, style})
}

// part is a piece of a figure that can be drawn alone, and its place in a file,
// measured from the top left corner.
type part struct {
	left, top, width, height vg.Length
	draw                     func(draw.Canvas)
}

// arrange returns the legend's entries and then the panels, and the size of the whole.
func (f *Figure) arrange() (parts []part, width, height vg.Length) {
	width = panelWidth * vg.Length(max(1, min(2, len(f.Panels))))
	parts, height = f.arrangeLegend(width)
	frames := make([]*frame, len(f.Panels))
	var margin, tallest vg.Length
	for i, p := range f.Panels {
		frames[i] = newFrame(p, letter(i, len(f.Panels)))
		margin, tallest = max(margin, frames[i].leftMargin()), max(tallest, frames[i].height())
	}
	for i, fr := range frames {
		parts = append(parts, part{
			left: panelWidth * vg.Length(i%2), top: height + tallest*vg.Length(i/2), width: panelWidth, height: tallest,
			draw: func(c draw.Canvas) { fr.draw(c, margin) },
		})
	}
	return parts, width, max(rowHeight, height+tallest*vg.Length((len(frames)+1)/2))
}

// arrangeLegend sets the entries in centred rows.
func (f *Figure) arrangeLegend(width vg.Length) (parts []part, height vg.Length) {
	for first := 0; first < len(f.Legend); first = len(parts) {
		var used vg.Length
		for _, e := range f.Legend[first:] {
			label := fit(e.Label, labelSize, panelWidth-swatchWidth-16)
			w := swatchWidth + 14 + textWidth(label, labelSize)
			if used+w > width {
				break
			}
			parts = append(parts, part{left: used, top: height + 2, width: w, height: rowHeight, draw: func(c draw.Canvas) {
				e.Style.swatch(c, vg.Point{X: 4 + swatchWidth/2, Y: rowHeight / 2})
				write(c, label, labelSize, vg.Point{X: swatchWidth + 8, Y: rowHeight / 2}, flushLeft)
			}})
			used += w
		}
		for i := first; i < len(parts); i++ {
			parts[i].left += (width - used) / 2
		}
		height += rowHeight
	}
	return parts, height
}

// letter returns the mark by which a paper's text would cite panel i of n.
func letter(i, n int) string {
	if n < 2 || n > 26 {
		return ""
	}
	return "(" + string(rune('a'+i)) + ") "
}

// Finite reports whether v can be drawn. The largest numbers cannot, since the
// differences between them overflow.
func Finite(v float64) bool { return math.Abs(v) < 1e300 }
