package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFlagsBeatTheEnvironmentWhichBeatsTheFile(t *testing.T) {
	inEmptyFolder(t)
	writeFile(t, "study.yaml", strings.Replace(decayStudy, "0.25", "2", 1))
	warnsInJSON := func(flags ...string) bool {
		_, warning := exits(t, exitFinished, append([]string{"check", "study.yaml"}, flags...)...)
		wantWords(t, warning, "failed in the trial")
		return json.Valid([]byte(warning))
	}
	if warnsInJSON() {
		t.Error("the default is not text")
	}
	dir, _ := os.UserConfigDir()
	if writeFile(t, filepath.Join(dir, "fracsweep", "settings.yaml"), "log-format: json\n"); !warnsInJSON() {
		t.Error("the usual file was not read")
	}
	if writeFile(t, "other.yaml", "log-format: text\n"); warnsInJSON("--settings", "other.yaml") {
		t.Error("the named file did not replace the usual one")
	}
	if t.Setenv("FRACSWEEP_LOG_FORMAT", "text"); warnsInJSON() {
		t.Error("the file beat the environment")
	}
	if !warnsInJSON("--log-format", "json") {
		t.Error("the environment beat the flag")
	}
}

func TestBadSettingsNameTheirSource(t *testing.T) {
	inEmptyFolder(t)
	for content, want := range map[string]string{
		"log-levl: warn":  `unknown setting "log-levl"; did you mean "log-level"?`,
		"log-level: loud": `"loud" is not a value for log-level`,
		"set: [seed=2]":   `unknown setting "set"`,
		"log-level: [":    "cannot read the settings",
	} {
		writeFile(t, "mine.yaml", content)
		_, said := exits(t, exitBadInput, "version", "--settings", "mine.yaml")
		wantWords(t, said, "mine.yaml: "+want)
	}
	_, said := exits(t, exitBadInput, "version", "--settings", "absent.yaml")
	wantWords(t, said, "absent.yaml: there is no such settings file")
	t.Setenv("FRACSWEEP_LOG_LEVEL", "loud")
	_, said = exits(t, exitBadInput, "version")
	wantWords(t, said, `FRACSWEEP_LOG_LEVEL: "loud"`)
}
