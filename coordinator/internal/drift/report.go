package drift

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"github.com/fracsweep/fracsweep/internal/layout"
)

// String returns the report for a terminal.
func (r Report) String() string {
	var text strings.Builder
	tables, failures := 0, 0
	for _, run := range r {
		fmt.Fprintln(&text, run.Name)
		text.WriteString(lines("  note: ", run.Notes))
		width := 0
		for _, t := range run.Tables {
			width = max(width, len(t.Name))
		}
		for _, t := range run.Tables {
			fmt.Fprintf(&text, "  %-*s  %s\n%s%s", width, t.Name, t.verdict(), lines("    ", t.Differences), lines("    note: ", t.Notes))
		}
		tables, failures = tables+len(run.Tables), failures+run.failures()
	}
	if failures == 0 {
		return text.String() + "no drift in " + layout.Count(int64(tables), "table") + "\n"
	}
	return text.String() + fmt.Sprintf("drift in %d of %s\n", failures, layout.Count(int64(tables), "table"))
}

func (t Table) verdict() string {
	rows := layout.Count(t.Rows, "row")
	switch {
	case len(t.Differences) > 0 && t.Rows == 0:
		return "DIFFERS"
	case len(t.Differences) > 0:
		return "DIFFERS  " + rows
	case t.Used > 0:
		return fmt.Sprintf("same     %s, at most %.2g of the allowed difference", rows, t.Used)
	}
	return "same     " + rows
}

func lines(prefix string, texts []string) string {
	if len(texts) == 0 {
		return ""
	}
	return prefix + strings.Join(texts, "\n"+prefix) + "\n"
}

type junitCounts struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
}

type junitFile struct {
	XMLName xml.Name `xml:"testsuites"`
	junitCounts
	Suites []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	junitCounts
	Cases []junitCase `xml:"testcase"`
	Notes string      `xml:"system-out,omitempty"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Notes   string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// WriteJUnit writes a suite for each run and a case for each table. A comparison
// that ended in failed gets a case with that error, so that it cannot look green.
func (r Report) WriteJUnit(w io.Writer, failed error) error {
	file := junitFile{junitCounts: junitCounts{Name: "fracsweep compare"}}
	for _, run := range r {
		suite := junitSuite{junitCounts: junitCounts{Name: run.Name, Tests: len(run.Tables), Failures: run.failures()}, Notes: lines("", run.Notes)}
		for _, t := range run.Tables {
			c := junitCase{Name: t.Name, Class: run.Name, Notes: lines("", t.Notes)}
			if len(t.Differences) > 0 {
				c.Failure = &junitProblem{t.Differences[0], lines("", t.Differences)}
			}
			suite.Cases = append(suite.Cases, c)
		}
		file.add(suite)
	}
	if failed != nil {
		file.add(junitSuite{
			junitCounts: junitCounts{Name: "compare", Tests: 1, Errors: 1},
			Cases:       []junitCase{{Name: "read the runs", Class: "compare", Error: &junitProblem{Message: failed.Error()}}},
		})
	}
	text, err := xml.MarshalIndent(file, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}

func (f *junitFile) add(s junitSuite) {
	f.Tests, f.Failures, f.Errors = f.Tests+s.Tests, f.Failures+s.Failures, f.Errors+s.Errors
	f.Suites = append(f.Suites, s)
}
