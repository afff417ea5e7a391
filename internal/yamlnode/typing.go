package yamlnode

import (
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/fracsweep/fracsweep/internal/fault"
)

var (
	wholeNumber = regexp.MustCompile(`^[-+]?\d+$`)
	fraction    = regexp.MustCompile(`^\d+([eE][-+]?\d+)?$`)
	gluedPair   = regexp.MustCompile(`^[\pL_][\pL\d_]*\s*[:=]`)
)

const commaMend = "write numbers with a decimal point and no thousands separator"

var misspellings = []struct {
	form *regexp.Regexp
	mend string
}{
	{regexp.MustCompile(`^[-+]?\d[\d.]*(,\d+)+(\.\d+)?([eE][-+]?\d+)?$|^\d{1,3}([ .']\d{3}){2,}$`), commaMend},
	{
		regexp.MustCompile(`^((19|20)\d\d([-/]\d\d?[-/]\d\d?|-(0\d|1[0-2]|W\d\d?))|\d\d?[-/]\d\d?[-/](19|20)\d\d)$`),
		"that reads as a date, but a number is needed here: count in the model's unit of time (data.from and data.to take dates), or put brackets round arithmetic",
	},
	{regexp.MustCompile(`^[-\d.e]+( ?: ?[-\d.e]+){1,2}$|^(linspace|logspace|seq|range)\(`), "write a range as {from: 0, to: 1, step: 0.1}, or with points in place of step"},
	{regexp.MustCompile(`^[-+]?\.(?i:inf|nan)$`), "it must be a finite number, even as a bound"},
}

// checkTyping refuses slips that are valid YAML but do not say what was meant.
func checkTyping(n *Node, y *yaml.Node) error {
	switch {
	case y.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(y.Tag, "!!"):
		return n.Errorf("%s starts with %q, which YAML reads as a tag; put the value in quotes", n.name(), clip(y.Tag))
	case y.Style&yaml.FlowStyle != 0:
		return checkCommas(n, y)
	case plain(y) && curly(y.Value) && !isProse(n.Path):
		return n.Errorf(`%s is in curly quotes (%s); use straight ones (")`, n.name(), clip(y.Value))
	}
	return nil
}

func plain(y *yaml.Node) bool { return y.Kind == yaml.ScalarNode && y.Style == 0 }

// isProse knows the keys whose values only people read.
func isProse(path string) bool {
	key := path[strings.LastIndexByte(path, '.')+1:]
	return key == "description" || key == "source" || key == "meaning"
}

func unclosed(s string) bool { return strings.Count(s, "(") > strings.Count(s, ")") }

func curly(s string) bool {
	for _, quote := range []string{"“", "”", "„", "‘", "’", "«"} {
		if strings.HasPrefix(s, quote) {
			return true
		}
	}
	return false
}

// checkCommas looks between braces or brackets, where a comma ends a value
// even inside a number or a function's arguments.
func checkCommas(n *Node, y *yaml.Node) error {
	isMap, tight, loose := y.Kind == yaml.MappingNode, 0, 0
	var suspect *yaml.Node
	chained := false
	for i, item := range y.Content {
		if !plain(item) || i+1 == len(y.Content) {
			continue
		}
		next, at := y.Content[i+1], fault.Place{File: n.File, Line: item.Line}
		switch isKey := isMap && i%2 == 0; {
		case curly(item.Value):
			return fault.At(at, `%s%s is in curly quotes; use straight ones (")`, clip(item.Value), within(n.Path))
		case isKey && next.Tag == "!!null" && gluedPair.MatchString(item.Value):
			return fault.At(at, `%q%s has no value; write "key: value", with a space after the colon`, clip(item.Value), within(n.Path))
		case isKey:
		case unclosed(item.Value):
			return fault.At(at, `%q%s has a "(" that is not closed; inside {...} or [...], put an expression that has commas in quotes`, clip(item.Value), within(n.Path))
		case !splitNumber(item, next):
			loose++
		case isMap:
			return fault.At(at, "%s,%s%s has a comma in it; %s", clip(item.Value), clip(next.Value), within(n.Path), commaMend)
		case padded(next.Value) && !padded(item.Value):
			return fault.At(at, "%s,%s%s has a comma in it; %s", clip(item.Value), clip(next.Value), within(n.Path), commaMend)
		default:
			tight++
			chained = chained || i > 0 && splitNumber(y.Content[i-1], item)
			if suspect == nil {
				suspect = &yaml.Node{Line: item.Line, Value: item.Value + "," + next.Value}
			}
		}
	}
	// [0,5, 0,7] is two numbers or four; [1,2,3] and [0,5] have one reading.
	if tight > 0 && loose > 0 && !chained && !hasPoint(y.Content) {
		return fault.At(fault.Place{File: n.File, Line: suspect.Line},
			"%s%s could be one number or two; use a decimal point, or put a space after the comma", clip(suspect.Value), within(n.Path))
	}
	return nil
}

// splitNumber reports whether a and b are digits with only a comma between them.
func splitNumber(a, b *yaml.Node) bool {
	return a.Line == b.Line && b.Column == a.Column+len(a.Value)+1 && plain(a) && plain(b) &&
		wholeNumber.MatchString(a.Value) && fraction.MatchString(b.Value)
}

// padded reports a leading zero, which only the digits after a comma would have.
func padded(digits string) bool { return len(digits) > 1 && digits[0] == '0' && digits[1] <= '9' }

func hasPoint(items []*yaml.Node) bool {
	for _, item := range items {
		if strings.Contains(item.Value, ".") {
			return true
		}
	}
	return false
}
