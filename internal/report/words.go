package report

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/fracsweep/fracsweep/internal/layout"
	"github.com/fracsweep/fracsweep/internal/report/figure"
)

// greek holds the letters that can be told from Latin ones, by the names that LaTeX also gives them.
var greek = map[string]rune{
	"alpha": 'α', "beta": 'β', "gamma": 'γ', "delta": 'δ', "epsilon": 'ε', "zeta": 'ζ', "eta": 'η', "theta": 'θ',
	"kappa": 'κ', "lambda": 'λ', "mu": 'μ', "nu": 'ν', "xi": 'ξ', "pi": 'π', "rho": 'ρ', "sigma": 'σ', "tau": 'τ',
	"phi": 'φ', "chi": 'χ', "psi": 'ψ', "omega": 'ω',
	"Gamma": 'Γ', "Delta": 'Δ', "Theta": 'Θ', "Lambda": 'Λ', "Xi": 'Ξ', "Pi": 'Π', "Sigma": 'Σ', "Phi": 'Φ', "Psi": 'Ψ', "Omega": 'Ω',
}

// symbol writes a model's name as a paper would: beta1 as β₁, and beta_A as β_A.
func symbol(name string) string {
	stem, rest := name, ""
	if i := strings.IndexFunc(name, func(r rune) bool { return !unicode.IsLetter(r) }); i > 0 {
		stem, rest = name[:i], name[i:]
	}
	if letter, ok := greek[stem]; ok {
		stem = string(letter)
	}
	if utf8.RuneCountInString(stem) == 1 && strings.Trim(rest, "0123456789") == "" {
		rest = strings.Map(func(r rune) rune { return '₀' + r - '0' }, rest)
	}
	return clip(stem + rest)
}

// clip shortens a name or a remark that no page could show.
func clip(text string) string {
	const longest = 400
	if letters := []rune(text); len(letters) > longest {
		return string(letters[:longest]) + "…"
	}
	return text
}

func number(v float64) string { return figure.Number(v, 4) }

func thousands(n int64) string { return layout.Thousands(n) }

func count[N int | int64](n N, noun string) string { return layout.Count(int64(n), noun) }

// percent never rounds a share to none or all.
func percent(share float64) string {
	switch {
	case share > 0 && share < 0.001:
		return "under 0.1%"
	case share > 0.999 && share < 1:
		return "over 99.9%"
	}
	return number(math.Round(1000*share)/10) + "%"
}

// join leaves out the empty parts.
func join(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(s string) bool { return s == "" }), separator)
}

// list returns "a, b and c", and counts those that would make it too long.
func list(items []string) string {
	const most = 8
	if len(items) > most {
		items = append(slices.Clone(items[:most-1]), thousands(int64(len(items)-most+1))+" more")
	}
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// aside puts a text in brackets after a space, if there is one.
func aside(text string) string {
	if text == "" {
		return ""
	}
	return " (" + clip(text) + ")"
}

// extent is the least and the greatest of some values, and where they are. Its zero value has none.
type extent struct {
	n                   int64
	sum                 float64
	least, greatest     float64
	leastAt, greatestAt place
}

// see takes in a value for each row, and passes over those that are not numbers.
func (e *extent) see(r rows, values []float64) {
	low, high := -1, -1
	for i, v := range values {
		if math.IsNaN(v) {
			continue
		}
		if e.n == 0 || v < e.least {
			e.least, low = v, i
		}
		if e.n == 0 || v > e.greatest {
			e.greatest, high = v, i
		}
		e.n, e.sum = e.n+1, e.sum+v
	}
	if low >= 0 {
		e.leastAt = r.place(low)
	}
	if high >= 0 {
		e.greatestAt = r.place(high)
	}
}

// spread returns the words "is 3" or "ranges from 1 (α = 0.5) to 3 (α = 1)".
func (s *source) spread(e *extent) string {
	if number(e.least) == number(e.greatest) {
		return "is " + number(e.least)
	}
	return "ranges from " + number(e.least) + aside(s.where(e.leastAt)) + " to " + number(e.greatest) + aside(s.where(e.greatestAt))
}
