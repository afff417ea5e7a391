package figure

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"html"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// SVG is a figure as one document, and as separate elements for a page.
type SVG struct {
	File []byte
	// Swatches has the symbol of each entry of the legend, without its label.
	Panels, Swatches []string
}

// SVG draws the figure as SVG, in which text stays text.
func (f *Figure) SVG() SVG {
	parts, width, height := f.arrange()
	var drawn SVG
	var whole strings.Builder
	fmt.Fprintf(&whole, "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n")
	for i, p := range parts {
		body, squeezed := svgBody(p)
		fmt.Fprintf(&whole, "<g transform=\"translate(%.2f,%.2f)\">\n%s</g>\n", p.left, p.top, body)
		if i >= len(f.Legend) {
			drawn.Panels = append(drawn.Panels, svgElement(f.Panels[i-len(f.Legend)].describe(), squeezed, p.width, p.height))
		}
	}
	for _, e := range f.Legend {
		body, _ := svgBody(part{width: swatchWidth, height: rowHeight, draw: func(c draw.Canvas) { e.Style.swatch(c, c.Center()) }})
		drawn.Swatches = append(drawn.Swatches, svgElement("symbol", body, swatchWidth, rowHeight))
	}
	drawn.File = []byte("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n" + svgElement(f.Title, whole.String(), width, height) + "\n")
	return drawn
}

func (p *Panel) describe() string {
	text := p.X.Label
	if p.Y.Label != "" {
		text = p.Y.Label + " against " + text
	}
	if p.Title != "" {
		text = p.Title + ": " + text
	}
	return text
}

func svgElement(title, body string, width, height vg.Length) string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="%[1]gpt" height="%[2]gpt" viewBox="0 0 %[1]g %[2]g"`+
		` role="img" aria-label="%s" font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round" xml:space="preserve">`+"\n%s</svg>",
		width, height, html.EscapeString(printable(title)), body)
}

// svgCanvas notes the room that each text was given, since a viewer may have to draw it in another font.
type svgCanvas struct {
	*vgsvg.Canvas
	texts []textBox
}

type textBox struct {
	// held is the part of the text that lies at its element's position.
	held  alignment
	width vg.Length
}

var anchors = map[alignment]string{centred: ` text-anchor="middle"`, flushRight: ` text-anchor="end"`}

// svgBody returns what vgsvg writes within its svg element, twice. For a page, each
// text is squeezed into its room. For a file it is only anchored, so that it can be
// edited. Each match below holds a character that vgsvg escapes in text.
func svgBody(p part) (file, page string) {
	canvas := &svgCanvas{Canvas: vgsvg.New(p.width, p.height)}
	p.draw(draw.New(canvas))
	var document, anchored, squeezed strings.Builder
	_, _ = canvas.WriteTo(&document) // A Builder takes all that it is given.
	body := document.String()
	body = strings.NewReplacer(
		// The font is inherited, with stand-ins for machines that lack it.
		"\n\tstyle=\"font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;", ` style="`,
		`xlink:href="data:image/jpg;`, `preserveAspectRatio="none" xlink:href="data:image/png;`,
	).Replace(body[strings.Index(body, "<g "):strings.LastIndex(body, "</svg>")])
	for _, text := range canvas.texts {
		var before string
		before, body, _ = strings.Cut(body, "<text")
		opening := before + "<text" + anchors[text.held]
		anchored.WriteString(opening)
		fmt.Fprintf(&squeezed, `%s textLength="%.1f" lengthAdjust="spacingAndGlyphs"`, opening, text.width)
	}
	return anchored.String() + body, squeezed.String() + body
}

// PNG draws the figure at 300 pixels an inch.
func (f *Figure) PNG() ([]byte, error) {
	parts, width, height := f.arrange()
	canvas := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(pixelsPerInch))
	drawParts(canvas, parts, height)
	var file bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: canvas}).WriteTo(&file); err != nil {
		return nil, err
	}
	const headerBytes = 33 // the signature and the chunk IHDR
	return slices.Insert(file.Bytes(), headerBytes, resolutionChunk()...), nil
}

// resolutionChunk returns a PNG's chunk pHYs, by which LaTeX and word processors give the picture its size.
func resolutionChunk() []byte {
	const unitMetre, perMetre = 1, (pixelsPerInch*10000 + 127) / 254
	order := binary.BigEndian
	body := append(order.AppendUint32(order.AppendUint32([]byte("pHYs"), perMetre), perMetre), unitMetre)
	return order.AppendUint32(append(order.AppendUint32(nil, uint32(len(body)-4)), body...), crc32.ChecksumIEEE(body))
}

// PDF draws the figure as a page of its own size, with its font embedded.
func (f *Figure) PDF() ([]byte, error) {
	parts, width, height := f.arrange()
	canvas := newPDFCanvas(width, height)
	drawParts(canvas, parts, height)
	var file bytes.Buffer
	err := canvas.document.Output(&file)
	return file.Bytes(), err
}

func drawParts(canvas vg.Canvas, parts []part, height vg.Length) {
	for _, p := range parts {
		canvas.Push()
		canvas.Translate(vg.Point{X: p.left, Y: height - p.top - p.height})
		p.draw(draw.NewCanvas(canvas, p.width, p.height))
		canvas.Pop()
	}
}
