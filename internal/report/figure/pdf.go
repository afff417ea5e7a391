package figure

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/cmplx"
	"strconv"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas is a vg.Canvas for what this package draws: straight lines, whole
// circles, and upright pictures. It stands in for vgpdf, whose text is limited to
// Windows-1252 and so has no Greek.
type pdfCanvas struct {
	document *fpdf.Fpdf
	height   float64
	pictures int
	pdfState
	saved []pdfState
}

// pdfState maps a point z of the canvas, as a complex number, to origin + turn z.
type pdfState struct {
	origin, turn complex128
	colour       Colour
	width        vg.Length
	dashes       []float64
}

func newPDFCanvas(width, height vg.Length) *pdfCanvas {
	d := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: float64(width), Ht: float64(height)}})
	// A fixed date and order make the same figure the same bytes.
	d.SetCreationDate(time.Unix(0, 0).UTC())
	d.SetModificationDate(time.Unix(0, 0).UTC())
	d.SetCatalogSort(true)
	d.SetAutoPageBreak(false, 0)
	// fpdf writes in the font's bytes as it takes a subset.
	d.AddUTF8FontFromBytes("sans", "", bytes.Clone(liberationsansregular.TTF))
	d.AddPage()
	d.SetLineJoinStyle("round")
	return &pdfCanvas{document: d, height: float64(height), pdfState: pdfState{turn: 1, colour: Black, width: 1}}
}

func (c *pdfCanvas) SetLineWidth(width vg.Length) { c.width = width }

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, _ vg.Length) {
	c.dashes = nil
	for _, length := range pattern {
		c.dashes = append(c.dashes, float64(length))
	}
}

func (c *pdfCanvas) SetColor(colour color.Color) {
	c.colour, _ = color.NRGBAModel.Convert(colour).(Colour)
}

func (c *pdfCanvas) Rotate(angle float64) { c.turn *= cmplx.Rect(1, angle) }

func (c *pdfCanvas) Translate(by vg.Point) {
	c.origin += c.turn * complex(float64(by.X), float64(by.Y))
}

func (c *pdfCanvas) Scale(_, _ float64) { c.document.SetErrorf("a figure cannot be scaled") }

func (c *pdfCanvas) Push() { c.saved = append(c.saved, c.pdfState) }

func (c *pdfCanvas) Pop() { c.pdfState, c.saved = c.saved[len(c.saved)-1], c.saved[:len(c.saved)-1] }

// onPage returns fpdf's coordinates, which start at the top.
func (c *pdfCanvas) onPage(p vg.Point) (x, y float64) {
	z := c.origin + c.turn*complex(float64(p.X), float64(p.Y))
	return real(z), c.height - imag(z)
}

// ink applies the colour's opacity, and returns the rest of it.
func (c *pdfCanvas) ink() (r, g, b int) {
	c.document.SetAlpha(float64(c.colour.A)/0xff, "Normal")
	return int(c.colour.R), int(c.colour.G), int(c.colour.B)
}

func (c *pdfCanvas) Stroke(path vg.Path) {
	c.document.SetDrawColor(c.ink())
	c.document.SetLineWidth(float64(c.width))
	c.document.SetDashPattern(c.dashes, 0)
	c.trace(path, "D")
}

func (c *pdfCanvas) Fill(path vg.Path) {
	c.document.SetFillColor(c.ink())
	c.trace(path, "F")
}

func (c *pdfCanvas) trace(path vg.Path, operation string) {
	for _, step := range path {
		switch x, y := c.onPage(step.Pos); step.Type {
		case vg.MoveComp:
			c.document.MoveTo(x, y)
		case vg.LineComp:
			c.document.LineTo(x, y)
		case vg.ArcComp:
			c.circle(complex(x, y), complex(float64(step.Radius), 0))
		case vg.CloseComp:
			c.document.ClosePath()
		}
	}
	c.document.DrawPath(operation)
}

// circle goes round from centre + spoke in four Bézier curves, since fpdf's own arcs are visibly flat.
func (c *pdfCanvas) circle(centre, spoke complex128) {
	const handle = 4 * (math.Sqrt2 - 1) / 3
	for range 4 {
		next := spoke * 1i
		p, q, end := centre+spoke+handle*next, centre+next+handle*spoke, centre+next
		c.document.CurveBezierCubicTo(real(p), imag(p), real(q), imag(q), real(end), imag(end))
		spoke = next
	}
}

func (c *pdfCanvas) FillString(f font.Face, at vg.Point, text string) {
	x, y := c.onPage(at)
	c.document.SetFont("sans", "", float64(f.Font.Size))
	c.document.SetFillColor(c.ink())
	c.document.SetTextColor(c.ink())
	c.document.TransformBegin()
	c.document.TransformRotate(cmplx.Phase(c.turn)*180/math.Pi, x, y)
	c.document.Text(x, y, strings.Map(func(r rune) rune {
		if !hasGlyph(r) {
			return '□'
		}
		return r
	}, text))
	c.document.TransformEnd()
}

func (c *pdfCanvas) DrawImage(area vg.Rectangle, picture image.Image) {
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, picture); err != nil {
		c.document.SetError(err)
		return
	}
	c.pictures++
	name, options := strconv.Itoa(c.pictures), fpdf.ImageOptions{ImageType: "png"}
	c.document.RegisterImageOptionsReader(name, options, &encoded)
	c.document.SetAlpha(1, "Normal")
	x, y := c.onPage(vg.Point{X: area.Min.X, Y: area.Max.Y})
	c.document.ImageOptions(name, x, y, float64(area.Size().X), float64(area.Size().Y), false, options, 0, "")
}
