package configs

import (
	_ "embed" // for schema.json
	"strings"
)

//go:embed schema.json
var schema string

// StudySchema returns a JSON Schema of the study file, with which editors
// complete its keys and check its shape. Load checks much more.
func StudySchema() []byte { return []byte(schema) }

// ModelSchema returns a JSON Schema of the model file.
func ModelSchema() []byte {
	reroot := strings.NewReplacer(`"fracsweep study"`, `"fracsweep model"`, `"#/definitions/study"`, `"#/definitions/model"`)
	return []byte(reroot.Replace(schema))
}
