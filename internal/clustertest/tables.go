package clustertest

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/fracsweep/fracsweep/internal/output"
	"github.com/fracsweep/fracsweep/internal/table"
)

func manifest(t testing.TB, dir string) *output.Manifest {
	t.Helper()
	m, err := output.ReadManifest(dir)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// SameTables fails the test unless two finished runs hold the same tables, byte for byte.
func SameTables(t testing.TB, want, got string) {
	t.Helper()
	a, b := manifest(t, want), manifest(t, got)
	if len(a.Tables) == 0 || !reflect.DeepEqual(a.Tables, b.Tables) || !reflect.DeepEqual(a.Summary, b.Summary) {
		t.Fatalf("the manifests differ:\n%+v\n%+v\n%+v\n%+v", a.Summary, b.Summary, a.Tables, b.Tables)
	}
	for _, each := range a.Tables {
		for _, name := range each.Files {
			x, err := os.ReadFile(filepath.Join(want, name))
			y, also := os.ReadFile(filepath.Join(got, name))
			if err != nil || also != nil || !bytes.Equal(x, y) {
				t.Fatalf("%s differs (%v, %v)", name, err, also)
			}
		}
	}
}

// Table returns a whole table of a finished run.
func Table(t testing.TB, dir, name string) *table.Batch {
	t.Helper()
	stored, found := manifest(t, dir).Table(name)
	if !found {
		t.Fatalf("there is no table %s", name)
	}
	all := table.New(stored.Schema())
	err := stored.Read(dir, func(b *table.Batch) error {
		all.Append(b, 0, b.Rows())
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}
