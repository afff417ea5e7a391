package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/internal/simd"
)

// expectation is a case's expect.json: the words of a refusal, or checks on the tables.
type expectation struct {
	Refused []string
	Checks  []check
}

// check picks the rows of Table that match Where, and makes one of four claims.
type check struct {
	Table string
	Where map[string]json.RawMessage
	// There are so many rows.
	Rows *int
	// Column holds the text Equals, or else Value within RTol (default 1e-6) plus ATol.
	Column, Equals string
	Value, RTol    *float64
	ATol           float64
	// The rows match those of the file Against that have the same Keys. An error may be
	// Within times the column's peak over the rows that share all keys but the last.
	Against string
	Keys    []string
	Within  float64
}

func TestCasesOnEachKernel(t *testing.T) {
	files, err := filepath.Glob("testdata/cases/*/expect.json")
	if err != nil || len(files) == 0 {
		t.Fatal("no cases:", err)
	}
	for _, file := range files {
		folder, want := filepath.Dir(file), readExpectation(t, file)
		kernels := simd.Paths()
		if want.Refused != nil {
			kernels = kernels[:1]
		}
		for _, kernel := range kernels {
			t.Run(filepath.Base(folder)+"/"+kernel, func(t *testing.T) {
				t.Parallel()
				runCase(newDesk(t, "FRACSWEEP_KERNEL="+kernel), folder, kernel, want)
			})
		}
	}
}

func readExpectation(t *testing.T, file string) (want expectation) {
	text, err := os.ReadFile(file)
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := errors.Join(err, decoder.Decode(&want)); err != nil || len(want.Refused)+len(want.Checks) == 0 {
		t.Fatalf("%s expects nothing: %v", file, err)
	}
	return want
}

func runCase(d *desk, folder, kernel string, want expectation) {
	d.copyIn(".", folder)
	args := []string{"run", "study.yaml", "--out", "out", "--format", "csv", "--report=false"}
	if want.Refused != nil {
		o := d.exits(2, args...)
		wantWords(d.t, o.stderr, append(want.Refused, "study.yaml:")...)
		if _, err := os.Stat(d.path("out")); !errors.Is(err, fs.ErrNotExist) || o.stdout != "" || strings.Count(o.stderr, "\n") != 1 {
			d.t.Errorf("a refusal should be one line and leave no folder, but gave %v", o)
		}
		return
	}
	d.ok(args...)
	wantWords(d.t, d.read("out/manifest.json"), fmt.Sprintf(`"kernel": %q`, kernel))
	for _, c := range want.Checks {
		if err := c.verify(d); err != nil {
			d.t.Errorf("%s %s: %v", c.Table, c.Where, err)
		}
	}
}

func (c check) verify(d *desk) error {
	rows := slices.DeleteFunc(d.rows("out/"+c.Table+".csv"), func(r row) bool {
		for column, value := range c.Where {
			if r.key(column) != rounded(strings.Trim(string(value), `"`)) {
				return true
			}
		}
		return false
	})
	switch {
	case c.Rows != nil && len(rows) == *c.Rows:
		return nil
	case c.Rows != nil || len(rows) == 0:
		return fmt.Errorf("there are %d rows", len(rows))
	case c.Against != "":
		return c.match(rows, d.rows(c.Against))
	}
	for _, r := range rows {
		if err := c.verifyCell(r); err != nil {
			return err
		}
	}
	return nil
}

func (c check) verifyCell(r row) error {
	if c.Value == nil {
		if got, ok := r[c.Column]; !ok || got != c.Equals {
			return fmt.Errorf("%s is %q, not %q", c.Column, got, c.Equals)
		}
		return nil
	}
	rtol := 1e-6
	if c.RTol != nil {
		rtol = *c.RTol
	}
	if allowed := rtol*math.Abs(*c.Value) + c.ATol; !(math.Abs(r.number(c.Column)-*c.Value) <= allowed) {
		return fmt.Errorf("%s is %q, not %v within %.2g", c.Column, r[c.Column], *c.Value, allowed)
	}
	return nil
}

func (c check) match(rows, right []row) error {
	if len(rows) != len(right) {
		return fmt.Errorf("there are %d rows, not %d", len(rows), len(right))
	}
	found, peaks := make(map[string]row), make(map[string]float64)
	curve := c.Keys[:len(c.Keys)-1]
	for i, r := range right {
		found[rows[i].key(c.Keys...)] = rows[i]
		for column := range r {
			peaks[r.key(curve...)+column] = max(peaks[r.key(curve...)+column], math.Abs(r.number(column)))
		}
	}
	for _, r := range right {
		for column := range r {
			off := math.Abs(found[r.key(c.Keys...)].number(column) - r.number(column))
			if peak := peaks[r.key(curve...)+column]; !(off <= c.Within*peak) {
				return fmt.Errorf("%s at %s = %s is off by %.2g of its peak", column, c.Keys, r.key(c.Keys...), off/peak)
			}
		}
	}
	return nil
}

// number returns NaN for a cell that is absent or holds no number.
func (r row) number(column string) float64 {
	v, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		return math.NaN()
	}
	return v
}

// key joins cells so that a grid's last bit makes no difference.
func (r row) key(columns ...string) string {
	cells := make([]string, len(columns))
	for i, column := range columns {
		cells[i] = rounded(r[column])
	}
	return strings.Join(cells, " ")
}

func rounded(cell string) string {
	if v, err := strconv.ParseFloat(cell, 64); err == nil {
		return strconv.FormatFloat(v, 'g', 11, 64)
	}
	return cell
}
