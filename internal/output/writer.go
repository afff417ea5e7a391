package output

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
)

const (
	// A table is written in groups of about groupCells cells, which bounds the
	// memory of its writer and its readers. The index of the groups is also held
	// in memory, so after the first smallGroups they are eight times as large.
	groupCells   = 1 << 18
	minGroupRows = 1024
	smallGroups  = 512
	// A table of at most smallCells cells also gets a CSV copy.
	smallCells = 250_000
)

// Table describes a finished table.
type Table struct {
	Name    string   `json:"name"`
	Rows    int64    `json:"rows"`
	Columns []Column `json:"columns"`
	// Files holds the table's file in the output folder, and then its CSV copy if it has one.
	Files []string `json:"files"`
}

// Column names a column and gives its type.
type Column struct {
	Name string     `json:"name"`
	Type table.Type `json:"type"`
}

// Schema returns the table's schema.
func (t Table) Schema() table.Schema {
	s := table.Schema{Name: t.Name}
	for _, c := range t.Columns {
		s.Fields = append(s.Fields, table.Field(c))
	}
	return s
}

// Writer streams tables into a folder. None appears there before Commit.
type Writer struct {
	dir    string
	format Format
	tables []*openTable
	drafts []*draft
}

type openTable struct {
	Table
	schema  table.Schema
	encoder encoder
	// group holds the rows that are not yet encoded, up to groupRows.
	group     *table.Batch
	groupRows int
	groups    int // encoded so far
}

// NewWriter returns a writer into a folder that exists. Call Abort when done with it.
func NewWriter(dir string, format Format) *Writer {
	if format == "" {
		format = Parquet
	}
	return &Writer{dir: dir, format: format}
}

// Write adds a batch to the table that it names, which its first batch creates.
func (w *Writer) Write(b *table.Batch) error {
	t, err := w.table(b)
	if err != nil {
		return err
	}
	if err := layout.Match(b, t.schema); err != nil {
		return err
	}
	t.Rows += int64(b.Rows())
	for from := 0; from < b.Rows(); {
		if t.group.Rows() == t.groupRows {
			if err := t.encoder.write(t.group); err != nil {
				return fmt.Errorf("writing table %s: %w", t.Name, err)
			}
			t.group.Clear()
			if t.groups++; t.groups == smallGroups {
				t.groupRows *= 8
			}
		}
		to := min(b.Rows(), from+t.groupRows-t.group.Rows())
		t.group.Reserve(t.groupRows)
		t.group.Append(b, from, to)
		from = to
	}
	return nil
}

func (w *Writer) table(b *table.Batch) (*openTable, error) {
	if i := slices.IndexFunc(w.tables, func(t *openTable) bool { return t.Name == b.Name }); i >= 0 {
		return w.tables[i], nil
	}
	if len(b.Columns) == 0 {
		return nil, fmt.Errorf("table %s has no columns", b.Name)
	}
	t := &openTable{Table: Table{Name: b.Name}, schema: b.Schema(), groupRows: max(minGroupRows, groupCells/len(b.Columns))}
	t.group = table.New(t.schema)
	for _, f := range t.schema.Fields {
		t.Columns = append(t.Columns, Column(f))
	}
	w.tables = append(w.tables, t)
	return t, w.open(t, w.format)
}

// open starts a file of t, and points t's encoder at it.
func (w *Writer) open(t *openTable, format Format) error {
	if _, err := ParseFormat(string(format)); err != nil {
		return err
	}
	name := t.Name + "." + string(format)
	d, err := newDraft(filepath.Join(w.dir, name), 0o666)
	if err != nil {
		return err
	}
	w.drafts, t.Files = append(w.drafts, d), append(t.Files, name)
	t.encoder, err = codecs[format].encoder(d, t.schema)
	return err
}

// Commit finishes every table, and only then gives their files their names.
func (w *Writer) Commit() ([]Table, error) {
	var tables []Table
	for _, t := range w.tables {
		if err := w.finish(t); err != nil {
			return nil, fmt.Errorf("writing table %s: %w", t.Name, err)
		}
		tables = append(tables, t.Table)
	}
	for _, step := range []func(*draft) error{(*draft).seal, (*draft).publish} {
		for _, d := range w.drafts {
			if err := step(d); err != nil {
				return nil, err
			}
		}
	}
	SyncDir(w.dir)
	return tables, nil
}

func (w *Writer) finish(t *openTable) error {
	if err := t.close(); err != nil {
		return err
	}
	if w.format == CSV || t.Rows*int64(len(t.Columns)) > smallCells {
		return nil
	}
	// A small table is less than one group, so all of it is still there.
	if err := w.open(t, CSV); err != nil {
		return err
	}
	return t.close()
}

func (t *openTable) close() error {
	if t.group.Rows() > 0 {
		if err := t.encoder.write(t.group); err != nil {
			return err
		}
	}
	return t.encoder.close()
}

// Abort removes whatever has not been committed.
func (w *Writer) Abort() {
	for _, d := range w.drafts {
		d.discard()
	}
}
