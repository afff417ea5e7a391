package fault

import (
	"fmt"
	"io"
	"testing"
)

func TestSuggest(t *testing.T) {
	known := []string{"method", "tolerance", "beta", "N"}
	for word, want := range map[string]string{"tolerence": "tolerance", "btea": "beta", "n": "N", "x": "", "contact": ""} {
		if want != "" {
			want = fmt.Sprintf("; did you mean %q?", want)
		}
		if got := Suggest(word, known); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", word, got, want)
		}
	}
}

func TestFaultSurvivesWrapping(t *testing.T) {
	err := fmt.Errorf("variant a: %w", At(Place{"study.yaml", 3}, "no %s", "task"))
	if !Is(err) || Is(io.EOF) || err.Error() != "variant a: study.yaml:3: no task" {
		t.Errorf("got %v", err)
	}
}
