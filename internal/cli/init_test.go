package cli

import (
	"os"
	"testing"

	"github.com/fracsweep/fracsweep/configs"
)

func TestInitWritesAStudyThatNamesItsSchema(t *testing.T) {
	inEmptyFolder(t)
	for range 2 { // Files that are there as they would be written are no obstacle.
		said, _ := exits(t, exitFinished, "init", "varicella")
		wantWords(t, said, "fracsweep run varicella")
	}
	if _, err := configs.Load("varicella"); err != nil {
		t.Error(err)
	}
	study, _ := os.ReadFile("varicella/study.yaml")
	wantWords(t, string(study), "$schema=study.schema.json\n")
	if schema, err := os.ReadFile("varicella/study.schema.json"); string(schema) != string(configs.StudySchema()) {
		t.Errorf("the schema is not beside the study: %v", err)
	}
}

func TestInitNeverOverwrites(t *testing.T) {
	inEmptyFolder(t)
	writeFile(t, "mine/varicella.csv", "my own counts")
	_, said := exits(t, exitBadInput, "init", "varicella", "mine")
	wantWords(t, said, "varicella.csv", "never overwrites")
	entries, _ := os.ReadDir("mine")
	if content, _ := os.ReadFile("mine/varicella.csv"); len(entries) != 1 || string(content) != "my own counts" {
		t.Errorf("the folder now has %d files, and the counts are %q", len(entries), content)
	}
	exits(t, exitBadInput, "init", "varicella", "mine/varicella.csv")
}
