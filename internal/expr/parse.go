package expr

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/fracsweep/fracsweep/internal/fault"
)

// Limits of one expression.
const (
	MaxLength = 100_000 // bytes
	MaxDepth  = 200     // nested brackets, calls, signs and powers
)

var functions = []Op{If, Min, Max, Abs, Floor, Mod, Sqrt, Exp, Log, Sin, Cos, Tan, Sinh, Cosh, Tanh, Gamma, ML, Total}

// Parse reads an expression. A name before "(" is a function and any other is
// a Var, pi and t included. The error quotes the text, but names no file.
//
// From loosest to tightest: one comparison; + and -; * and /; a sign; ^, which
// groups to the right. So -x^2 is -(x^2), and 2^-1 is a half.
func Parse(text string) (*Node, error) {
	if len(text) > MaxLength {
		return nil, fmt.Errorf("an expression of %d bytes is over the limit of %d; name its parts", len(text), MaxLength)
	}
	p := &parser{text: text, next: scan(text, 0)}
	if p.next.kind == endToken {
		return nil, errors.New("the expression is empty; write a number or a formula")
	}
	n := p.comparison()
	if p.next.kind != endToken {
		p.unexpected()
	}
	if p.err != nil {
		return nil, p.err
	}
	return n, nil
}

// parser keeps its first error, and from then on sees only the end of the text.
type parser struct {
	text  string
	next  token
	depth int
	err   error
}

func node(op Op, args ...*Node) *Node { return &Node{Op: op, Args: args} }

func (p *parser) fail(at int, format string, args ...any) *Node {
	if p.err == nil {
		p.err = fmt.Errorf("in %q at character %d: %s", excerpt(p.text, at),
			utf8.RuneCountInString(p.text[:at])+1, fmt.Sprintf(format, args...))
	}
	p.next = token{at: len(p.text)}
	return node(Const)
}

func excerpt(text string, at int) string {
	const reach = 40
	before, after := []rune(text[:at]), []rune(text[at:])
	if len(before) > reach {
		before = append([]rune("..."), before[len(before)-reach:]...)
	}
	if len(after) > reach {
		after = append(after[:reach], []rune("...")...)
	}
	return string(before) + string(after)
}

func (p *parser) unexpected() *Node {
	t := p.next
	text := excerpt(t.text, 0)
	switch mend, known := mends[t.text]; {
	case known:
		return p.fail(t.at, "unexpected %q; %s", text, mend)
	case t.kind == signToken && t.text != "(":
		return p.fail(t.at, "unexpected %q", text)
	}
	return p.fail(t.at, "an operator is missing before %q; write a product with *", text)
}

func (p *parser) take() token {
	t := p.next
	p.next = scan(p.text, t.at+len(t.text))
	return t
}

// accept takes the next token if it is one of the signs.
func (p *parser) accept(signs ...string) bool {
	if !slices.Contains(signs, p.next.text) {
		return false
	}
	p.take()
	return true
}

var comparisons = []string{"<", "<=", ">", ">=", "==", "!="}

func (p *parser) comparison() *Node {
	a := p.sum()
	sign := p.next.text
	if !p.accept(comparisons...) {
		return a
	}
	b := p.sum()
	if slices.Contains(comparisons, p.next.text) {
		return p.fail(p.next.at, "comparisons do not chain; write (a < x)*(x < b)")
	}
	switch sign {
	case "<":
		return node(Less, a, b)
	case "<=":
		return node(LessEq, a, b)
	case ">":
		return node(Less, b, a)
	case ">=":
		return node(LessEq, b, a)
	case "==":
		return node(Equal, a, b)
	}
	return node(Sub, &Node{Value: 1}, node(Equal, a, b))
}

func (p *parser) sum() *Node {
	for n := p.product(); ; {
		switch {
		case p.accept("+"):
			n = node(Add, n, p.product())
		case p.accept("-", "−"):
			n = node(Sub, n, p.product())
		default:
			return n
		}
	}
}

func (p *parser) product() *Node {
	for n := p.signed(); ; {
		switch {
		case p.accept("*"):
			n = node(Mul, n, p.signed())
		case p.accept("/"):
			n = node(Div, n, p.signed())
		default:
			return n
		}
	}
}

func (p *parser) signed() *Node {
	p.depth++
	defer func() { p.depth-- }()
	switch {
	case p.depth > MaxDepth:
		return p.fail(p.next.at, "the depth of nesting is over the limit of %d; name the parts", MaxDepth)
	case p.accept("-", "−"):
		return node(Neg, p.signed())
	case p.accept("+"):
		return p.signed()
	}
	n := p.operand()
	if p.accept("^") {
		return node(Pow, n, p.signed())
	}
	return n
}

func (p *parser) operand() *Node {
	switch t := p.next; {
	case t.kind == numberToken:
		v, err := strconv.ParseFloat(p.take().text, 64)
		if err != nil {
			return p.fail(t.at, "the number is too large")
		}
		return &Node{Value: v}
	case t.kind == nameToken:
		if p.take(); p.accept("(") {
			return p.call(t)
		}
		return &Node{Op: Var, Name: t.text}
	case p.accept("("):
		n := p.comparison()
		p.closeBracket(t)
		return n
	case t.kind == endToken || t.text == ")" || t.text == ",":
		return p.fail(t.at, `a number, a name or "(" is missing`)
	}
	return p.unexpected()
}

func (p *parser) closeBracket(opened token) {
	if p.next.kind == endToken {
		p.fail(opened.at, `the bracket is never closed; add ")", and inside { } or [ ] put quotes around an expression that holds a comma`)
	} else if !p.accept(")") {
		p.unexpected()
	}
}

func (p *parser) call(name token) *Node {
	known := slices.IndexFunc(functions, func(op Op) bool { return op.String() == name.text })
	if known < 0 {
		return p.fail(name.at, "unknown function %q%s", excerpt(name.text, 0), functionMend(name.text, p.next.text))
	}
	args := []*Node{p.comparison()}
	for p.accept(",") {
		args = append(args, p.comparison())
	}
	p.closeBracket(name)
	n, usage := applied(functions[known], args)
	if n == nil {
		return p.fail(name.at, "wrong number of arguments; write %s", usage)
	}
	return n
}

// otherFunctions says what to write for those that other languages have.
var otherFunctions = map[string]string{
	"ln": `the natural logarithm is "log"`, "log10": "write log(x)/log(10)", "log2": "write log(x)/log(2)",
	"pow": "write x^y", "power": "write x^y", "ifelse": "write if(condition, then, otherwise)", "where": "write if(condition, then, otherwise)",
	"heaviside": "write (x > 0), which is 1 or 0", "step": "write (x > 0), which is 1 or 0", "sign": "write (x > 0) - (x < 0)",
	"ceil": "write -floor(-x)", "round": "write floor(x + 0.5)", "rem": "write mod(x, period)", "sum": "total(x) sums over patches",
}

func functionMend(name, argument string) string {
	var names []string
	for _, op := range functions {
		names = append(names, op.String())
	}
	if mend, known := otherFunctions[strings.ToLower(name)]; known {
		return "; " + mend
	}
	if near := fault.Suggest(name, names); near != "" && len(name) > 2 {
		return near
	}
	if argument == "t" {
		return "; write a state or parameter without (t), as there are no delays, and a product with *"
	}
	return "; write a product with *, or use one of " + strings.Join(names, ", ")
}

// applied returns the call, or else nil and the right way to write it.
func applied(op Op, args []*Node) (*Node, string) {
	switch op {
	case If:
		if len(args) != 3 {
			return nil, "if(condition, then, otherwise)"
		}
	case ML:
		if len(args) == 2 {
			args = []*Node{args[0], {Value: 1}, args[1]}
		}
		if len(args) != 3 {
			return nil, "ml(a, z) or ml(a, b, z)"
		}
	case Mod:
		if len(args) != 2 {
			return nil, "mod(x, period)"
		}
	case Min, Max:
		if len(args) < 2 {
			return nil, op.String() + "(a, b, ...)"
		}
		n := args[0]
		for _, a := range args[1:] {
			n = node(op, n, a)
		}
		return n, ""
	default:
		if len(args) != 1 {
			return nil, op.String() + "(x)"
		}
	}
	return node(op, args...), ""
}
