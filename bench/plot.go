package main

import (
	"fmt"
	"image/color"
	"os"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
)

// decades marks every second power of ten.
type decades struct{}

func (decades) Ticks(low, high float64) (ticks []plot.Tick) {
	for power, value := -16, 1e-16; value <= high; power, value = power+2, value*100 {
		if value >= low {
			ticks = append(ticks, plot.Tick{Value: value, Label: fmt.Sprintf("1e%d", power)})
		}
	}
	return ticks
}

func drawCurves(file string, curves []curve) error {
	plot.DefaultFont.Variant = "Sans"
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = "error in I, as a share of its peak", "seconds a solve"
	p.Legend.Top, p.Legend.Left, p.Legend.XOffs, p.Legend.YOffs, p.Legend.Padding = true, true, 12, -3, 4
	p.Add(plotter.NewGrid())
	for i, c := range curves {
		var points plotter.XYs
		for _, s := range c.samples {
			points = append(points, plotter.XY{X: s.error, Y: s.seconds})
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return err
		}
		colour := []color.RGBA{{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}}[i]
		line.Color, line.Width, marks.Color, marks.Shape = colour, 1.5, colour, plotutil.Shape(i+1)
		p.Add(line, marks)
		p.Legend.Add(c.method, line, marks)
	}
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Scale, axis.Tick.Marker, axis.Min, axis.Max = plot.LogScale{}, decades{}, axis.Min/10, axis.Max*3
	}
	return saveSVG(p, file)
}

// saveSVG names fonts of the same widths as stand-ins, since the text is placed by Liberation's.
func saveSVG(p *plot.Plot, file string) error {
	picture, err := p.WriterTo(14*vg.Centimeter, 9*vg.Centimeter, "svg")
	if err != nil {
		return err
	}
	var svg strings.Builder
	if _, err := picture.WriteTo(&svg); err != nil {
		return err
	}
	text := strings.ReplaceAll(svg.String(), "Liberation Sans", "Liberation Sans,Arial,Helvetica,sans-serif")
	return os.WriteFile(file, []byte(text), 0o600)
}
