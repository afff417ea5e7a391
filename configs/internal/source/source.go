// Package source gathers the files that a study names, so that the study can
// be read again on a machine that has none of them.
package source

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fracsweep/fracsweep/configs/internal/overlay"
	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/yamlnode"
)

// MaxBytes limits the total size of a study's files.
const MaxBytes = 1 << 30

// File is a file that was read. Name is its path from the working directory.
type File struct {
	Name    string
	Content []byte
	SHA256  string
}

func newFile(name string, content []byte) *File {
	sum := sha256.Sum256(content)
	return &File{Name: name, Content: content, SHA256: hex.EncodeToString(sum[:])}
}

// Set is a study file, its settings from the command line, and the files that
// they have named so far.
type Set struct {
	Files    []*File // the study comes first
	Settings []string

	index  map[string]int // by the place and text of a path
	sealed bool           // the disk is not to be read
}

// Open starts a set with the study at path, or in the folder at path.
func Open(path string, settings []string) (*Set, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, "study.yaml")
	}
	content, err := readFile(path, yamlnode.MaxBytes)
	if err != nil {
		return nil, fault.At(fault.Place{File: path}, "cannot read the study: %s", why(path, err))
	}
	return &Set{Files: []*File{newFile(path, content)}, Settings: slices.Clone(settings), index: map[string]int{}}, nil
}

// Read returns the file whose path is the value of n.
func (s *Set) Read(n *yamlnode.Node) (*File, error) {
	typed, err := n.Scalar()
	if err != nil {
		return nil, err
	}
	key := n.File + "\n" + typed
	if i, known := s.index[key]; known {
		return s.Files[i], nil
	}
	if s.sealed {
		return nil, n.Errorf("%s: the bundle does not hold %s", n.Path, typed)
	}
	name, err := s.locate(n)
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(s.Files, func(f *File) bool { return f.Name == name })
	if i < 0 {
		if err := s.add(n, name); err != nil {
			return nil, err
		}
		i = len(s.Files) - 1
	}
	s.index[key] = i
	return s.Files[i], nil
}

func (s *Set) add(n *yamlnode.Node, name string) error {
	room := int64(MaxBytes)
	for _, f := range s.Files {
		room -= int64(len(f.Content))
	}
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return n.Errorf("%s: cannot read %s: %s", n.Path, name, why(name, err))
	case !info.Mode().IsRegular():
		return n.Errorf("%s: %s is a folder or a device, not a file", n.Path, name)
	case info.Size() > room:
		return n.Errorf("%s: %s takes the study's files past the limit of %d MiB; keep only the rows and columns that it needs", n.Path, name, MaxBytes>>20)
	}
	content, err := readFile(name, room)
	if err != nil {
		return n.Errorf("%s: cannot read %s: %s", n.Path, name, why(name, err))
	}
	s.Files = append(s.Files, newFile(name, content))
	return nil
}

// locate resolves a path against the file that holds it. A path from --set may
// be meant from the study's folder or from the shell's, so both are tried.
func (s *Set) locate(n *yamlnode.Node) (string, error) {
	if strings.Contains(n.Text, "://") {
		return "", n.Errorf("%s: %s is a web address; download the file and give its path", n.Path, n.Text)
	}
	if !strings.HasPrefix(n.File, overlay.Flag) {
		return resolve(filepath.Dir(n.File), n.Text), nil
	}
	beside, here := resolve(filepath.Dir(s.Files[0].Name), n.Text), resolve(".", n.Text)
	a, errBeside := os.Stat(beside)
	b, errHere := os.Stat(here)
	switch {
	case errHere != nil:
		return beside, nil
	case errBeside == nil && !os.SameFile(a, b):
		return "", n.Errorf("%s could be %s or %s; give an absolute path", n.Text, beside, "./"+here)
	}
	return here, nil
}

func resolve(dir, typed string) string {
	// A study written on Windows should run on the cluster as it stands.
	name := filepath.FromSlash(strings.ReplaceAll(typed, `\`, "/"))
	if rest, ok := strings.CutPrefix(name, "~"+string(filepath.Separator)); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if filepath.IsAbs(name) {
		return name
	}
	// Joining cancels ".." by its spelling, which is wrong below a link.
	if strings.HasPrefix(name, "..") {
		if target, err := filepath.EvalSymlinks(dir); err == nil {
			dir = target
		}
	}
	return filepath.Join(dir, name)
}

// readFile reads at most one byte past the limit.
func readFile(name string, limit int64) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	var content bytes.Buffer
	if info, err := f.Stat(); err == nil {
		content.Grow(int(min(info.Size(), limit)) + bytes.MinRead)
	}
	_, err = content.ReadFrom(io.LimitReader(f, limit+1))
	return content.Bytes(), errors.Join(err, f.Close())
}

// why explains a failure to read, and offers the nearest name in the folder.
func why(name string, err error) string {
	if errors.Is(err, fs.ErrNotExist) {
		entries, _ := os.ReadDir(filepath.Dir(name)) // no folder, no suggestion
		names := make([]string, len(entries))
		for i, e := range entries {
			names[i] = e.Name()
		}
		return "there is no such file" + fault.Suggest(filepath.Base(name), names)
	}
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		return pathErr.Err.Error()
	}
	return err.Error()
}
