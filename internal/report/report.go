// Package report draws a finished run: report.html, the files in figures/, and a
// fit's tables as LaTeX and Markdown. It reads nothing but the output folder,
// and streams the tables, so that its memory does not grow with them.
//
// Each task has a function in tasks, which gives a document its findings, charts
// and sheets. The same tables always give the same bytes.
package report

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

const (
	// PageFile is the page's name in the output folder.
	PageFile     = "report.html"
	figureFolder = "figures"
)

var tasks = map[string]func(*document) error{
	"simulate":   describeSimulation,
	"sweep":      describeSweep,
	"fit":        describeFit,
	"stability":  describeStability,
	"stochastic": describeStochastic,
}

// extraFormats are those that are written on request.
var extraFormats = map[string]func(*figure.Figure) ([]byte, error){
	"pdf": (*figure.Figure).PDF,
	"png": (*figure.Figure).PNG,
}

// Formats lists the figures' file formats. The first is always written.
func Formats() []string { return []string{"svg", "pdf", "png"} }

// Write draws the run in the folder dir, with its figures in the given formats
// as well as in SVG. It removes nothing. The error is fs.ErrNotExist if the
// folder has no manifest.
func Write(ctx context.Context, dir string, formats ...string) error {
	manifest, err := output.ReadManifest(dir)
	if err != nil {
		return err
	}
	describe, known := tasks[manifest.Task]
	if !known || len(manifest.Cases) == 0 {
		return fault.At(fault.Place{File: filepath.Join(dir, output.ManifestFile)},
			"cannot draw the task %q with %d cases; use the release that ran the study", manifest.Task, len(manifest.Cases))
	}
	d := &document{source: newSource(ctx, dir, manifest), names: make(map[string]bool)}
	d.formats = slices.DeleteFunc(Formats(), func(f string) bool { return f != "svg" && !slices.Contains(formats, f) })
	if err := os.MkdirAll(filepath.Join(dir, figureFolder), 0o777); err != nil {
		return err
	}
	if err := describe(d); err != nil {
		return err
	}
	if d.err != nil {
		return d.err
	}
	return d.writePage()
}

const (
	// mostCharts and mostPanels bound the figures of a run, and the panels of a figure.
	mostCharts, mostPanels = 40, 12
	// pageBudget is how many bytes of drawings and tables a page holds. It links to the rest.
	pageBudget = 4 << 20
)

// document is a report in the making. Its methods write their files at once,
// and keep the first error in err.
type document struct {
	*source
	formats []string

	findings []string
	// omissions say what the report leaves out.
	omissions []string
	blocks    []block

	names         map[string]bool // of the figures' files
	charts, bytes int
	err           error
}

// block is a chart or a sheet on the page.
type block struct {
	Label, Heading, Caption string
	Panels                  []markup
	Legend                  []legendEntry
	Sheet                   *sheet
	Files                   []link
}

type legendEntry struct {
	Swatch markup
	Label  string
}

type link struct{ Text, Path string }

// find adds a sentence to those that the page opens with.
func (d *document) find(format string, args ...any) {
	const unbroken = "\u00a0=\u00a0"
	d.findings = append(d.findings, strings.ReplaceAll(fmt.Sprintf(format, args...), " = ", unbroken))
}

// omit says, once, that something is left out.
func (d *document) omit(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(d.omissions, text) {
		d.omissions = append(d.omissions, text)
	}
}

// chart is a figure and its words.
type chart struct {
	figure.Figure
	// name is the start of its files' names, and of is the case that it shows, if only one.
	name, of string
	heading  string
	caption  []string
	// leftOut names the panels that would add nothing, with what they would show.
	leftOut []string
}

// say adds a sentence to the caption, unless it is there.
func (c *chart) say(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(c.caption, text) {
		c.caption = append(c.caption, text)
	}
}

// panel adds a panel.
func (c *chart) panel(title string, x, y figure.Axis) *figure.Panel {
	p := &figure.Panel{Title: title, X: x, Y: y}
	c.Panels = append(c.Panels, p)
	return p
}

// draw writes a chart's files and puts it on the page. One with no panels is
// passed over, and one with too many goes on in further figures.
func (d *document) draw(c *chart) {
	if c.leftOut != nil {
		c.say("Panels that would add nothing are left out: %s.", list(c.leftOut))
	}
	for panels := range slices.Chunk(c.Panels, mostPanels) {
		if d.charts == mostCharts {
			d.omit("Only the first %d figures are drawn.", mostCharts)
			return
		}
		part := *c
		part.Panels = panels
		d.drawPart(&part)
	}
}

func (d *document) drawPart(c *chart) {
	if d.err == nil {
		d.err = d.ctx.Err()
	}
	if d.err != nil {
		return
	}
	d.charts++
	b := block{Label: fmt.Sprint("Figure ", d.charts), Heading: c.heading, Caption: strings.Join(c.caption, " ")}
	if c.of != "" {
		b.Heading += ": " + clip(c.of)
	}
	c.Title = b.Heading + ". " + b.Caption
	drawn, stem := c.SVG(), figureFolder+"/"+d.freeName(c.name+"-"+c.of)
	for _, format := range d.formats {
		content := drawn.File
		if encode, extra := extraFormats[format]; extra && d.err == nil {
			content, d.err = encode(&c.Figure)
		}
		b.Files = append(b.Files, d.save(strings.ToUpper(format), stem+"."+format, content))
	}
	if d.affords(len(drawn.File)) {
		for _, panel := range drawn.Panels {
			b.Panels = append(b.Panels, markup(panel))
		}
		for i, entry := range c.Legend {
			b.Legend = append(b.Legend, legendEntry{markup(drawn.Swatches[i]), clip(entry.Label)})
		}
	} else {
		b.Caption += " To keep this page small, the figure is only in its file."
	}
	d.blocks = append(d.blocks, b)
}

func (d *document) affords(bytes int) bool {
	if d.bytes+bytes > pageBudget {
		return false
	}
	d.bytes += bytes
	return true
}

// save does not wait for the disk, since the tables can always be drawn again.
func (d *document) save(text, path string, content []byte) link {
	if d.err == nil {
		d.err = os.WriteFile(filepath.Join(d.dir, filepath.FromSlash(path)), content, 0o666)
	}
	return link{text, path}
}

// freeName returns an unused name that is safe in any file system, address and LaTeX source.
func (d *document) freeName(words string) string {
	const longest = 60
	for name, letter := range greek {
		words = strings.ReplaceAll(words, string(letter), name)
	}
	stem := strings.Join(strings.FieldsFunc(strings.ToLower(words), func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9')
	}), "-")
	stem = stem[:min(len(stem), longest)]
	name := stem
	for n := 2; d.names[name]; n++ {
		name = fmt.Sprint(stem, "-", n)
	}
	d.names[name] = true
	return name
}
