package datafile

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// decode returns the file as UTF-8 with plain line feeds.
func (t *Table) decode(content []byte) (string, error) {
	enc := marked(content)
	if enc == nil && t.format.Encoding != "" {
		if enc = encodingNamed(t.format.Encoding); enc == nil {
			return "", fault.At(t.at(0), "unknown encoding %q; try utf-8, utf-16, windows-1252, iso-8859-2 or shift_jis", t.format.Encoding)
		}
	}
	if enc == nil {
		enc = unmarkedUTF16(content)
	}
	if enc == nil && !utf8.Valid(content) {
		// Digits are the same in every code page, so a wrong guess can only
		// make a name fail to match, and that is reported.
		enc, t.guessed = charmap.Windows1252, true
	}
	if enc != nil {
		var err error
		if content, err = enc.NewDecoder().Bytes(content); err != nil {
			return "", fault.At(t.at(0), "cannot decode the text: %v; set encoding", err)
		}
	}
	text := strings.TrimRight(string(content), "\x00\x1a") // padding, and the end mark of DOS
	if strings.ContainsRune(text, 0) {
		return "", fault.At(t.at(0), "this is not text, xlsx or Parquet; save the table as one of those")
	}
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(text), nil
}

// marked returns the encoding that a byte-order mark declares, or nil.
func marked(content []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(content, []byte(mark)) }
	switch {
	case starts("\xef\xbb\xbf"):
		return unicode.UTF8
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	}
	return nil
}

// unmarkedUTF16 knows UTF-16 by the zero in every other byte of Latin text.
func unmarkedUTF16(content []byte) encoding.Encoding {
	head := content[:min(len(content), 4096)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/4 && zeros[0] <= zeros[1]/8:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > len(head)/4 && zeros[1] <= zeros[0]/8:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func encodingNamed(name string) encoding.Encoding {
	name = strings.NewReplacer("cp125", "windows-125", "latin-", "latin", "utf8", "utf-8", "utf16", "utf-16",
		"shift-jis", "shift_jis", "macroman", "macintosh").Replace(strings.ToLower(name))
	if name == "utf-16" {
		name = "utf-16le" // as Windows writes it
	}
	enc, _ := ianaindex.IANA.Encoding(name)
	return enc
}
