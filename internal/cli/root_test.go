package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/configs"
	"github.com/fracsweep/fracsweep/model"
)

// inEmptyFolder moves the test to a new folder, and hides the tester's own settings.
func inEmptyFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "AppData"} {
		t.Setenv(name, t.TempDir())
	}
	for _, pair := range os.Environ() {
		if name, _, _ := strings.Cut(pair, "="); strings.HasPrefix(name, "FRACSWEEP_") {
			t.Setenv(name, "")
		}
	}
}

// exits runs a command line, which must end with the given status.
func exits(t *testing.T, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	if got := execute(t.Context(), args, &out, &errs); got != status {
		t.Fatalf("%q exited with %d, not %d:\n%s%s", args, got, status, &out, &errs)
	}
	return out.String(), errs.String()
}

func wantWords(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("no %q in:\n%s", word, text)
		}
	}
}

func writeFile(t *testing.T, path, content string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestBadUsageSaysHowToMendIt(t *testing.T) {
	inEmptyFolder(t)
	for line, want := range map[string]string{
		"chek study.yaml":                     "check",
		"check":                               `an argument is missing: the form is "fracsweep check STUDY`,
		"check a.yaml b.yaml":                 `unexpected argument "b.yaml"`,
		"check absent.yaml":                   "absent.yaml",
		"check a.yaml --sett x=1":             `did you mean "--set"`,
		"version --log-level verbose":         "use one of info, debug, warn, error",
		"help rum":                            `did you mean "run"`,
		"study.yaml":                          "fracsweep run study.yaml",
		"run varicella":                       "fracsweep init varicella",
		"run a.yaml --workers two":            `--workers takes a whole number, not "two"`,
		"run a.yaml --report false":           "--report=false",
		"run a.yaml --report=0 --figures pdf": "give only one",
		"init varicela":                       `did you mean "varicella"`,
		"models sier":                         "seir",
		"schema modl":                         `did you mean "model"`,
		"completion bsh":                      `did you mean "bash"`,
	} {
		stdout, stderr := exits(t, exitBadInput, strings.Fields(line)...)
		if wantWords(t, stderr, want); stdout != "" {
			t.Errorf("%s wrote to standard output: %s", line, stdout)
		}
	}
}

func TestEveryCommandIsInTheManualAndShowsExamples(t *testing.T) {
	manual, err := os.ReadFile("../../docs/commands.md")
	if err != nil {
		t.Fatal(err)
	}
	inEmptyFolder(t)
	for _, cmd := range commands() {
		help, _ := exits(t, exitFinished, cmd.Name(), "--help")
		wantWords(t, help, "Examples:", "fracsweep "+cmd.Name())
		wantWords(t, string(manual), "| `fracsweep "+cmd.Name())
	}
}

func TestCompletion(t *testing.T) {
	inEmptyFolder(t)
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		script, _ := exits(t, exitFinished, "completion", shell)
		wantWords(t, script, "__complete")
	}
	writeFile(t, "study.yaml", decayStudy)
	for typed, want := range map[string]string{
		"che":                                "check\t",
		"init vari":                          "varicella\tFit",
		"models ":                            "mseir\t",
		"schema ":                            "model\n",
		"check ":                             "yaml\n",
		"check study.yaml --log-format ":     "json\n",
		"check study.yaml --set par":         "parameters.\n:",
		"check study.yaml --set parameters.": "parameters.alpha=\nparameters.c=\n:",
		"check study.yaml --set time.p":      "time.points=\n:",
	} {
		offered, _ := exits(t, exitFinished, append([]string{"__complete"}, strings.Split(typed, " ")...)...)
		wantWords(t, offered, want)
	}
}

func TestListsNameEverything(t *testing.T) {
	inEmptyFolder(t)
	examples, _ := exits(t, exitFinished, "init")
	for _, e := range configs.Examples() {
		wantWords(t, examples, e.Name+" ", e.Description)
	}
	models, _ := exits(t, exitFinished, "models")
	for _, name := range model.Builtins() {
		wantWords(t, models, name+" ")
		text, _ := exits(t, exitFinished, "models", name)
		if _, err := model.Parse(name, []byte(text)); err != nil {
			t.Errorf("the printed model is not a model file: %v", err)
		}
	}
}

func TestSchema(t *testing.T) {
	inEmptyFolder(t)
	for line, title := range map[string]string{"schema": "fracsweep study", "schema study": "fracsweep study", "schema model": "fracsweep model"} {
		text, _ := exits(t, exitFinished, strings.Fields(line)...)
		var schema struct{ Title string }
		if err := json.Unmarshal([]byte(text), &schema); err != nil || schema.Title != title {
			t.Errorf("%s printed the schema %q: %v", line, schema.Title, err)
		}
	}
}
