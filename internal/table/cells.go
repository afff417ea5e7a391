package table

import (
	"fmt"
	"math"
	"slices"
)

var typeNames = []string{Float: "float", Int: "integer", Text: "text", Bool: "boolean"}

// MarshalText returns the type's name in a manifest.
func (t Type) MarshalText() ([]byte, error) { return []byte(typeNames[t]), nil }

// UnmarshalText reads the type's name.
func (t *Type) UnmarshalText(name []byte) error {
	i := slices.Index(typeNames, string(name))
	if i < 0 {
		return fmt.Errorf("unknown column type %q", name)
	}
	*t = Type(i)
	return nil
}

// Empty reports whether a cell has no value. A text cell always has one.
func (c *Column) Empty(row int) bool {
	if c.Type == Float {
		return math.IsNaN(c.Floats[row])
	}
	return c.Missing != nil && c.Missing[row]
}

// Full reports whether every cell has a value.
func (c *Column) Full() bool {
	for _, x := range c.Floats {
		if math.IsNaN(x) {
			return false
		}
	}
	return !slices.Contains(c.Missing, true)
}

// SetEmpty takes a cell's value away.
func (c *Column) SetEmpty(row int) {
	switch c.Type {
	case Float:
		c.Floats[row] = math.NaN()
	case Text:
		c.Texts[row] = ""
	default:
		c.Missing = append(c.Missing, make([]bool, c.Len()-len(c.Missing))...)
		c.Missing[row] = true
	}
}

// Append adds rows from to to-1 of a batch with the same columns.
func (b *Batch) Append(source *Batch, from, to int) {
	for i := range b.Columns {
		c, s := &b.Columns[i], &source.Columns[i]
		if s.Missing != nil {
			c.Missing = append(c.Missing, make([]bool, c.Len()-len(c.Missing))...)
			c.Missing = append(c.Missing, s.Missing[from:to]...)
		} else if c.Missing != nil {
			c.Missing = append(c.Missing, make([]bool, to-from)...)
		}
		switch c.Type {
		case Float:
			c.Floats = append(c.Floats, s.Floats[from:to]...)
		case Int:
			c.Ints = append(c.Ints, s.Ints[from:to]...)
		case Text:
			c.Texts = append(c.Texts, s.Texts[from:to]...)
		case Bool:
			c.Bools = append(c.Bools, s.Bools[from:to]...)
		}
	}
}

// Clear empties the batch and keeps its memory.
func (b *Batch) Clear() {
	for i := range b.Columns {
		c := &b.Columns[i]
		c.Floats, c.Ints, c.Texts, c.Bools, c.Missing = c.Floats[:0], c.Ints[:0], c.Texts[:0], c.Bools[:0], nil
	}
}

// Reserve makes room for the batch to grow to the given rows without copying.
func (b *Batch) Reserve(rows int) {
	for i := range b.Columns {
		c := &b.Columns[i]
		switch more := max(0, rows-c.Len()); c.Type {
		case Float:
			c.Floats = slices.Grow(c.Floats, more)
		case Int:
			c.Ints = slices.Grow(c.Ints, more)
		case Text:
			c.Texts = slices.Grow(c.Texts, more)
		case Bool:
			c.Bools = slices.Grow(c.Bools, more)
		}
	}
}
