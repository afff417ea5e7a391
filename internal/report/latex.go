package report

import (
	"slices"
	"strings"
)

func (s *sheet) latex() string {
	var text strings.Builder
	text.WriteString("% Needs \\usepackage{booktabs}\n\\begin{tabular}{")
	for _, c := range s.Columns {
		text.WriteString(map[bool]string{false: "l", true: "r"}[c.Numeric])
	}
	text.WriteString("}\n\\toprule\n")
	lines, _ := s.lines(escapeLaTeX)
	for i, line := range lines {
		if text.WriteString(strings.Join(line, " & ") + " \\\\\n"); i == 0 {
			text.WriteString("\\midrule\n")
		}
	}
	return text.String() + "\\bottomrule\n\\end{tabular}\n"
}

// latexText spells the characters that LaTeX would obey, or print as others. A
// bracket or star at the start of a row would be an argument of the line before.
var latexText = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'[': `{[}`, ']': `{]}`, '*': `{*}`, '`': "{`}", '"': `\texttt{"}`, '–': "--", '…': `\ldots{}`,
}

// latexMath spells the characters that need the mode for mathematics.
func latexMath(r rune) (spelt string, script rune) {
	if i := slices.Index([]rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁻"), r); i >= 0 {
		return "0123456789-"[i : i+1], '^'
	}
	if r >= '₀' && r <= '₉' {
		return string('0' + r - '₀'), '_'
	}
	for name, letter := range greek {
		if letter == r {
			return `\` + name, 0
		}
	}
	return map[rune]string{'−': "-", '×': `{\times}`, '∞': `\infty`}[r], 0
}

func escapeLaTeX(text string) string {
	var out strings.Builder
	letters := []rune(text)
	for i := 0; i < len(letters); i++ {
		r := letters[i]
		spelt, script := latexMath(r)
		switch {
		case script != 0:
			for ; i+1 < len(letters); i++ {
				next, same := latexMath(letters[i+1])
				if same != script {
					break
				}
				spelt += next
			}
			out.WriteString("$" + string(script) + "{" + spelt + "}$")
		case spelt != "":
			out.WriteString("$" + spelt + "$")
		case latexText[r] != "":
			out.WriteString(latexText[r])
		case r == '-' && i > 0 && letters[i-1] == '-':
			out.WriteString("{}-")
		default:
			out.WriteRune(r)
		}
	}
	// Neighbouring formulas are one.
	return strings.NewReplacer(`\$`, `\$`, "$$", "{}").Replace(out.String())
}
