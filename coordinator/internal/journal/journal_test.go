package journal

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func open(t *testing.T, path string) *Journal {
	t.Helper()
	j, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	return j
}

func add(t *testing.T, j *Journal, e Entry, body string) Mark {
	t.Helper()
	at, err := j.Append(e, []byte(body))
	if err != nil {
		t.Fatal(err)
	}
	return at
}

// result returns "" for a job that has none.
func result(t *testing.T, j *Journal, stage int, job int64) string {
	t.Helper()
	reader, err := j.Reader(j.Find(stage, job))
	if err != nil {
		t.Fatal(err)
	}
	content, err := io.ReadAll(reader)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func closed(t *testing.T, j *Journal) []byte {
	t.Helper()
	content, err := os.ReadFile(j.file.Name())
	if err != nil || j.Close() != nil {
		t.Fatal("cannot close the journal", err)
	}
	return content
}

func reopen(t *testing.T, path string, content []byte) *Journal {
	t.Helper()
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return open(t, path)
}

// woven returns a journal in which the parts of three results alternate, with
// the job that each byte belongs to, or -1.
func woven(t *testing.T, path string) (content []byte, owners []int64, results [3]string) {
	j, last := open(t, path), [3]Mark{}
	for len(owners) < len(preamble) {
		owners = append(owners, -1)
	}
	for i, job := range []int64{0, 1, 0, 2, 1} {
		e, body := Entry{Job: job, Previous: last[job]}, magic+string(rune('a'+i))
		if i >= 2 {
			e.Kind = Final
		}
		last[job], results[job] = add(t, j, e, body), results[job]+body
		for len(owners) < int(j.end) {
			owners = append(owners, job)
		}
	}
	return closed(t, j), owners, results
}

func TestAWrongByteCostsOnlyItsOwnJob(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	content, owners, results := woven(t, path)
	for at, owner := range owners {
		harmed := bytes.Clone(content)
		harmed[at] ^= 0x10
		j := reopen(t, path, harmed)
		for job, want := range results {
			if int64(job) == owner {
				want = ""
			}
			if got := result(t, j, 0, int64(job)); got != want || (j.Damaged > 0) != (owner >= 0) {
				t.Fatalf("byte %d: job %d has %q, want %q, with %d damaged places", at, job, got, want, j.Damaged)
			}
		}
		closed(t, j)
	}
}

func TestAJournalCutAnywhereKeepsItsWholeResultsAndGoesOn(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	content, owners, results := woven(t, path)
	for length := 0; length <= len(content); length += 3 {
		kept := results
		for _, job := range owners[length:] {
			if job >= 0 {
				kept[job] = ""
			}
		}
		j := reopen(t, path, content[:length])
		add(t, j, Entry{Stage: 1, Job: 5000, Kind: Final}, "later")
		j = reopen(t, path, closed(t, j))
		got := [3]string{result(t, j, 0, 0), result(t, j, 0, 1), result(t, j, 0, 2)}
		if got != kept || result(t, j, 1, 5000) != "later" || j.Damaged > 0 {
			t.Fatalf("cut at %d: %q, want %q", length, got, kept)
		}
		closed(t, j)
	}
}

func TestARecordInsideAnotherIsNoRecord(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	j := open(t, path)
	add(t, j, Entry{Job: 1, Kind: Final}, "inner")
	inner := closed(t, j)
	j = reopen(t, path, nil)
	at := add(t, j, Entry{Job: 0, Kind: Final}, string(inner))
	content := closed(t, j)
	content[at]++
	if j = reopen(t, path, content); j.Find(0, 1) != 0 {
		t.Error("data was taken for a result")
	}
	closed(t, j)
}

func TestTheLaterOfTwoResultsCounts(t *testing.T) {
	path := filepath.Join(t.TempDir(), "journal")
	j := open(t, path)
	add(t, j, Entry{Kind: Abandoned}, "failed")
	if j.Forget(0, 0); j.Find(0, 0) != 0 {
		t.Error("a result was not forgotten")
	}
	want := Entry{Work: 1 << 63, Kind: Final}
	add(t, j, want, "done")
	j = reopen(t, path, closed(t, j))
	if got, err := j.Entry(j.Find(0, 0)); got != want || err != nil || result(t, j, 0, 0) != "done" {
		t.Errorf("%+v, %v", got, err)
	}
	closed(t, j)
}
