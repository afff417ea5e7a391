package yamlnode

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"

	"github.com/fracsweep/fracsweep/internal/fault"
	"github.com/fracsweep/fracsweep/internal/legacytext"
)

// lookalikes undoes what word processors, PDFs and web pages do to pasted text.
var lookalikes = strings.NewReplacer(
	"\r\r\n", "\n", "\r\n", "\n", "\r", "\n",
	"\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u3000", " ",
	"\ufeff", "", "\u200b", "", "\u2060", "", "\u00ad", "",
	"\u2212", "-",
)

// decode returns src as UTF-8 with plain spaces and line ends.
func decode(file string, src []byte) (string, error) {
	if e := encodingOf(src); e != nil {
		var err error
		if src, err = e.NewDecoder().Bytes(src); err != nil {
			return "", fault.At(fault.Place{File: file}, "cannot decode the text (%v); save the file as UTF-8", err)
		}
	}
	if !utf8.Valid(src) {
		src = legacytext.Western(src)
	}
	// DOS tools end a file with control-Z.
	text := strings.TrimRight(lookalikes.Replace(norm.NFC.String(string(src))), "\x1a")
	if strings.HasPrefix(text, `{\rtf`) {
		return "", fault.At(fault.Place{File: file}, "this is rich text (RTF); save the file as plain text")
	}
	if i := strings.IndexFunc(text, isControl); i >= 0 {
		r, _ := utf8.DecodeRuneInString(text[i:])
		at := fault.Place{File: file, Line: 1 + strings.Count(text[:i], "\n")}
		return "", fault.At(at, "found the control character %U; the file must be YAML, saved as plain text", r)
	}
	return text, nil
}

func isControl(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }

// encodingOf returns nil for a narrow encoding. YAML starts with an ASCII character, so
// zero bytes give away a wide encoding that has no byte-order mark.
func encodingOf(src []byte) encoding.Encoding {
	starts := func(s string) bool { return bytes.HasPrefix(src, []byte(s)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), len(src) > 1 && src[0] != 0 && src[1] == 0:
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	case starts("\xfe\xff"), len(src) > 1 && src[0] == 0 && src[1] != 0:
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM)
	}
	return nil
}
