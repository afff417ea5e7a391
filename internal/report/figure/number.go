package figure

import (
	"math"
	"strconv"
	"strings"
)

// Number writes v as a paper would, to at most so many figures: 0.25, −12345, 2.5×10⁻⁷.
// Digits before the point are never rounded away.
func Number(v float64, figures int) string { return spell(v, figures, withoutZeros) }

// Measured is Number with its trailing zeros, which say how well v is known.
func Measured(v float64, figures int) string {
	return spell(v, figures, func(digits string) string { return digits })
}

func spell(v float64, figures int, trim func(string) string) string {
	var text string
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return "–"
	case math.IsInf(v, 0):
		text = "∞"
	case size == 0:
		return "0"
	case size < 0.9995e-4 || size >= 1e7:
		text = scientific(size, figures, trim)
	default:
		text = trim(strconv.FormatFloat(size, 'f', max(0, figures-1-int(math.Floor(math.Log10(size)+1e-12))), 64))
	}
	if v < 0 {
		return "−" + text
	}
	return text
}

func scientific(v float64, figures int, trim func(string) string) string {
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', figures-1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return trim(digits) + "×10" + raise(power)
}

func withoutZeros(digits string) string {
	if !strings.Contains(digits, ".") {
		return digits
	}
	return strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
}
