package configs

import (
	"slices"

	"github.com/fracsweep/fracsweep/configs/internal/datafile"
	"github.com/fracsweep/fracsweep/configs/internal/source"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

// sources gives the readers of a study's blocks their files, and keeps their
// warnings.
type sources struct {
	files *source.Set
	// digests holds, for each node that names a file or a model, a digest of what
	// it names. That stands for the node in the study's hash.
	digests  map[*yamlnode.Node]string
	tables   map[*yamlnode.Node]*datafile.Table
	warnings []string
}

// read returns the file whose path is the value of n.
func (s *sources) read(n *yamlnode.Node) (name string, content []byte, err error) {
	f, err := s.files.Read(n)
	if err != nil {
		return "", nil, err
	}
	s.digests[n] = f.SHA256
	return f.Name, f.Content, nil
}

// warn notes a warning once, however many cases raise it.
func (s *sources) warn(at fault.Place, format string, args ...any) {
	s.note(fault.At(at, format, args...).Error())
}

func (s *sources) note(text string) {
	const most = 100
	if len(s.warnings) < most && !slices.Contains(s.warnings, text) {
		s.warnings = append(s.warnings, text)
	}
}
