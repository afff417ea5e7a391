package model

import (
	"encoding/json"
	"maps"
	"os"
	"slices"
	"testing"
)

func TestTheSchemaHasTheKeysOfAModelFile(t *testing.T) {
	var schema struct {
		Definitions map[string]struct{ Properties map[string]json.RawMessage }
	}
	text, err := os.ReadFile("../configs/schema.json")
	if err == nil {
		err = json.Unmarshal(text, &schema)
	}
	got := slices.Sorted(maps.Keys(schema.Definitions["model"].Properties))
	if want := slices.Sorted(slices.Values(fileKeys)); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestProseMayBeBlankOrInCurlyQuotes(t *testing.T) {
	d, err := Parse("m.yaml", []byte("description:\nsource: “On decay”, 1927\nstates: [y]\nequations: {y: -y}\n"))
	if err != nil || d.Description != "" || d.Source != "“On decay”, 1927" {
		t.Errorf("got %+v, %v", d, err)
	}
}
