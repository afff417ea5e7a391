// Package tasktest runs the fit, stability and stochastic tasks from a study
// file to their tables, and holds the numbers against independent ones.
package tasktest

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/fracsweep/fracsweep/internal/cli"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"fracsweep": func() { os.Exit(cli.Main()) }})
}

// job is a folder in which the program runs, and what it said last.
type job struct {
	*testing.T
	dir, said string
}

// newJob writes files, given as a name and then a content each.
func newJob(t *testing.T, files ...string) *job {
	t.Helper()
	j := &job{T: t, dir: t.TempDir()}
	for file := range slices.Chunk(files, 2) {
		if err := os.WriteFile(filepath.Join(j.dir, file[0]), []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return j
}

func (j *job) command(status int, args ...string) *job {
	j.Helper()
	cmd := exec.CommandContext(j.Context(), "fracsweep", args...)
	cmd.Dir = j.dir
	// The tester's own settings stay out, but for the choice of kernel.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(pair string) bool {
		return strings.HasPrefix(pair, "FRACSWEEP_") && !strings.HasPrefix(pair, "FRACSWEEP_KERNEL=")
	})
	cmd.Env = append(cmd.Env, "HOME="+j.dir, "XDG_CONFIG_HOME="+j.dir, "AppData="+j.dir)
	said, err := cmd.CombinedOutput()
	if j.said = string(said); cmd.ProcessState.ExitCode() != status {
		j.Fatalf("%q should exit with status %d, but gave %v:\n%s", args, status, err, said)
	}
	return j
}

func (j *job) run(status int, study string, flags ...string) *job {
	j.Helper()
	return j.command(status, append([]string{"run", study, "--out", "out", "--format", "csv", "--report=false"}, flags...)...)
}

// run runs a study beside its files.
func run(t *testing.T, study string, files ...string) *job {
	t.Helper()
	return newJob(t, append(files, "study.yaml", study)...).run(0, "study.yaml")
}

func runExample(t *testing.T, name string, flags ...string) *job {
	t.Helper()
	return newJob(t).command(0, "init", name).run(0, name, append(flags, "--strict")...)
}

func (j *job) says(phrases ...string) {
	j.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(j.said, phrase) {
			j.Errorf("no %q in:\n%s", phrase, j.said)
		}
	}
}

func (j *job) warnsOfNothing() {
	j.Helper()
	if strings.Contains(j.said, "warning") {
		j.Errorf("a needless warning in:\n%s", j.said)
	}
}

func (j *job) file(table string) []byte {
	j.Helper()
	content, err := os.ReadFile(filepath.Join(j.dir, "out", table+".csv"))
	if err != nil {
		j.Fatal(err)
	}
	return content
}

// texts returns a column's cells in the rows that match each name=value.
func (j *job) texts(table, column string, where ...string) (cells []string) {
	j.Helper()
	rows, err := csv.NewReader(bytes.NewReader(j.file(table))).ReadAll()
	if err != nil {
		j.Fatal(err)
	}
	cell := func(row []string, name string) string {
		if !slices.Contains(rows[0], name) {
			j.Fatalf("%s has no column %s, only %v", table, name, rows[0])
		}
		return row[slices.Index(rows[0], name)]
	}
	for _, row := range rows[1:] {
		differs := func(pair string) bool {
			name, value, _ := strings.Cut(pair, "=")
			return cell(row, name) != value
		}
		if !slices.ContainsFunc(where, differs) {
			cells = append(cells, cell(row, column))
		}
	}
	if cells == nil {
		j.Fatalf("%s has no row with %v", table, where)
	}
	return cells
}

// column is texts for numbers. An empty cell is NaN.
func (j *job) column(table, name string, where ...string) (values []float64) {
	j.Helper()
	for _, cell := range j.texts(table, name, where...) {
		value, err := strconv.ParseFloat(cell, 64)
		if cell == "" {
			value = math.NaN()
		} else if err != nil {
			j.Fatalf("%s in %s: %v", name, table, err)
		}
		values = append(values, value)
	}
	return values
}

// near compares numbers to a share of the wanted ones. A NaN wants a NaN.
func (j *job) near(got []float64, share float64, want ...float64) {
	j.Helper()
	agree := func(g, w float64) bool { return math.Abs(g-w) <= share*math.Abs(w) || math.IsNaN(g) && math.IsNaN(w) }
	if !slices.EqualFunc(got, want, agree) {
		j.Errorf("got %v, want %v to %g", got, want, share)
	}
}

// reads compares cells with a list that is joined by commas.
func (j *job) reads(got []string, want string) {
	j.Helper()
	if strings.Join(got, ",") != want {
		j.Errorf("got %q, want %s", got, want)
	}
}

// csvOf lays out columns under a header. A NaN is an empty cell.
func csvOf(header string, columns ...[]float64) string {
	var text strings.Builder
	text.WriteString(header)
	for row := range columns[0] {
		separator := "\n"
		for _, column := range columns {
			text.WriteString(separator + strings.TrimPrefix(fmt.Sprint(column[row]), "NaN"))
			separator = ","
		}
	}
	return text.String() + "\n"
}

// tabulate returns f at 1, 2, ... n.
func tabulate(n int, f func(t float64) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = f(float64(i + 1))
	}
	return values
}

func days(n int) []float64 { return tabulate(n, func(t float64) float64 { return t }) }

// halfOrderDecay solves D^(1/2) y = -rate y from y = 1.
func halfOrderDecay(rate, t float64) float64 {
	return math.Exp(rate*rate*t) * math.Erfc(rate*math.Sqrt(t))
}

func TestTablesAreTheSameBytesOnAnyNumberOfWorkers(t *testing.T) {
	t.Parallel()
	for example, tables := range map[string][]string{
		"varicella":             {"comparison", "estimates", "starts", "minima", "profiles", "curves"},
		"vaccination-threshold": {"points", "equilibria", "eigenvalues"},
		"measles-stochastic":    {"points", "summary", "paths"},
	} {
		on := func(workers string) *job {
			return runExample(t, example, "--workers", workers, "--set", "stochastic.paths=200")
		}
		one, three := on("1"), on("3")
		for _, table := range tables {
			if !bytes.Equal(one.file(table), three.file(table)) {
				t.Errorf("%s of %s differs", table, example)
			}
		}
	}
}

func TestBadStudiesAreRefusedWithTheirCause(t *testing.T) {
	t.Parallel()
	const (
		sir     = "model: sir\nparameters: {alpha: 0.9, beta: 3, gamma: 1, mu: 0.1}\n"
		outputs = "time: {to: 1}\ninitial: {S: 0.99, I: 0.01, R: 0}\n"
		fit     = "task: fit\n" + decay + "data: {file: counts.csv, time: day}\n"
	)
	for study, cause := range map[string]string{
		"task: stability\n" + sir + "patches: {names: [A, B], distances: [[0, 1], [1]], travel: 1/distance}":     "ragged",
		"task: stability\n" + sir + "patches: {names: [A, B], distances: [[0, -1], [1, 0]], travel: 1/distance}": "negative",
		"task: stability\n" + sir + "patches: {names: [A, B], travel: 1}\ninitial: {I_C: 1}":                     `unknown patch "C"`,
		"task: stability\n" + strings.Replace(sir, "3", "3 + cos(t)", 1):                                         "beta depends on t",
		"task: stability\n" + strings.Replace(sir, "0.1", "0", 1):                                                "under initial",
		"task: stochastic\n" + sir + outputs:                                                                     "population",
		"task: stochastic\nmodel: {states: [X], equations: {X: -X}}\nparameters: {alpha: 1}\n" +
			"time: {to: 1}\ninitial: {X: 9}": "flows",
		"task: fit\n" + decay:                                         "needs data",
		fit + "fit: {likelihood: poisson}":                            "counts.csv:4",
		fit + "fit: {likelihood: lognormal}":                          "counts.csv:",
		fit + "fit: {likelihood: poison}":                             "poisson",
		fit + "fit: {dispersion: 3}":                                  "negative-binomial",
		fit + "fit: {starts: {file: starts.csv}}":                     "outside its bounds",
		strings.Replace(fit, "[0.01, 5]", "[5, 0.01]", 1):             "rate",
		strings.Replace(fit, "alpha: 0.5", "alpha: {fit: [0, 2]}", 1): "alpha",
	} {
		j := newJob(t, "study.yaml", study, "counts.csv", "day,y\n1,5\n2,0\n3,-2\n", "starts.csv", "rate,size\n7,10\n")
		j.run(2, "study.yaml").says(cause)
	}
}
