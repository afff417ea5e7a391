package journal

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"sync"
)

// A record is a header and a body. The header, in little-endian order:
//
//	 0  magic
//	 4  CRC-32C of the rest of the header
//	 8  CRC-32C of the body
//	12  length of the body
//	16  offset of this record, which exposes one that is merely data inside another
//	24  offset of the result's previous part, or 0
//	32  job
//	40  fingerprint of the work
//	48  stage
//	52  kind
const (
	headerBytes = 56
	magic       = "\xf5swj"
	maxBody     = 1 << 30
)

var (
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	errDamaged = errors.New("a damaged record")
)

// Kind tells how a record stands in its job's result.
type Kind uint32

const (
	// Partial is a part with more to follow.
	Partial Kind = iota
	// Final is the last part of a result.
	Final
	// Abandoned is the whole result of a job that no worker could finish.
	Abandoned
)

// Mark is the place of a record. The zero Mark is no record.
type Mark int64

// Entry describes a record.
type Entry struct {
	Stage    int
	Job      int64
	Work     uint64
	Kind     Kind
	Previous Mark
}

type header struct {
	Entry
	length, sum uint32
}

func appendRecord(to []byte, at Mark, e Entry, body []byte) []byte {
	le := binary.LittleEndian
	to = append(to, magic+"    "...)
	to = le.AppendUint32(to, crc32.Checksum(body, castagnoli))
	to = le.AppendUint32(to, uint32(len(body)))
	for _, n := range [...]uint64{uint64(at), uint64(e.Previous), uint64(e.Job), e.Work} {
		to = le.AppendUint64(to, n)
	}
	to = le.AppendUint32(le.AppendUint32(to, uint32(e.Stage)), uint32(e.Kind))
	le.PutUint32(to[4:], crc32.Checksum(to[8:], castagnoli))
	return append(to, body...)
}

func readHeader(file io.ReaderAt, at Mark) (header, error) {
	var b [headerBytes]byte
	if err := readAt(file, b[:], int64(at)); err != nil {
		return header{}, err
	}
	le := binary.LittleEndian
	h := header{sum: le.Uint32(b[8:]), length: le.Uint32(b[12:]), Entry: Entry{
		Previous: Mark(le.Uint64(b[24:])), Job: int64(le.Uint64(b[32:])), Work: le.Uint64(b[40:]),
		Stage: int(le.Uint32(b[48:])), Kind: Kind(le.Uint32(b[52:])),
	}}
	if string(b[:4]) != magic || le.Uint32(b[4:]) != crc32.Checksum(b[8:], castagnoli) ||
		Mark(le.Uint64(b[16:])) != at || h.Previous >= at || h.length > maxBody {
		return header{}, errDamaged
	}
	return h, nil
}

// readRecord returns a record whose sums are right. The body reuses buffer.
func readRecord(file io.ReaderAt, at Mark, buffer []byte) (header, []byte, error) {
	h, err := readHeader(file, at)
	if err != nil {
		return h, buffer, err
	}
	if cap(buffer) < int(h.length) {
		buffer = make([]byte, h.length)
	}
	body := buffer[:h.length]
	if err := readAt(file, body, int64(at)+headerBytes); err != nil {
		return h, body, err
	}
	if crc32.Checksum(body, castagnoli) != h.sum {
		return h, body, errDamaged
	}
	return h, body, nil
}

// readAt tells a file that ends too soon, which is damage, from one that cannot be read.
func readAt(file io.ReaderAt, into []byte, at int64) error {
	_, err := file.ReadAt(into, at)
	if err == io.EOF {
		return errDamaged
	}
	return err
}

// nextMagic returns the first place from at where a record might start, or end.
func nextMagic(file io.ReaderAt, at, end Mark) (Mark, error) {
	window := make([]byte, 64<<10)
	for ; at < end; at += Mark(len(window) - len(magic)) {
		n, err := file.ReadAt(window, int64(at))
		if err != nil && err != io.EOF {
			return 0, err
		}
		if i := bytes.Index(window[:n], []byte(magic)); i >= 0 {
			return at + Mark(i), nil
		}
	}
	return end, nil
}

// chain reads the bodies of a result's records end to end.
type chain struct {
	file io.ReaderAt
	// marks holds the records not yet read, the last first.
	marks []Mark
	// buffer is borrowed until the chain has been read to its end.
	buffer *[]byte
	rest   []byte
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

func (c *chain) Read(into []byte) (int, error) {
	for len(c.rest) == 0 {
		last := len(c.marks) - 1
		if last < 0 {
			if c.buffer != nil {
				buffers.Put(c.buffer)
				c.buffer = nil
			}
			return 0, io.EOF
		}
		if c.buffer == nil {
			c.buffer = buffers.Get().(*[]byte)
		}
		var err error
		if _, *c.buffer, err = readRecord(c.file, c.marks[last], *c.buffer); err != nil {
			return 0, err
		}
		c.marks, c.rest = c.marks[:last], *c.buffer
	}
	n := copy(into, c.rest)
	c.rest = c.rest[n:]
	return n, nil
}
