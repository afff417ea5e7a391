package configs

import (
	"slices"

	"github.com/fracsweep/fracsweep/configs/internal/datafile"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

// tableKeys name a file of points, distances or coordinates, and settle what
// cannot be detected about it.
var tableKeys = []string{"file", "sheet", "encoding", "delimiter", "decimal", "header"}

// readTable reads the table that n names, by a path or by tableKeys.
func (s *sources) readTable(n *yamlnode.Node, likely ...string) (*datafile.Table, error) {
	if t := s.tables[n]; t != nil {
		return t, nil
	}
	path, format := n, datafile.Format{}
	if n.Is(yamlnode.Map) {
		var err error
		if format, err = readFormat(n); err != nil {
			return nil, err
		}
		path = n.Get("file")
	}
	name, content, err := s.read(path)
	if err != nil {
		return nil, err
	}
	s.tables[n], err = datafile.Read(name, content, format, likely...)
	return s.tables[n], err
}

// noteTable passes on what reading a table had to assume or leave out. In a
// table of points or places, a row left out is worth a warning.
func (s *sources) noteTable(t *datafile.Table) {
	for _, text := range slices.Concat(t.Warnings, t.Notes) {
		s.note(text)
	}
}
