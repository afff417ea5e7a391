package configs

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/fracsweep/fracsweep/configs/internal/datafile"
	"github.com/fracsweep/fracsweep/model"
)

type definition struct {
	Properties map[string]definition
	Enum       []string
	Examples   []string
}

func TestSchemaHasTheParsersKeysAndChoices(t *testing.T) {
	var file struct{ Definitions map[string]definition }
	if err := json.Unmarshal(StudySchema(), &file); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string][]string{
		"study": studyKeys, "overlay": caseKeys, "parameter": parameterKeys, "samples": samplesKeys,
		"table": tableKeys, "time": timeKeys, "data": dataKeys, "fit": fitKeys, "solver": solverKeys,
		"stochastic": stochasticKeys, "stability": stabilityKeys, "patches": patchesKeys, "data.time": calendarKeys,

		"study.task": tasks, "operator": operators, "scaling": scalings, "linearise": equilibria, "design": designs,
		"parameter.scale": scales, "solver.method": solverMethods, "fit.likelihood": likelihoods, "modelChoice": model.Builtins(),
		"data.dates": datafile.DateOrders(), "data.unit": datafile.Units(),
	} {
		name, key, inside := strings.Cut(path, ".")
		d := file.Definitions[name]
		if inside {
			d = d.Properties[key]
		}
		got := slices.Concat(slices.Collect(maps.Keys(d.Properties)), d.Enum, d.Examples)
		got = slices.DeleteFunc(got, func(choice string) bool { return choice == "" }) // null, which removes a key
		expect(t, "schema.json: "+path, slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)))
	}
}

// validator returns a function that checks YAML as an editor would.
func validator(t *testing.T, schema []byte) func(text []byte) error {
	t.Helper()
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(schema))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("schema.json", document); err != nil {
		t.Fatal(err)
	}
	compiled := compiler.MustCompile("schema.json")
	return func(text []byte) error {
		var value any
		if err := yaml.Unmarshal(text, &value); err != nil {
			return err
		}
		// JSON turns YAML's dates into the strings that an editor sees.
		asJSON, err := json.Marshal(value)
		if err != nil {
			return err
		}
		if value, err = jsonschema.UnmarshalJSON(bytes.NewReader(asJSON)); err != nil {
			return err
		}
		return compiled.Validate(value)
	}
}

func TestSchemaAcceptsWhatWeShipAndNoticesSlips(t *testing.T) {
	study, modelFile := validator(t, StudySchema()), validator(t, ModelSchema())
	for _, e := range Examples() {
		text, err := fs.ReadFile(e.Files, "study.yaml")
		if err != nil {
			t.Fatal(err)
		}
		if err := study(text); err != nil {
			t.Errorf("%s: %v", e.Name, err)
		}
	}
	for _, name := range model.Builtins() {
		text, _ := model.Builtin(name)
		if err := modelFile(text); err != nil || study(text) == nil {
			t.Errorf("%s must be a model and no study: %v", name, err)
		}
	}
	for _, slip := range []string{"solver: {tolerence: 1}", "operator: kaputo", "variants: {a: {parameters: {r: {fit: [1]}}}}", "variants: {a: {model: {sates: [y]}}}"} {
		if study([]byte(decay+slip)) == nil {
			t.Errorf("%q passed", slip)
		}
	}
}
