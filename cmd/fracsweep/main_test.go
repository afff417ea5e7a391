package main

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts a copy of this program on the PATH, where it runs main. The
// tests start it as a user would: in a folder of their own, away from the checkout.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"fracsweep": main})
}

// desk is an empty working folder, and the environment of the commands run in it.
type desk struct {
	t   testing.TB
	dir string
	env []string
}

// newDesk hides the tester's own settings, and adds the given NAME=VALUE pairs.
func newDesk(t testing.TB, env ...string) *desk {
	d := &desk{t: t, dir: t.TempDir()}
	for _, pair := range os.Environ() {
		if !strings.HasPrefix(pair, "FRACSWEEP_") || strings.HasPrefix(pair, "FRACSWEEP_KERNEL=") {
			d.env = append(d.env, pair)
		}
	}
	home := t.TempDir()
	d.env = append(append(d.env, "HOME="+home, "XDG_CONFIG_HOME="+home, "AppData="+home), env...)
	return d
}

func (d *desk) path(name string) string { return filepath.Join(d.dir, filepath.FromSlash(name)) }

func (d *desk) write(name, content string) {
	d.t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(d.path(name)), 0o777), os.WriteFile(d.path(name), []byte(content), 0o666)); err != nil {
		d.t.Fatal(err)
	}
}

func (d *desk) read(name string) string {
	d.t.Helper()
	content, err := os.ReadFile(d.path(name))
	if err != nil {
		d.t.Fatal(err)
	}
	return string(content)
}

// copyIn copies a folder of the repository to name.
func (d *desk) copyIn(name, source string) {
	d.t.Helper()
	if err := os.CopyFS(d.path(name), os.DirFS(source)); err != nil {
		d.t.Fatal(err)
	}
}

// command returns a command that is killed when the test ends.
func (d *desk) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(d.t.Context(), program, args...)
	cmd.Dir, cmd.Env = d.dir, d.env
	return cmd
}

// outcome is what a command that has ended had to say.
type outcome struct {
	stdout, stderr string
	*os.ProcessState
}

func (o outcome) String() string {
	return fmt.Sprintf("%v\nstandard output:\n%s\nstandard error:\n%s", o.ProcessState, o.stdout, o.stderr)
}

// finish runs a command, which must exit with the given status.
func (d *desk) finish(status int, cmd *exec.Cmd) outcome {
	d.t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		d.t.Fatal(err)
	}
	o := outcome{stdout.String(), stderr.String(), cmd.ProcessState}
	if o.ExitCode() != status || strings.Contains(o.stderr, "goroutine ") {
		d.t.Fatalf("%q should exit with status %d and no stack trace, but gave %v", cmd.Args, status, o)
	}
	return o
}

// exits runs fracsweep, which must exit with the given status.
func (d *desk) exits(status int, args ...string) outcome {
	d.t.Helper()
	return d.finish(status, d.command("fracsweep", args...))
}

// ok runs fracsweep, which must succeed.
func (d *desk) ok(args ...string) outcome {
	d.t.Helper()
	return d.exits(0, args...)
}

// row holds the cells of a table's row by column.
type row map[string]string

// rows reads a CSV file with the standard library's reader, and not the product's.
func (d *desk) rows(name string) []row {
	d.t.Helper()
	lines, err := csv.NewReader(strings.NewReader(d.read(name))).ReadAll()
	if err != nil || len(lines) == 0 {
		d.t.Fatalf("%s is not a table: %v", name, err)
	}
	rows := make([]row, len(lines)-1)
	for i, line := range lines[1:] {
		rows[i] = make(row)
		for c, cell := range line {
			rows[i][lines[0][c]] = cell
		}
	}
	return rows
}

func wantWords(t testing.TB, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("no %q in:\n%s", word, text)
		}
	}
}
