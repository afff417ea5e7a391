package yamlnode

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// outline writes a tree on one line, without its places.
func outline(n *Node) string {
	var parts []string
	for _, item := range n.Items {
		parts = append(parts, outline(item))
	}
	for _, p := range n.Pairs {
		parts = append(parts, p.Key+"="+outline(p.Value))
	}
	return [...]string{Null: "~", Scalar: "'" + n.Text + "'", List: fmt.Sprint(parts), Map: "{" + strings.Join(parts, " ") + "}"}[n.Kind]
}

func parse(t *testing.T, text string) *Node {
	t.Helper()
	n, err := Parse("f.yaml", []byte(text))
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return n
}

func TestTreesKeepWhatWasTyped(t *testing.T) {
	for text, want := range map[string]string{
		"{y: n, N: 010, n: no, e: 1e3}":                       "{y='n' N='010' n='no' e='1e3'}",
		"a:\nb: ~\nc: '~'\nd: 2020-03-01":                     "{a=~ b=~ c='~' d='2020-03-01'}",
		"a: [0,5]\nb: [1,2,3]\nc: [0.5,1, 2]":                 "{a=['0' '5'] b=['1' '2' '3'] c=['0.5' '1' '2']}",
		"a: &x {p: 1, q: 2}\nb: {q: 3, <<: *x}\nc: *x":        "{a={p='1' q='2'} b={q='3' p='1'} c={p='1' q='2'}}",
		"a: &x {p: 1}\nb: &y {p: 2, q: 2}\nc: {<<: [*x, *y]}": "{a={p='1'} b={p='2' q='2'} c={p='1' q='2'}}",
		"---\na: if(t < 1, 1, 0)\n---\n":                      "{a='if(t < 1, 1, 0)'}",
		"a:\n\u00a0\u00a0b: \u22121\u200b":                    "{a={b='-1'}}",
		"a:\t1\t# why":                                        "{a='1'}",
		"# nothing":                                           "~",
	} {
		n := parse(t, text)
		if got := outline(n); got != want {
			t.Errorf("%q is %s, want %s", text, got, want)
		}
		if again, err := n.Format(); err != nil || outline(parse(t, again)) != want {
			t.Errorf("%q was written as %q, %v", text, again, err)
		}
	}
}

func TestEveryEncodingReadsAlike(t *testing.T) {
	const text = "a: 1\nplace: Kärnten\n"
	wide := func(s string, order ...int) (b []byte) {
		for _, unit := range utf16.Encode([]rune(s)) {
			for _, shift := range order {
				b = append(b, byte(uint32(unit)>>shift))
			}
		}
		return b
	}
	for name, src := range map[string][]byte{
		"mark":           []byte("\ufeff" + text),
		"CRLF":           []byte(strings.ReplaceAll(text, "\n", "\r\n") + "\x1a"),
		"CR":             []byte(strings.ReplaceAll(text, "\n", "\r")),
		"Windows-1252":   []byte(strings.ReplaceAll(text, "ä", "\xe4")),
		"two editors":    []byte(text + "\n# caf\xe9\n"),
		"decomposed":     []byte(strings.ReplaceAll(text, "ä", "a\u0308")),
		"UTF-16LE":       wide("\ufeff"+text, 0, 8),
		"UTF-16BE":       wide("\ufeff"+text, 8, 0),
		"UTF-16 no mark": wide(text, 0, 8),
		"UTF-32":         wide("\ufeff"+text, 0, 8, 16, 24),
	} {
		if place := parse(t, string(src)).Get("place"); place == nil || place.Text != "Kärnten" || place.Line != 2 {
			t.Errorf("%s: got %+v", name, place)
		}
	}
}

func TestSlipsGetTheirLineAndMend(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 9; i++ {
		bomb += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	for text, want := range map[string]string{
		"a:\n  b: 1\n  b: 2":            `:3: repeated key "b" in a, first given on line 2`,
		"a:\n\tb: 1":                    ":2: this line is indented with a tab",
		"a:\n  b: 1\n\tc: 2":            ":3: this line is indented with a tab",
		"a: 1\nb: “x”":                  ":2: b is in curly quotes",
		"b: {y: “if(a, b, c)”}":         "curly quotes",
		"a: {alpha: 0,9}":               ":1: 0,9 in a has a comma",
		"a: {N: 1,500,000, b: 2}":       "1,500 in a has a comma",
		"a: [0,5, 0,7]":                 "0,5 in a could be one number or two",
		"a: [0,5, 1]":                   "0,5 in a could be one number or two",
		"a: [10,000]":                   "10,000 in a has a comma",
		"a: {y: if(t < 1, 1, 1)}":       "put an expression that has commas in quotes",
		"a: {alpha:0.9}":                "a space after the colon",
		"a: {alpha = 0.9}":              "a space after the colon",
		"a: 1\nb: {c: 1\nd: 2":          `:2: not valid YAML (did not find expected ',' or '}'); a "{" here`,
		"a:\n  b: 1\n  S: - b*S":        ":3: YAML reads",
		"a: 1\nb: {S: - b*S}":           ":2: YAML reads",
		"a:\n  b = 1\n  c: 2":           `:2: write "key: value"`,
		"// why\na: 1":                  ":1: comments start with #",
		"a: 1\nb: *2":                   ":2: *2 names no anchor",
		"a: 1\nb: \"C:\\Users\\x.csv\"": ":2: not valid YAML",
		"a: 1\n---\nb: 2":               ":2: a second document",
		"a: {{b: 1}}":                   "doubled braces",
		"a: !b c":                       "reads as a tag",
		"a: {<<: 1}":                    "can only merge",
		"a: &x [*x]":                    "alias contains itself",
		"a: 1\nb: \x00":                 ":2: found the control character",
		`{\rtf1 a: 1}`:                  "rich text",
		bomb:                            "aliases expanded",
		strings.Repeat(" ", MaxBytes+1): "larger than the limit",
	} {
		if _, err := Parse("f.yaml", []byte(text)); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func TestNumbers(t *testing.T) {
	got, err := parse(t, "[010, 1e-4, .5, '2', 1/26, 2^10, 2*pi, 1_000]").Numbers()
	if want := []float64{10, 1e-4, 0.5, 2, 1.0 / 26, 1024, 2 * math.Pi, 1000}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	for text, want := range map[string]string{
		"0,9": "decimal point", "1.500.000": "thousands", "2020-03-01": "date", "1/3/2020": "date", "0:0.1:1": "a range",
		"1/0": "finite", "nan": "finite", "1e999": "must be a", "2*N": "numbers alone", "[1]": "not a list", "": "no value",
		"2.5": "whole number", "11": "from 1 to 10", "1e300": "from 1 to 10",
	} {
		if _, err := parse(t, "a: "+text).Get("a").IntOr(0, 1, 10); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzFormatRoundTrips(f *testing.F) {
	for _, text := range []string{"a: {b: [1, 2], c: 'x, y'}", "a: &x {p: ~}\nb: {<<: *x}", "a: >-\n  1\n  + 2", "- [a, '“b']"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, src []byte) {
		n, err := Parse("f.yaml", src)
		if err != nil {
			if !fault.Is(err) {
				t.Fatalf("not a fault: %v", err)
			}
			return
		}
		text, err := n.Format()
		if err != nil {
			t.Fatal(err)
		}
		// An escape can spell a character that Parse mends or refuses when it is plain.
		if !strings.Contains(string(src), `\`) && outline(parse(t, text)) != outline(n) {
			t.Fatalf("%s was written as %q", outline(n), text)
		}
	})
}
