package main

import (
	"encoding/xml"
	"errors"
	"html"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// reportStudy is a file in testdata/reports, or else an example, and what its report shows.
type reportStudy struct {
	name    string
	figures string
	words   []string
}

// The numbers are published or follow from closed forms.
var reportStudies = []reportStudy{
	{"four-cities", "states patches-s patches-e patches-i patches-r", []string{"travel between 4 places", "k/distance", "initial S_A"}},
	{"simulate-many", "states", []string{"6 of the 41 points are drawn"}},
	{"simulate-all-fail", "", []string{"2 of 2 points failed", "blows up"}},
	// y(3) = 1/(r + (1 - r) e³) at order 1.
	{"sweep-one-axis", "sweep-curves", []string{"ranges from 0.06147 (classical, r = 0.2)", "12 of 30 points failed", "fractional failed"}},
	// These three do not say which state is infected.
	{"sweep-unlabelled", "sweep-map", []string{"The peak of sick ranges", "peak of well (0.999 throughout)", "peak of past (as final past)"}},
	{"simulate-unlabelled", "states", []string{"The peak of sick is", "2 + cos(t)", "initial well"}},
	{"stochastic-unlabelled", "paths extinction", []string{"The mean of sick is highest"}},
	{"sweep-blows-up", "sweep-curves sweep-map", []string{"30 of 75 points failed"}},
	{"sweep-three-axes", "sweep-map sweep-each", []string{"a cell shows the point with the lowest SSE"}},
	{"sweep-samples", "sweep-map sweep-each", []string{"Each dot is a point"}},
	{"varicella", "fit residuals ranking starts profiles", []string{"fractional ranks first", "α = 0.5409", "β = 4.249", "runs test"}},
	{"fit-each-order", "fit residuals best-fit-curves starts", []string{"(α = 0.9)"}},
	{"fit-odd-names", "fit residuals ranking starts", []string{"<script>document.title='x'</script> & co", "</svg><img src=x onerror=alert(1)>"}},
	{"vaccination-threshold", "regime-curves equilibria critical-order-curves eigenvalues sensitivity", []string{"to 2 (θ = 0)", "crosses 1 between θ = 1 and 1.25", "R₀ rises most with β"}},
	// R₀ is beta/gamma, and beta (1 + 100 I) (1 - 11 I) = 1 has two roots I for beta from 0.357 to 1.
	// At 0.45 the greater one has the critical order 0.478, and is not stable.
	{"stability-backward", "regime-curves equilibria critical-order-curves eigenvalues sensitivity", []string{
		"At 5 points the infection can persist although R₀ is below 1", "rises most with β (mean index 1), and falls most with γ (mean index −1)",
	}},
	{"stability-three-axes", "regime-map regime-each critical-order-map critical-order-each eigenvalues sensitivity", []string{"a cell shows the highest R₀"}},
	// The Brusselator's eigenvalues have cos(arg) = b/2 - 1, which is cos(0.4 pi) at b = 2.618.
	{"stability-no-infection", "equilibria critical-order-curves eigenvalues", []string{"There is no R₀", "to 1.333 (b = 1)", "At 14 points (45.2%) no equilibrium that was found is stable"}},
	{"stability-burns-out", "regime-curves eigenvalues sensitivity", []string{"At 2 points the infection invades but has no endemic equilibrium"}},
	{"stochastic-axis", "paths-beta-0-3 paths-beta-0-7 paths-beta-1-1 paths-beta-1-5 extinction extinction-curves", []string{"3 sample paths", "The paths of 4 of the 7 points"}},
}

// run leaves the results in the folder out.
func (s reportStudy) run(d *desk) {
	d.copyIn(".", filepath.Join("testdata", "reports"))
	path := s.name + ".yaml"
	if _, err := os.Stat(d.path(path)); err != nil {
		path = s.name
		d.ok("init", path)
	}
	d.ok("run", path, "--out", "out")
}

func (s reportStudy) files() (names []string) {
	for name := range strings.FieldsSeq(s.figures) {
		names = append(names, "figures/"+name+".svg")
	}
	return names
}

func TestEachKindOfStudyGetsItsFigures(t *testing.T) {
	var desks []*desk
	for _, study := range reportStudies {
		d := newDesk(t)
		study.run(d)
		desks = append(desks, d)
		t.Run(study.name, func(t *testing.T) { study.inspectFiles(t, d) })
	}
	t.Run("in a browser", func(t *testing.T) { inspectInBrowser(t, desks) })
}

var picturePattern = regexp.MustCompile(`;base64,[^"]*`)

func (s reportStudy) inspectFiles(t *testing.T, d *desk) {
	if written, _ := os.ReadDir(d.path("out/figures")); len(written) != len(s.files()) {
		t.Errorf("the figures are %v, not %s", written, s.figures)
	}
	for _, name := range s.files() {
		text, err := os.ReadFile(d.path("out/" + name))
		if err := errors.Join(err, checkSVG(string(text))); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	text, err := os.ReadFile(d.path("out/report.html"))
	if err != nil {
		t.Fatal(err)
	}
	page := picturePattern.ReplaceAllString(string(text), "")
	wantWords(t, strings.ReplaceAll(html.UnescapeString(page), "\u00a0", " "), s.words...)
	for _, slip := range []string{"<script", "<img", "NaN", "%!", "ZgotmplZ"} {
		if strings.Contains(page, slip) {
			t.Errorf("the page holds %q", slip)
		}
	}
}

// checkSVG reports a file that is not well formed, or has an element that no figure uses.
func checkSVG(text string) error {
	for decoder := xml.NewDecoder(strings.NewReader(text)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if e, ok := token.(xml.StartElement); ok && !slices.Contains([]string{"svg", "g", "rect", "path", "text", "image"}, e.Name.Local) {
			return errors.New("it has the element " + e.Name.Local)
		}
	}
}

func TestReadmeFigureIsTheExamples(t *testing.T) {
	d := newDesk(t)
	reportStudy{name: "varicella"}.run(d)
	shown, err := os.ReadFile(filepath.Join("..", "..", "docs", "figures", "varicella.svg"))
	if err != nil {
		t.Fatal(err)
	}
	// Labels do not move with the last digits of the curves.
	for line := range strings.Lines(d.read("out/figures/fit.svg")) {
		if strings.HasPrefix(line, "<text") && !strings.Contains(string(shown), line[strings.Index(line, ">"):]) {
			t.Errorf("docs/figures/varicella.svg lacks %s; copy figures/fit.svg of the example over it", line)
		}
	}
}
