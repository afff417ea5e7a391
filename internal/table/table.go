// Package table holds rows of a result table as plain typed columns. Tasks
// build batches, package schemas carries them as Arrow, and the coordinator
// writes them out.
package table

import "fmt"

// Type is the type of a column's cells.
type Type uint8

// The column types. A Float cell with no value holds NaN.
const (
	Float Type = iota
	Int
	Text
	Bool
)

// Field names a column and gives its type.
type Field struct {
	Name string
	Type Type
}

// Schema names a table and lists its columns in order.
type Schema struct {
	Name   string
	Fields []Field
}

// Column holds its cells in the one slice that matches its Type.
type Column struct {
	Field
	Floats []float64
	Ints   []int64
	Texts  []string
	Bools  []bool
	// Missing is nil, or marks for each row whether an Int or Bool cell has no value.
	Missing []bool
}

// Len returns the number of cells.
func (c *Column) Len() int {
	return len(c.Floats) + len(c.Ints) + len(c.Texts) + len(c.Bools)
}

// Batch is a run of consecutive rows of one table.
type Batch struct {
	Name    string
	Columns []Column
}

// New returns an empty batch of the given schema.
func New(s Schema) *Batch {
	b := &Batch{Name: s.Name, Columns: make([]Column, len(s.Fields))}
	for i, f := range s.Fields {
		b.Columns[i].Field = f
	}
	return b
}

// Schema returns the batch's schema.
func (b *Batch) Schema() Schema {
	s := Schema{Name: b.Name, Fields: make([]Field, len(b.Columns))}
	for i := range b.Columns {
		s.Fields[i] = b.Columns[i].Field
	}
	return s
}

// Rows returns the number of rows.
func (b *Batch) Rows() int {
	if len(b.Columns) == 0 {
		return 0
	}
	return b.Columns[0].Len()
}

// Column returns the column with the given name, or nil.
func (b *Batch) Column(name string) *Column {
	for i := range b.Columns {
		if b.Columns[i].Name == name {
			return &b.Columns[i]
		}
	}
	return nil
}

// Check reports a column whose length differs from the first one's.
func (b *Batch) Check() error {
	rows := b.Rows()
	for i := range b.Columns {
		c := &b.Columns[i]
		if c.Len() != rows || c.Missing != nil && len(c.Missing) != rows {
			return fmt.Errorf("table %s: column %s has %d cells in a batch of %d rows", b.Name, c.Name, c.Len(), rows)
		}
	}
	return nil
}
