package yamlnode

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fracsweep/fracsweep/internal/fault"
)

var (
	libraryError  = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)
	unknownAnchor = regexp.MustCompile(`^unknown anchor '(.*)' referenced`)
)

// slips are lines that explain a syntax error beside them.
var slips = []struct {
	form *regexp.Regexp
	text string
}{
	{regexp.MustCompile(`^ *\t`), "this line is indented with a tab; YAML needs spaces"},
	{regexp.MustCompile("^```"), "remove the ``` lines around the text"},
	{regexp.MustCompile(`^\s*(%|//)`), "comments start with #"},
	{regexp.MustCompile(`^\s*[\pL_][\pL\d_'/]*\s*(=[^=]|<-)`), `write "key: value", with a colon and a space`},
	{regexp.MustCompile(`^[^#"']*: +- `), `YAML reads "- " as the start of a list; remove the space after the minus, or put the value in quotes`},
}

// mends turns the library's complaints into advice.
var mends = []struct{ complaint, mend string }{
	{"expected ',' or '}'", `a "{" here is not closed, or a comma is missing between its entries`},
	{"expected ',' or ']'", `a "[" here is not closed, or a comma is missing between its items`},
	{"mapping values are not allowed", `check the indentation and the colon on the line above, and put a value that holds ": " in quotes`},
	{"could not find expected ':'", `write "key: value", with a space after the colon`},
	{"expected key", "keys of one level must be indented alike, and nothing may follow a closing quote or bracket"},
	{"expected '-' indicator", "the items of a list must be indented alike"},
	{"unknown escape", `write paths with / or in single quotes, as "\" starts an escape in double ones`},
	{"hexdecimal", `write paths with / or in single quotes, as "\" starts an escape in double ones`},
	{"end of stream", "a quote is not closed"},
	{"cannot start any token", "put the value in quotes; comments start with #"},
	{"expected <document start>", `write "key: value" on each line; comments start with #`},
}

// explain restates a syntax error with its place and a mend.
func explain(file, text string, err error) error {
	at, complaint := fault.Place{File: file, Line: 1}, err.Error()
	if m := libraryError.FindStringSubmatch(complaint); m != nil {
		line, _ := strconv.Atoi(m[1]) // no line means the first
		at.Line, complaint = max(line, 1), m[2]
	}
	lines := strings.Split(text, "\n")
	if m := unknownAnchor.FindStringSubmatch(complaint); m != nil {
		at.Line = 1 + slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, "*"+m[1]) })
		return fault.At(at, `*%s names no anchor above it; if it is part of a formula, put something before the "*"`, clip(m[1]))
	}
	// The library may name the line before the fault, or the one after.
	for _, number := range []int{at.Line, at.Line + 1, at.Line - 1} {
		for _, slip := range slips {
			if number >= 1 && number <= len(lines) && slip.form.MatchString(lines[number-1]) {
				return fault.At(fault.Place{File: file, Line: number}, "%s", slip.text)
			}
		}
	}
	// It counts from 0 for a bracket that is not closed.
	if strings.Contains(complaint, "expected ',' or") && at.Line < len(lines) && strings.ContainsAny(lines[at.Line], "{[") {
		at.Line++
	}
	for _, m := range mends {
		if strings.Contains(complaint, m.complaint) {
			return fault.At(at, "not valid YAML (%s); %s", complaint, m.mend)
		}
	}
	return fault.At(at, "not valid YAML: %s", complaint)
}
