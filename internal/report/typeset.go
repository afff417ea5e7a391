package report

import (
	"html"
	"regexp"
	"strings"
	"sync"
)

var tokenPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?s)[\pL_][\pL\pN_]*|\d+\.?\d*(?:e[-+]?\d+)?|.`)
})

// typeset writes an equation with Greek letters and raised exponents.
func typeset(equation string) markup {
	const longest = 1000
	if letters := []rune(equation); len(letters) > longest {
		equation = string(letters[:longest]) + "…"
	}
	if !strings.Contains(equation, " = ") {
		return markup(html.EscapeString(equation))
	}
	var out strings.Builder
	typesetTokens(&out, tokenPattern().FindAllString(equation, -1))
	return markup(out.String())
}

func typesetTokens(out *strings.Builder, tokens []string) {
	for i := 0; i < len(tokens); i++ {
		token := tokens[i]
		if n := exponentLength(tokens[i+1:]); token == "^" && n > 0 {
			exponent := tokens[i+1 : i+1+n]
			if exponent[0] == "(" {
				exponent = exponent[1 : n-1]
			}
			out.WriteString("<sup>")
			typesetTokens(out, exponent)
			out.WriteString("</sup>")
			i += n
			continue
		}
		stem, subscript, _ := strings.Cut(token, "_")
		switch {
		case token == "*":
			out.WriteString("·")
		case token == "-":
			out.WriteString("−")
		case i+1 < len(tokens) && tokens[i+1] == "(": // A function keeps its name.
			out.WriteString(html.EscapeString(token))
		case stem != "" && subscript != "":
			out.WriteString(html.EscapeString(symbol(stem)) + "<sub>" + html.EscapeString(subscript) + "</sub>")
		default:
			out.WriteString(html.EscapeString(symbol(token)))
		}
	}
}

// exponentLength counts the tokens of a name, a number or a bracket that is a
// whole exponent. It is 0 for anything else, which keeps its ^.
func exponentLength(tokens []string) int {
	n, depth := 0, 0
	for n < len(tokens) && (n == 0 || depth > 0) {
		depth += strings.Count(tokens[n], "(") - strings.Count(tokens[n], ")")
		n++
	}
	if n == 0 || depth != 0 || tokens[0] == "-" || n < len(tokens) && (tokens[n] == "(" || tokens[n] == "^") {
		return 0
	}
	return n
}
