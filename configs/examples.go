package configs

import (
	"embed"
	"io/fs"
	"path"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// Each folder is an example. Its study.yaml opens with a one-line description.
//
//go:embed examples
var exampleFiles embed.FS

// Example is a built-in study.
type Example struct {
	Name        string
	Description string // one line
	Files       fs.FS  // study.yaml and the files that it names
}

// Examples lists the built-in studies by name.
func Examples() []Example {
	// What is embedded can always be read, and a test loads every example.
	studies, _ := fs.Glob(exampleFiles, "examples/*/study.yaml")
	examples := make([]Example, len(studies))
	for i, study := range studies {
		text, _ := exampleFiles.ReadFile(study)
		files, _ := fs.Sub(exampleFiles, path.Dir(study))
		line, _, _ := strings.Cut(string(text), "\n")
		examples[i] = Example{Name: path.Base(path.Dir(study)), Description: strings.Trim(line, "# \r"), Files: files}
	}
	return examples
}

// FindExample returns the built-in study with the given name.
func FindExample(name string) (Example, error) {
	var names []string
	for _, e := range Examples() {
		if e.Name == name {
			return e, nil
		}
		names = append(names, e.Name)
	}
	mend := fault.Suggest(name, names)
	if mend == "" {
		mend = "; the examples are " + strings.Join(names, ", ")
	}
	return Example{}, fault.At(fault.Place{}, "there is no example %q%s", name, mend)
}
