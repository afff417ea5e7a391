// Package legacytext reads text that is not all UTF-8, and does not say what it is.
package legacytext

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Western returns src as UTF-8. Lines that are UTF-8 already stay so, since a
// file may have been through two editors, and the others are read as Windows-1252.
func Western(src []byte) []byte {
	out := make([]byte, 0, len(src)+len(src)/8)
	for len(src) > 0 {
		line := src
		if end := bytes.IndexAny(src, "\r\n"); end >= 0 {
			line = src[:end+1]
		}
		if src = src[len(line):]; utf8.Valid(line) {
			out = append(out, line...)
			continue
		}
		for _, b := range line {
			out = utf8.AppendRune(out, charmap.Windows1252.DecodeByte(b))
		}
	}
	return out
}
