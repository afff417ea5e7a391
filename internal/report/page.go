package report

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/fracsweep/fracsweep/internal/output"
)

// markup is HTML that this package has written, with every name in it escaped.
type markup = template.HTML

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
)

// page is what page.html shows.
type page struct {
	Title, Scope        string
	Style               template.CSS
	Findings            []string
	Warnings, Omissions []string
	Blocks              []block
	Systems             []*system
	Values              []block
	Command, Study      string
	Inputs              *sheet
	Tables              []storedTable
	Build               string
}

type storedTable struct {
	Name, Rows string
	Files      []link
}

func (d *document) writePage() error {
	const mostWarnings, longestStudy = 50, 50_000
	p := page{
		Title: clip(d.Name), Scope: d.scope(), Style: template.CSS(pageStyle), Findings: d.findings, Omissions: d.omissions,
		Systems: d.systems(), Command: shellLine(d.Command()), Study: d.Study, Inputs: newSheet("file", ">bytes", "start of SHA-256"),
		Build: fmt.Sprintf("Computed by fracsweep %s on %s with the kernel %s, from the seed %d. The study's hash is %.16s.",
			d.Build.Version, d.Build.Platform, d.Build.Kernel, d.Seed, d.Hash),
	}
	if d.Failed > 0 {
		p.Findings = append(p.Findings, fmt.Sprintf("%s of %s failed. The table of failed points says why.", thousands(d.Failed), count(d.Points, "point")))
	}
	warnings := slices.Concat(d.StudyWarnings, d.Warnings)
	for _, warning := range warnings[:min(len(warnings), mostWarnings)] {
		p.Warnings = append(p.Warnings, fmt.Sprintf("%.1000s", warning))
	}
	if more := len(warnings) - mostWarnings; more > 0 {
		p.Warnings = append(p.Warnings, fmt.Sprintf("There are %d more in %s.", more, output.ManifestFile))
	}
	if len(p.Study) > longestStudy {
		p.Study = "# The study is too long for this page. It is in " + output.ManifestFile + "."
	}
	p.Blocks, d.blocks = d.blocks, nil
	d.show("Parameters", "", d.parameterSheet())
	d.show("Definitions and initial values", "", d.formulaSheet())
	p.Values = d.blocks
	for _, f := range d.Files[:min(len(d.Files), mostRows)] {
		p.Inputs.add(f.Path, thousands(f.Size), fmt.Sprintf("%.16s", f.SHA256))
	}
	for _, t := range d.Tables {
		stored := storedTable{Name: t.Name, Rows: thousands(t.Rows)}
		for _, name := range t.Files {
			stored.Files = append(stored.Files, link{strings.TrimPrefix(filepath.Ext(name), "."), "./" + name})
		}
		p.Tables = append(p.Tables, stored)
	}
	var text bytes.Buffer
	if err := template.Must(template.New("page").Parse(pageTemplate)).Execute(&text, p); err != nil {
		return err
	}
	return output.WriteFile(filepath.Join(d.dir, PageFile), text.Bytes(), 0o666)
}

// scope returns words such as "sweep · 2 variants · 65,536 points".
func (s *source) scope() string {
	parts, datasets := []string{s.Task}, s.datasets()
	if len(datasets) > 1 {
		parts = append(parts, count(len(datasets), "dataset"))
	}
	if len(datasets[0]) > 1 {
		parts = append(parts, count(len(datasets[0]), "variant"))
	}
	if s.Points > int64(len(s.Cases)) {
		parts = append(parts, count(s.Points, "point"))
	}
	return strings.Join(parts, " · ")
}

// shellLine quotes the words that a POSIX shell would not take as they are.
func shellLine(words []string) string {
	for i, word := range words {
		if word == "" || strings.ContainsFunc(word, func(r rune) bool {
			return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_./=:+@", r)
		}) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
