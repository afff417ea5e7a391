package datafile

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/legacytext"
)

// decode returns the file as UTF-8 with plain line feeds.
func (t *Table) decode(content []byte, words []string) (string, error) {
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
		content, t.guessed = t.guessCodePage(content, words), true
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

// codePages are tried in this order, after Windows-1252.
var codePages = []string{
	"windows-1250", "windows-1251", "windows-1253", "windows-1254", "windows-1255", "windows-1256", "windows-1257",
	"windows-874", "ibm850", "ibm866", "iso-8859-2", "macintosh", "gbk", "big5", "shift_jis", "euc-kr",
}

// guessCodePage decodes a file with the first code page in which it holds the
// most of the study's words, such as the names of its columns and places.
func (t *Table) guessCodePage(content []byte, words []string) []byte {
	words = slices.DeleteFunc(slices.Clone(words), func(word string) bool { return len(word) == utf8.RuneCountInString(word) })
	lacking := func(text []byte) (n int) {
		if len(words) > 0 {
			text = bytes.ToLower(text)
		}
		for _, word := range words {
			if !bytes.Contains(text, []byte(strings.ToLower(word))) {
				n++
			}
		}
		return n
	}
	best, chosen := legacytext.Western(content), ""
	for i, least := 0, lacking(best); least > 0 && i < len(codePages); i++ {
		text, err := encodingNamed(codePages[i]).NewDecoder().Bytes(content)
		if n := lacking(text); err == nil && n < least {
			best, least, chosen = text, n, codePages[i]
		}
	}
	if chosen != "" {
		t.note(0, "read as %s, in which it has the names that the study uses", chosen)
	}
	return best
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
