package output

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
)

// draft is a file that is written under a hidden name until it is whole. The
// name is fixed, so that a later run writes over what a killed one left.
type draft struct {
	*os.File
	path string
}

func newDraft(path string, mode os.FileMode) (*draft, error) {
	hidden := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".draft")
	_ = os.Remove(hidden) // If it stays, the next line says so.
	file, err := os.OpenFile(hidden, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, err
	}
	return &draft{File: file, path: path}, nil
}

// seal puts the content on disk and closes the file.
func (d *draft) seal() error { return errors.Join(d.Sync(), d.Close()) }

func (d *draft) publish() error { return os.Rename(d.Name(), d.path) }

// discard removes the draft. After publish it does nothing.
func (d *draft) discard() {
	_ = d.Close()
	_ = os.Remove(d.Name())
}

// WriteFile replaces a file in one step, and returns once it is on disk.
func WriteFile(path string, content []byte, mode os.FileMode) error {
	d, err := newDraft(path, mode)
	if err != nil {
		return err
	}
	defer d.discard()
	if _, err := d.Write(content); err != nil {
		return err
	}
	if err := d.seal(); err != nil {
		return err
	}
	if err := d.publish(); err != nil {
		return err
	}
	SyncDir(filepath.Dir(path))
	return nil
}

// SyncDir puts a folder's list of names on disk, where the system can: Windows
// and some network file systems refuse, and keep it in their own way.
func SyncDir(path string) {
	if runtime.GOOS == "windows" {
		return
	}
	if dir, err := os.Open(path); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
}
