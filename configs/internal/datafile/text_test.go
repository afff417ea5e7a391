package datafile

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const clean, cleanSeries = "week,cases\n1,4\n2,7.5\n3,1200\n", "1:4 2:7.5 3:1200"

func encode(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	out, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestHabitsOfSavingChangeNothing(t *testing.T) {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	if _, err := w.Write([]byte(clean)); err != nil || w.Close() != nil {
		t.Fatal("cannot compress")
	}
	for name, file := range map[string]string{
		"clean":                 clean,
		"gzip":                  zipped.String(),
		"byte-order mark":       "\ufeff" + clean,
		"UTF-16LE":              encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"UTF-16BE":              encode(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
		"UTF-16 without a mark": encode(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
		"UTF-32":                encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
		"CRLF":                  strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                    strings.ReplaceAll(clean, "\n", "\r"),
		"no last line end":      strings.TrimSpace(clean),
		"DOS end mark":          clean + "\x1a",
		"tabs":                  strings.ReplaceAll(clean, ",", "\t"),
		"blanks":                "  week   cases\n  1  4\n  2  7.5\n 3 1200\n",
		"semicolons":            "week;cases\n1;4\n2;7,5\n3;1200\n",
		"declared delimiter":    "sep=;\nweek;cases\n1;4\n2;7,5\n3;1200\n",
		"Markdown":              "| week | cases |\n|---|---|\n| 1 | 4 |\n| 2 | 7.5 |\n| 3 | 1200 |\n",
		"quoted":                "\"week\",\"cases\"\n\"1\",\"4\"\n\"2\",\"7.5\"\n\"3\",\"1200\"\n",
		"quoted decimal comma":  "week,cases\n1,4\n2,\"7,5\"\n3,1200\n",
		"text cells":            "week,cases\n1,=\"4\"\n2,'7.5\n3,1200\n",
		"thousands with comma":  "week,cases\n1,4\n2,7.5\n3,\"1,200\"\n",
		"thousands with point":  "week;cases\n1;4\n2;7,5\n3;1.200\n",
		"thousands with blank":  "week;cases\n1;4\n2;7,5\n3;1\u202f200\n",
		"Swiss thousands":       "week;cases\n1;4\n2;7.5\n3;1'200\n",
		"exponents":             "week,cases\n1.0e+00,4E0\n2,0.75D+01\n3,+1.2e3\n",
		"wide digits":           "week,cases\n１,４\n2,７.５\n3,1200\n",
		"title":                 "Measles in Leeds, 1950\nSource: \"Weekly\" returns\n\n" + clean,
		"title with a name":     "Cases,\n,\n" + clean,
		"title with both names": "Cases by week\n\nweek cases at\n1 4 a\n2 7.5 a\n3 1200 a\n",
		"comments":              "# by week, all ages\n% from MATLAB\nweek,cases\n1,4\n# revised\n2,7.5\n3,1200\n",
		"header in a comment":   "# week cases\n1 4\n2 7.5\n3 1200\n",
		"units":                 "week,cases\n(no.),(people)\n1,4\n2,7.5\n3,1200\n",
		"footnotes":             clean + "\nSource: ministry\n* provisional\n",
		"empty rows":            "\n\nweek,cases\n\n1,4\n,\n2,7.5\n \n3,1200\n,\n\n",
		"empty columns":         ",week,,cases,\n,1,,4,\n,2,,7.5,\n,3,,1200,\n",
		"stray spaces":          " week , cases\u00a0\n 1 , 4\n2,\t7.5 \n3,\u200b1200\n",
		"letter case":           "WEEK,Cases\n1,4\n2,7.5\n3,1200\n",
		"newest first":          "week,cases\n3,1200\n2,7.5\n1,4\n",
		"files joined":          "\ufeffweek,cases\n1,4\n\ufeffweek,cases\n2,7.5\n3,1200\n",
		"R's row names":         "\"week\" \"cases\"\n\"1\" 1 4\n\"2\" 2 7.5\n\"3\" 3 1200\n",
		"index of pandas":       ",week,cases\n0,1,4\n1,2,7.5\n2,3,1200\n",
		"cell of two lines":     "week,remark,cases\n1,\"a,\n9,9\",4\n2,,7.5\n3,5\" of rain,1200\n",
		"aligned names":         "place       week  cases\nNew York    1     4\nNew York    2     7.5\nNew York    3     1200\n",
		"numbered weeks":        "week,cases\nWeek 1,4\nWeek 2,7.5\nWeek 3,1200\n",
		"NA cells":              clean + "4,NA\n5,\n6,n/a\n7,-\n8,#N/A\n9,NaN\n10,.\n11\n",
	} {
		t.Run(name, trial{file: file, want: cleanSeries}.run)
	}
}

func TestHeaders(t *testing.T) {
	positions := Request{Time: key("c1"), Columns: column("c2")}
	try(t, []trial{
		{name: "none", file: "1,4\n2,7\n", ask: positions, want: "1:4 2:7"},
		{name: "none, from MATLAB", file: "   0.0000000e+00   4.0000000e+00\n   1.0000000e+00   5.0000000e+00\n", ask: positions, want: "0:4 1:5"},
		{name: "none, below a title", file: "Plague deaths\n1,4\n2,7\n", ask: positions, want: "1:4 2:7"},
		{name: "none, below a title with a comma", file: "Plague, Bombay\n1,4,a\n2,7,b\n", ask: positions, want: "1:4 2:7"},
		{name: "none, below details", file: "Report\nYear,1905\n\n1,4\n2,7\n3,8\n", ask: positions, want: "1:4 2:7 3:8"},
		{name: "a name like a comment", file: "# of cases,week\n4,1\n5,2\n", ask: Request{Columns: column("# of cases")}, want: "1:4 2:5"},
		{name: "none, first value missing", file: "1,NA\n2,7\n3,8\n", ask: positions, want: "2:7 3:8"},
		{name: "none, with labels", file: "1,4,Leeds\n2,7,Leeds\n", ask: positions, want: "1:4 2:7"},
		{name: "none, semicolons", file: "1;4,5\n2;7,5\n", ask: positions, want: "1:4.5 2:7.5"},
		{name: "none, blanks and decimal commas", file: "1 4,5\n2 7,5\n", ask: positions, want: "1:4.5 2:7.5"},
		{name: "none, commas and blanks", file: "1, 4\n2, 7\n", ask: positions, want: "1:4 2:7"},
		{name: "positions under a header", file: clean, ask: positions, want: cleanSeries},
		{name: "names without a header", file: "1,4\n2,7\n", ask: Request{Time: key("week"), Columns: column("cases")}, refusal: "no header was found"},
		{name: "by line", file: "week,cases\nw,c\n1,4\n", ask: Request{Format: Format{Header: 2}, Time: key("w"), Columns: column("c")}, want: "1:4"},
		{name: "no such line", file: clean, ask: Request{Format: Format{Header: 9}}, refusal: "f:9: header names this line"},
		{name: "years as names", file: "week,2019,2020\n1,4,5\n2,6,7\n", ask: Request{Columns: column("2020")}, want: "1:5 2:7"},
		{name: "blanks in a name", file: "week,New cases\n1,4\n", ask: Request{Columns: column("2*new_cases")}, want: "1:8"},
		{name: "a name like an expression", file: "week,cases/100k\n1,4\n", ask: Request{Columns: column("cases/100k")}, want: "1:4"},
		{name: "exact case wins", file: "t,s,S\n1,4,5\n", use: observing("S", "s"), want: "1:5 | 1:4"},
		{name: "twice", file: "week,cases,cases\n1,4,5\n", refusal: "choose by position, as c2 or c3"},
		{name: "misspelt", file: clean, ask: Request{Time: key("weak")}, refusal: `did you mean "week"`},
		{name: "two likely times", file: "year,week,cases\n1950,1,4\n", refusal: "say which column"},
		{name: "no observable", file: "week,deaths\n1,4\n", refusal: "columns: {cases: deaths}"},
	})
}

func TestEncodings(t *testing.T) {
	const file = "week,land,cases\n1,Kärnten,4\n1,Łódź,5\n"
	named := func(encoding, land string) Request {
		return Request{Format: Format{Encoding: encoding}, Where: where("land", land)}
	}
	central := encode(t, charmap.Windows1250, file)
	try(t, []trial{
		{name: "western by default", file: central, ask: named("", "Kärnten"), want: "1:4"},
		{name: "found by a label", file: central, ask: named("", "łódź"), want: "1:5", note: "windows-1250"},
		{name: "found by a column", file: encode(t, charmap.Windows1251, "week;Случаи\n1;4\n"), ask: Request{Columns: column("случаи")}, want: "1:4"},
		{name: "found in two bytes", file: encode(t, japanese.ShiftJIS, "week,land,cases\n1,東京,4\n"), ask: named("", "東京"), want: "1:4"},
		{name: "in no code page", file: central, ask: named("", "Győr"), refusal: "set encoding"},
		{name: "two editors", file: file + "2,K\xe4rnten,6\n", ask: named("", "Kärnten"), want: "1:4 2:6"},
		{name: "named", file: central, ask: named("cp1250", "Łódź"), want: "1:5"},
		{name: "Japanese", file: encode(t, japanese.ShiftJIS, "week,land,cases\n1,東京,4\n"), ask: named("shift-jis", "東京"), want: "1:4"},
		{name: "a mark outranks the key", file: "\ufeff" + file, ask: named("cp1250", "Łódź"), want: "1:5"},
		{name: "decomposed", file: "week,land,cases\n1,Ka\u0308rnten,4\n", ask: named("", "kärnten"), want: "1:4"},
		{name: "unknown", file: file, ask: named("klingon", "x"), refusal: "unknown encoding"},
	})
}

func TestDoubtfulNumbers(t *testing.T) {
	try(t, []trial{
		{name: "comma beside hundreds", file: "t,cases\n1,980\n2,\"1,020\"\n", want: "1:980 2:1020", warning: "separator of thousands"},
		{name: "point beside hundreds", file: "t;cases\n1;980\n2;1.020\n", want: "1:980 2:1020", warning: "separator of thousands"},
		{name: "point beside hundreds, with commas", file: "t,cases\n1,980\n2,1.020\n", want: "1:980 2:1.02", warning: "decimal mark"},
		{name: "point beside small counts", file: "t,cases\n1,53\n2,1.020\n", want: "1:53 2:1.02", warning: `f:3: "." in "1.020"`},
		{name: "comma beside thousands", file: "t,cases\n1,2500\n2,\"1,020\"\n", refusal: `f:3: "1,020" in column "cases" could be`},
		{name: "point beside thousands", file: "t;cases\n1;2500\n2;1.020\n", refusal: `f:3: "1.020" in column "cases" could be`},
		{name: "a blank settles a comma", file: "t,cases\n1,\"1 430,125\"\n2,\"5,250\"\n", want: "1:1430.125 2:5.25"},
		{name: "an apostrophe settles a point", file: "t;cases\n1;1'430.125\n", want: "1:1430.125"},
		{name: "three decimals", file: "t,cases\n1,1.125\n2,2.250\n", want: "1:1.125 2:2.25"},
		{name: "another column settles it", file: "t;cases;rate\n1;1.020;0,5\n", want: "1:1020"},
		{name: "nothing settles it", file: "t\tcases\n1\t1,020\n", refusal: `f:2: "1,020" in column "cases" could be 1020 or 1.02; set decimal`},
		{name: "the key settles it", file: "t\tcases\n1\t1,020\n", ask: Request{Format: Format{Decimal: ','}}, want: "1:1.02"},
		{name: "against the key", file: clean, ask: Request{Format: Format{Decimal: ','}}, refusal: "f:3:"},
		{name: "Indian groups", file: "t;cases\n1;12,34,567\n", want: "1:1234567"},
		{name: "both marks", file: "t;cases\n1;1,5\n2;2,5\n3;3.5\n", refusal: "f:4:"},
		{name: "typeset minus", file: "t,cases\n1,−4\n", want: "1:-4"},
		{name: "unquoted thousands", file: "t,cases\n1,980\n2,1,020\n", refusal: "f:3: this row has 3 cells"},
		{name: "unquoted thousands before a gap", file: "t,cases,note\n1,980,\n2,1,020,\n", refusal: "if 1,020 is one number"},
		{name: "unquoted thousands in a short row", file: "t,cases,deaths\n1,980\n2,990\n3,1,020\n", refusal: "if 1,020 is one number"},
		{name: "unquoted decimal commas", file: "t,cases\n1,4,5\n2,7,5\n", refusal: "f:2: this row has 3 cells"},
		{name: "blank thousands among blanks", file: "t cases\n1 980\n2 1 300\n", refusal: "f:3: this row has 3 cells"},
		{name: "blank thousands or row names", file: "t cases\n1 1 200\n2 2 300\n", want: "1:200 2:300", warning: "if blanks separate thousands"},
		{name: "censored", file: "t,cases\n1,<5\n2,8\n", refusal: `f:2: "<5" in column "cases" is not a number`},
		{name: "censored and listed", file: "t,cases\n1,<5\n2,8\n", ask: Request{Missing: []string{"<5"}}, want: "2:8", note: "left out 1 empty or NA value"},
		{name: "percent", file: "t,cases\n1,5%\n", refusal: "is not a number"},
		{name: "letter for a digit", file: "t,cases\n1,4\n2,1O\n", refusal: "f:3:"},
		{name: "infinite", file: "t,cases\n1,4\n2,1e999\n", refusal: "f:3:"},
		{name: "sentinel", file: "t,cases\n1,-999\n", want: "1:-999", warning: "list it under missing"},
	})
}

func TestBrokenFilesAreRefused(t *testing.T) {
	try(t, []trial{
		{name: "empty", refusal: "holds no rows"},
		{name: "header alone", file: "week,cases\n", refusal: "no rows of data"},
		{name: "no values", file: "week,cases\n1,NA\n", refusal: "no value of cases"},
		{name: "open quotation", file: "week,cases\n1,\"4\n2,5\n", refusal: "f:2: a quotation mark opens"},
		{name: "gap among blanks", file: "week cases deaths\n1 4 0\n2 1\n3 5 0\n", refusal: "f:3: this row has 2 cells of 3"},
		{name: "words among the rows", file: "week,cases\n1,4\nsecond wave,\n2,5\n", refusal: "f:3:"},
		{name: "mistyped last time", file: "week,cases\n1,4\n2,5\nl3,6\n", refusal: "f:4:"},
		{name: "binary", file: "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", refusal: "not text"},
		{name: "old workbook", file: "\xd0\xcf\x11\xe0", refusal: ".xls"},
		{name: "MAT-file", file: "MATLAB 5.0 MAT-file", refusal: "writetable"},
		{name: "cut gzip", file: "\x1f\x8b\x08", refusal: "gzip"},
		{name: "sheet of a text", file: clean, ask: Request{Format: Format{Sheet: "a"}}, refusal: "not an xlsx"},
	})
}
