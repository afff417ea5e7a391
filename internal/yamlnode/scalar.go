package yamlnode

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fracsweep/fracsweep/internal/expr"
	"github.com/fracsweep/fracsweep/internal/fault"
)

// Scalar returns the text of a single value, which must be present.
func (n *Node) Scalar() (string, error) {
	if !n.Is(Scalar) {
		return "", n.expected("a single value")
	}
	return n.Text, nil
}

// StringOr returns the text of a single value, or fallback if n is absent.
func (n *Node) StringOr(fallback string) (string, error) {
	if n == nil {
		return fallback, nil
	}
	return n.Scalar()
}

// Strings returns a list of single values.
func (n *Node) Strings() ([]string, error) { return each(n, (*Node).Scalar) }

// Choice returns one of the choices, or fallback if n is absent.
func (n *Node) Choice(fallback string, choices ...string) (string, error) {
	if n == nil {
		return fallback, nil
	}
	if n.Kind == Scalar && slices.Contains(choices, n.Text) {
		return n.Text, nil
	}
	mend := fault.Suggest(n.Text, choices)
	if meant := synonyms[strings.ToLower(n.Text)]; slices.Contains(choices, meant) {
		mend = fmt.Sprintf("; did you mean %q?", meant)
	}
	return "", fmt.Errorf("%w%s", n.expected("one of "+strings.Join(choices, ", ")), mend)
}

// BoolOr returns true or false, or fallback if n is absent.
func (n *Node) BoolOr(fallback bool) (bool, error) {
	if n == nil {
		return fallback, nil
	}
	switch strings.ToLower(n.Text) {
	case "true", "yes", "on":
		return true, nil
	case "false", "no", "off":
		return false, nil
	}
	return false, n.expected("true or false")
}

// Number returns a finite number, written as such or as an expression of
// constants like 1/26.
func (n *Node) Number() (float64, error) {
	if !n.Is(Scalar) {
		return 0, n.expected("a number")
	}
	x, err := strconv.ParseFloat(n.Text, 64)
	if err != nil {
		if x, err = n.constant(); err != nil {
			return 0, err
		}
	}
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, n.expected("a finite number")
	}
	return x, nil
}

func (n *Node) constant() (float64, error) {
	if err := n.CheckSpelling(); err != nil {
		return 0, err
	}
	tree, err := expr.Parse(n.Text)
	if err != nil {
		return 0, n.Errorf("%s must be a number: %v", n.name(), err)
	}
	for _, name := range expr.Names(tree) {
		if name != "pi" {
			return 0, n.expected("a number, or arithmetic on numbers alone such as 1/26")
		}
	}
	return expr.Eval(tree, func(string) float64 { return math.Pi }), nil
}

// CheckSpelling refuses what is often typed for a number but is none. A date
// would otherwise pass as a subtraction or a division.
func (n *Node) CheckSpelling() error {
	for _, m := range misspellings {
		if m.form.MatchString(n.Text) {
			return n.Errorf("%s is %s; %s", n.name(), clip(n.Text), m.mend)
		}
	}
	return nil
}

// NumberOr is Number, or fallback if n is absent.
func (n *Node) NumberOr(fallback float64) (float64, error) {
	if n == nil {
		return fallback, nil
	}
	return n.Number()
}

// Numbers returns a list of numbers.
func (n *Node) Numbers() ([]float64, error) { return each(n, (*Node).Number) }

// IntOr returns a whole number from least to most, or fallback if n is absent.
// Both limits must lie within 2^53 of zero.
func (n *Node) IntOr(fallback, least, most int64) (int64, error) {
	if n == nil {
		return fallback, nil
	}
	x, err := n.Number()
	if err != nil {
		return 0, err
	}
	if x != math.Trunc(x) || x < float64(least) || x > float64(most) {
		return 0, n.expected(fmt.Sprintf("a whole number from %d to %d", least, most))
	}
	return int64(x), nil
}

func each[T any](n *Node, read func(*Node) (T, error)) ([]T, error) {
	items, err := n.List()
	if err != nil || len(items) == 0 {
		return nil, err
	}
	values := make([]T, len(items))
	for i, item := range items {
		if values[i], err = read(item); err != nil {
			return nil, err
		}
	}
	return values, nil
}
