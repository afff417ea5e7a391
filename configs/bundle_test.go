package configs

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fracsweep/fracsweep/internal/fault"
)

const withFiles = `task: sweep
model: m.yaml
parameters: {alpha: {values: [0.5, 1]}, r: {values: [1, 2]}}
initial: {y: 1}
data: {file: d.csv, time: t}
`

func itsFiles() files {
	return files{"m.yaml": "states: [y]\nequations: {y: -r*y}\n", "d.csv": "t,y\n1,5\n2,4\n"}
}

func TestABundleNeedsNoDisk(t *testing.T) {
	s := load(t, withFiles, itsFiles(), "seed=7")
	if err := os.RemoveAll(filepath.Dir(s.Files()[0].Path)); err != nil {
		t.Fatal(err)
	}
	bundle := s.Bundle()
	again, err := FromBundle(bundle)
	if err != nil {
		t.Fatal(err)
	}
	expect(t, "hash", again.Hash(), s.Hash())
	expect(t, "settings", again.Settings(), []string{"seed=7"})
	expect(t, "data", again.Cases[0].Data, s.Cases[0].Data)
	expect(t, "data's hash", again.Files()[2].SHA256, fmt.Sprintf("%x", sha256.Sum256([]byte(itsFiles()["d.csv"]))))
	for n := range bundle {
		if _, err := FromBundle(bundle[:n]); err == nil {
			t.Fatalf("the first %d bytes were taken for a bundle", n)
		}
	}
	if _, err := FromBundle(bytes.Replace(bundle, []byte("bundle 1"), []byte("bundle 2"), 1)); err == nil || !strings.Contains(err.Error(), "upgrade") {
		t.Errorf("a newer bundle gave %v", err)
	}
	elsewhere := write(t, "", itsFiles())
	t.Chdir(filepath.Dir(elsewhere))
	if _, err := FromBundle(bytes.Replace(bundle, []byte("file: d.csv, "), []byte("file: ./d.csv,"), 1)); err == nil {
		t.Error("a bundle read the disk")
	}
}

func TestHashFollowsMeaningAlone(t *testing.T) {
	want := load(t, withFiles, itsFiles()).Hash()
	for _, c := range []struct {
		old, typed string
		same       bool
	}{
		{"task: sweep", "# why\nname: other\nversion: 1\nseed: 1\ntask: 'sweep'", true},
		{"initial: {y: 1}\n", "initial:\r\n  y: 1.0\r\n", true},
		{"d.csv", "moved/cases.csv", true},
		{"states: [y]\n", "states: [y] # one\n", true},
		{"{y: 1}", "{y: 1.0000000001}", false},
		{"task: sweep", "task: sweep\nseed: 2", false},
		{"-r*y", "-r*y*2", false},
		{"2,4", "2,3", false},
		{"alpha: {values: [0.5, 1]}, r: {values: [1, 2]}", "r: {values: [1, 2]}, alpha: {values: [0.5, 1]}", false},
	} {
		edit, edited := strings.NewReplacer(c.old, c.typed).Replace, files{}
		for name, content := range itsFiles() {
			edited[edit(name)] = edit(content)
		}
		expect(t, fmt.Sprintf("same hash with %q", c.typed), load(t, edit(withFiles), edited).Hash() == want, c.same)
	}
}

func TestResolvedStudyStandsAlone(t *testing.T) {
	s := load(t, withFiles, itsFiles(), "parameters.r.values=[3, 1/3]", `observe.y="if(y > 1, y, 0)"`)
	text, err := s.Resolved()
	if err != nil {
		t.Fatal(err)
	}
	again := load(t, text, files{"d.csv": itsFiles()["d.csv"]})
	expect(t, "points", pointsOf(again.Cases[0]), pointsOf(s.Cases[0]))
	expect(t, "hash", again.Hash(), s.Hash())
}

// FuzzStudy reads any text as a study, beside files that it may name.
func FuzzStudy(f *testing.F) {
	const placeholder = "STUDY"
	others := files{"m.yaml": itsFiles()["m.yaml"], "d.csv": itsFiles()["d.csv"], "p.csv": "q\n1\n2\n", "xy.csv": "name,x,y\nA,0,0\nB,3,4\n"}
	named := withFiles + "samples: {file: p.csv}\npatches: {coordinates: xy.csv, travel: q}\nobserve: {y: total(y)}\n"
	s := load(f, named, others)
	// Through a bundle, no input can reach the disk.
	template := bytes.Replace(s.Bundle(), fmt.Appendf(nil, "%d\n%s", len(named), named), []byte(placeholder), 1)
	for _, seed := range []string{
		decay, withFiles, named,
		decay + "variants: {a: &a {parameters: {r: {sample: [1, 2], scale: log}}, samples: {count: 4}}, b: {<<: *a, operator: ode}}",
		decay + "patches: {names: [A, B], distances: [[0, 1], [1, 0]], travel: {y: 1/distance}}\nsolver: {method: pece, step: 0.1}",
		"task: fit\nmodel: m.yaml\nparameters: {alpha: 1, r: {fit: [1, 2], guess: 1}}\ninitial: {y: {fit: [0, 1]}}\ndatasets: {a: {data: {file: d.csv, time: t/2}}}",
		"task: stability\nmodel: msir\nparameters: {alpha: {from: 0.1, to: 1, step: 0.3}, b: 1, delta: 1, gamma: 1, beta: 3}",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := FromBundle(bytes.Replace(template, []byte(placeholder), fmt.Appendf(nil, "%d\n%s", len(text), text), 1))
		if err != nil {
			if !fault.Is(err) {
				t.Fatalf("not a fault: %v", err)
			}
			return
		}
		if _, err := s.Resolved(); err != nil {
			t.Fatal(err)
		}
		for _, c := range s.Cases {
			values := make([]float64, len(c.Model.Inputs()))
			c.Design.Values(c.Design.Len()-1, values)
			expect(t, "inputs", len(values), len(c.Design.Names())+len(c.Fitted))
			for i, time := range c.Times {
				if !(time >= c.Start) || i > 0 && time <= c.Times[i-1] {
					t.Fatalf("time %d is %v, from %v", i, time, c.Start)
				}
			}
		}
	})
}
