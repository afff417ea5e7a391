package datafile

import "github.com/fracsweep/fracsweep/internal/fault"

func (t *Table) workbookRows([]byte) ([]row, error) {
	return nil, fault.At(t.at(0), "workbooks cannot be read; save the sheet as CSV")
}
