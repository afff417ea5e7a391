package figure

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	tickSize  vg.Length = 8
	labelSize vg.Length = 9
	// scriptScale is the size of an exponent or an index, as a share of its text's.
	scriptScale = 0.75
)

// typeface has the metrics of Arial and Helvetica, which stand in for it in SVG.
var typeface = sync.OnceValue(func() *opentype.Font {
	parsed, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		panic("figure: the built-in font is damaged: " + err.Error())
	}
	return parsed
})

func face(size vg.Length) font.Face {
	return font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Face: typeface()}
}

func hasGlyph(r rune) bool {
	index, err := typeface().GlyphIndex(nil, r)
	return err == nil && index != 0
}

// Fonts lack most raised and lowered digits, so they are drawn as small plain ones.
var raised, lowered, plain = []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁻"), []rune("₀₁₂₃₄₅₆₇₈₉"), []rune("0123456789−")

// raise writes a whole number as an exponent.
func raise(number int) string {
	return strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return '⁻'
		}
		return raised[r-'0']
	}, strconv.Itoa(number))
}

// run is a stretch of text on one baseline.
type run struct {
	text string
	// lift is the height of the baseline, as a share of the text's size.
	lift vg.Length
}

func runs(text string) []run {
	var all []run
	letters, indexed := []rune(printable(text)), false
	for k, r := range letters {
		if !indexed && startsIndex(letters, k) {
			indexed = true
			continue
		}
		var lift vg.Length
		if indexed = indexed && inName(r); indexed {
			lift = -0.2
		} else if i := slices.Index(raised, r); i >= 0 {
			r, lift = plain[i], 0.4
		} else if i := slices.Index(lowered, r); i >= 0 {
			r, lift = plain[i], -0.2
		}
		if len(all) == 0 || all[len(all)-1].lift != lift {
			all = append(all, run{lift: lift})
		}
		all[len(all)-1].text += string(r)
	}
	return all
}

func inName(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// startsIndex reports whether the k-th letter is the underscore of a name such as I_A, which has one letter before it.
func startsIndex(text []rune, k int) bool {
	return text[k] == '_' && k > 0 && unicode.IsLetter(text[k-1]) && (k == 1 || !inName(text[k-2])) && k+1 < len(text) && inName(text[k+1])
}

// printable replaces what XML forbids, or would break a line.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text)
}

func (r run) face(size vg.Length) font.Face {
	if r.lift != 0 {
		size *= scriptScale
	}
	return face(size)
}

func (r run) width(size vg.Length) vg.Length {
	f := r.face(size)
	width := f.Width(r.text)
	for _, c := range r.text {
		if c > unicode.MaxLatin1 && !hasGlyph(c) {
			// A viewer takes it from another font, in which it may be a full square.
			width += size - f.Width(string(c))
		}
	}
	return width
}

func textWidth(text string, size vg.Length) (width vg.Length) {
	for _, r := range runs(text) {
		width += r.width(size)
	}
	return width
}

// fit shortens a text from its middle, since names tend to differ at their ends.
func fit(text string, size, room vg.Length) string {
	const longest = 100
	letters := []rune(text)
	if len(letters) <= longest && textWidth(text, size) <= room {
		return text
	}
	for keep := min(len(letters), longest) / 2; keep > 0; keep-- {
		if short := string(letters[:keep]) + "…" + string(letters[len(letters)-keep:]); textWidth(short, size) <= room {
			return short
		}
	}
	return "…"
}

// alignment is the share of a text that lies to the left of its anchor.
type alignment vg.Length

const flushLeft, centred, flushRight alignment = 0, 0.5, 1

// write draws a line of text, with the middle of its capitals at the height of the anchor.
func write(c draw.Canvas, text string, size vg.Length, at vg.Point, align alignment) {
	at.X -= vg.Length(align) * textWidth(text, size)
	at.Y -= 0.35 * size
	c.SetColor(Black)
	all := runs(text)
	for i, r := range all {
		start, width := vg.Point{X: at.X, Y: at.Y + r.lift*size}, r.width(size)
		if svg, ok := rootOf(c).(*svgCanvas); ok {
			held := align
			if len(all) > 1 && i == 0 { // A wider font then grows away from the exponent or index.
				held = flushRight
			} else if len(all) > 1 {
				held = flushLeft
			}
			svg.texts = append(svg.texts, textBox{held, width})
			start.X += vg.Length(held) * width
		}
		c.FillString(r.face(size), start, r.text)
		at.X += width
	}
}

// rootOf returns the canvas on which c is an area.
func rootOf(c vg.Canvas) vg.Canvas {
	if area, ok := c.(draw.Canvas); ok {
		return rootOf(area.Canvas)
	}
	return c
}

// writeUpward draws a centred text that reads from the bottom up.
func writeUpward(c draw.Canvas, text string, size vg.Length, at vg.Point) {
	c.Push()
	c.Translate(at)
	c.Rotate(math.Pi / 2)
	write(c, text, size, vg.Point{}, centred)
	c.Pop()
}
