package expr

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	signToken
)

type token struct {
	kind tokenKind
	text string
	at   int // offset in bytes
}

var numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)

// scan returns the first token at or after the offset.
func scan(text string, at int) token {
	rest := strings.TrimLeftFunc(text[at:], unicode.IsSpace)
	at = len(text) - len(rest)
	first, size := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return token{endToken, "", at}
	case startsName(first):
		return token{nameToken, rest[:len(rest)-len(strings.TrimLeftFunc(rest, continuesName))], at}
	}
	if number := numberPattern.FindString(rest); number != "" {
		return token{numberToken, number, at}
	}
	for _, pair := range [...]string{"<=", ">=", "==", "!=", "**", "&&", "||", ".*", "./", ".^", "~="} {
		if strings.HasPrefix(rest, pair) {
			return token{signToken, pair, at}
		}
	}
	return token{signToken, rest[:size], at}
}

func startsName(r rune) bool { return r == '_' || unicode.IsLetter(r) }

func continuesName(r rune) bool {
	return startsName(r) || unicode.IsDigit(r) || unicode.IsMark(r) || '₀' <= r && r <= '₉'
}

// IsName reports whether s can stand as a name in an expression.
func IsName(s string) bool {
	t := scan(s, 0)
	return t.kind == nameToken && t.text == s
}

// mends says what to write for signs that other languages have.
var mends = map[string]string{
	"**": "write a power as x^2", ".^": "write a power as x^2", "²": "write a power as x^2", "³": "write a power as x^3",
	".*": "write *", "×": "write *", "·": "write *", "./": "write /", "–": "write -",
	"=": "compare with ==", "~=": "write !=", "≤": "write <=", "≥": "write >=",
	"&&": "write both conditions as (a)*(b)", "&": "write both conditions as (a)*(b)", "and": "write both conditions as (a)*(b)",
	"||": "write either condition as max(a, b)", "|": "write either condition as max(a, b)", "or": "write either condition as max(a, b)",
	"[": "use round brackets", "{": "use round brackets", "%": "write a share, such as 0.05, or a remainder as mod(x, period)",
	";": "remove it", "#": "put a space before a comment", "?": "write if(condition, then, otherwise)",
	",": "write decimals with a point, and no separator of thousands",
	")": `it closes no "("`,
}
