package output

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/table"
)

// Read streams a finished table of the folder dir, in order and in bounded
// memory. The batches are the caller's to keep. An error from each is returned
// as it is; a file that is missing, or is not what the manifest says, is a fault.
func (t Table) Read(dir string, each func(*table.Batch) error) error {
	return t.read(dir, true, each)
}

// Scan is Read for a caller that counts the rows itself.
func (t Table) Scan(dir string, each func(*table.Batch) error) error {
	return t.read(dir, false, each)
}

func (t Table) read(dir string, count bool, each func(*table.Batch) error) error {
	if len(t.Files) == 0 || len(t.Columns) == 0 || !filepath.IsLocal(t.Files[0]) {
		return fault.At(fault.Place{File: filepath.Join(dir, ManifestFile)}, "table %s has no columns, or no file in this folder", t.Name)
	}
	path, schema := filepath.Join(dir, t.Files[0]), t.Schema()
	var rows int64
	var stopped error
	var calling bool
	err := decodeFile(path, schema, &calling, func(b *table.Batch) error {
		if err := layout.Match(b, schema); err != nil {
			return err
		}
		rows += int64(b.Rows())
		calling = true
		stopped = each(b)
		calling = false
		return stopped
	})
	if stopped != nil {
		return stopped
	}
	if err == nil && count && rows != t.Rows {
		err = fmt.Errorf("it has %d rows where the manifest has %d", rows, t.Rows)
	}
	if err != nil {
		return fault.At(fault.Place{File: path}, "cannot read the table: %v; run the study again to write it anew", err)
	}
	return nil
}

// decodeFile turns the panics of the Arrow and Parquet libraries on a damaged
// file into errors. It lets a panic through while *calling is set.
func decodeFile(path string, s table.Schema, calling *bool, each func(*table.Batch) error) (err error) {
	codec, ok := codecs[Format(strings.TrimPrefix(filepath.Ext(path), "."))]
	if !ok {
		return fmt.Errorf("unknown format %q", filepath.Ext(path))
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() {
		_ = file.Close()
		if *calling {
			return
		}
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it is damaged (%v)", cause)
		}
	}()
	return codec.decode(file, s, each)
}

// ReadAll returns the whole of a table that is known to be small.
func (t Table) ReadAll(dir string) (*table.Batch, error) {
	all := table.New(t.Schema())
	return all, t.Read(dir, func(b *table.Batch) error {
		all.Append(b, 0, b.Rows())
		return nil
	})
}
