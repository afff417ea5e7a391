package source

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
)

// A bundle is the line "fracsweep bundle VERSION", then three lists: settings,
// files (name, content) and paths (key, file number). A number is a line of
// digits, and a string is its length followed by its bytes.
const (
	bundleMagic   = "fracsweep bundle "
	bundleVersion = 1
)

var errDamaged = errors.New("the study bundle is damaged")

// Pack returns the set as one run of bytes.
func (s *Set) Pack() []byte {
	b := []byte(bundleMagic)
	number := func(n int) { b = append(strconv.AppendInt(b, int64(n), 10), '\n') }
	text := func(t string) { number(len(t)); b = append(b, t...) }
	number(bundleVersion)
	number(len(s.Settings))
	for _, setting := range s.Settings {
		text(setting)
	}
	number(len(s.Files))
	for _, f := range s.Files {
		text(f.Name)
		number(len(f.Content))
		b = append(b, f.Content...)
	}
	number(len(s.index))
	for _, key := range slices.Sorted(maps.Keys(s.index)) {
		text(key)
		number(s.index[key])
	}
	return b
}

// Unpack returns the set that Pack wrote. It never reads the disk.
func Unpack(bundle []byte) (*Set, error) {
	rest, ok := bytes.CutPrefix(bundle, []byte(bundleMagic))
	r := bundleReader{rest: rest, damaged: !ok}
	if version := r.number(); version > bundleVersion {
		return nil, fmt.Errorf("the study bundle has version %d, and this build reads up to %d; upgrade fracsweep", version, bundleVersion)
	}
	s := &Set{index: map[string]int{}, sealed: true}
	for n := r.number(); n > 0 && !r.damaged; n-- {
		s.Settings = append(s.Settings, string(r.bytes()))
	}
	for n := r.number(); n > 0 && !r.damaged; n-- {
		s.Files = append(s.Files, newFile(string(r.bytes()), r.bytes()))
	}
	for n := r.number(); n > 0 && !r.damaged; n-- {
		key, i := string(r.bytes()), r.number()
		s.index[key] = i
		r.damaged = r.damaged || i >= len(s.Files)
	}
	if r.damaged || len(s.Files) == 0 || len(r.rest) > 0 {
		return nil, errDamaged
	}
	return s, nil
}

// bundleReader returns zero values from the first damage on.
type bundleReader struct {
	rest    []byte
	damaged bool
}

func (r *bundleReader) number() int {
	line, rest, found := bytes.Cut(r.rest, []byte("\n"))
	n, err := strconv.ParseUint(string(line), 10, 31)
	if r.damaged = r.damaged || !found || err != nil; r.damaged {
		return 0
	}
	r.rest = rest
	return int(n)
}

func (r *bundleReader) bytes() []byte {
	n := r.number()
	if r.damaged = r.damaged || n > len(r.rest); r.damaged {
		return nil
	}
	content := r.rest[:n:n]
	r.rest = r.rest[n:]
	return content
}
