// Package journal keeps the results of a run's jobs in one append-only file.
//
// A result is a chain of records, each of which points to the one before, so
// that the parts of many results can be written as they come. A result counts
// only if every record of its chain is whole. Opening a journal checks them all:
// a torn or damaged record costs its own job and no other.
//
// The memory used is 8 bytes a job.
package journal

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
)

// preamble starts the file, so that no record has the zero Mark.
const preamble = "fracsweep journal 1\n"

// Journal is an open journal. One goroutine may append while others read and sync.
type Journal struct {
	file   *os.File
	end    Mark
	buffer []byte
	// Damaged counts the stretches of the file that Open had to pass over.
	Damaged int

	mu    sync.Mutex
	index map[page]*[pageJobs]Mark
}

// The index is in pages, so that it never has to be copied to grow.
const pageJobs = 1024

type page struct {
	stage  int
	number int64
}

// Open opens or creates a journal, and finds the whole results in it.
func Open(path string) (*Journal, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	j := &Journal{file: file, end: Mark(len(preamble)), index: map[page]*[pageJobs]Mark{}}
	if err := j.recover(); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return j, nil
}

func (j *Journal) recover() error {
	info, err := j.file.Stat()
	if err != nil {
		return err
	}
	if err := j.scan(Mark(info.Size())); err != nil {
		return err
	}
	if _, err := j.file.WriteAt([]byte(preamble), 0); err != nil {
		return err
	}
	// What follows the last result is of no use, and on a full disk the room is.
	if err := j.file.Truncate(int64(j.end)); err != nil || len(j.index) == 0 {
		return err
	}
	// A killed coordinator may have left results that are only in the page cache.
	return j.Sync()
}

func (j *Journal) scan(size Mark) error {
	open := map[Mark]bool{} // The last record so far of each sound, unfinished chain.
	sound := true
	for at := j.end; at < size; {
		h, body, err := readRecord(j.file, at, j.buffer)
		j.buffer = body
		if errors.Is(err, errDamaged) {
			if sound {
				j.Damaged++
			}
			sound = false
			if at, err = nextMagic(j.file, at+1, size); err == nil {
				continue
			}
		}
		if err != nil {
			return err
		}
		next := at + headerBytes + Mark(len(body))
		switch {
		case h.Previous != 0 && !open[h.Previous]:
		case h.Kind == Partial:
			open[at] = true
		default:
			j.set(h.Stage, h.Job, at)
			j.end = next
		}
		delete(open, h.Previous)
		at, sound = next, true
	}
	return nil
}

// Append writes a record. It is safe from a crash only after Sync.
func (j *Journal) Append(e Entry, body []byte) (Mark, error) {
	if len(body) > maxBody {
		return 0, fmt.Errorf("a record of %d bytes is too long", len(body))
	}
	at := j.end
	j.buffer = appendRecord(j.buffer[:0], at, e, body)
	if _, err := j.file.WriteAt(j.buffer, int64(at)); err != nil {
		return 0, err
	}
	j.end += Mark(len(j.buffer))
	if e.Kind != Partial {
		j.set(e.Stage, e.Job, at)
	}
	return at, nil
}

func (j *Journal) set(stage int, job int64, at Mark) {
	j.mu.Lock()
	defer j.mu.Unlock()
	key := page{stage, job / pageJobs}
	if j.index[key] == nil {
		j.index[key] = new([pageJobs]Mark)
	}
	j.index[key][job%pageJobs] = at
}

// Find returns the last record of a job's result, or zero if it has none.
func (j *Journal) Find(stage int, job int64) Mark {
	j.mu.Lock()
	defer j.mu.Unlock()
	if marks := j.index[page{stage, job / pageJobs}]; marks != nil && job >= 0 {
		return marks[job%pageJobs]
	}
	return 0
}

// Forget makes room for another result of a job. Of two, Open keeps the later.
func (j *Journal) Forget(stage int, job int64) { j.set(stage, job, 0) }

// Entry describes the record at a mark.
func (j *Journal) Entry(at Mark) (Entry, error) {
	h, err := readHeader(j.file, at)
	return h.Entry, err
}

// Reader returns the bodies of the chain that ends at last, end to end.
func (j *Journal) Reader(last Mark) (io.Reader, error) {
	c := &chain{file: j.file}
	for last != 0 {
		h, err := readHeader(j.file, last)
		if err != nil {
			return nil, err
		}
		c.marks, last = append(c.marks, last), h.Previous
	}
	return c, nil
}

// Sync puts every record so far on disk.
func (j *Journal) Sync() error { return j.file.Sync() }

// Close closes the file.
func (j *Journal) Close() error { return j.file.Close() }
