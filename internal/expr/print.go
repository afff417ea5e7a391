package expr

import (
	"strconv"
	"strings"
)

// How tightly each kind of expression binds.
const (
	bindsComparison = iota
	bindsSum
	bindsProduct
	bindsSign
	bindsPower
	bindsOperand
)

// String returns n as Parse reads it. Shared nodes are written out at each
// use, so text past MaxLength is cut short with "...".
func (n *Node) String() string {
	var b strings.Builder
	write(&b, n, bindsComparison)
	if b.Len() > MaxLength {
		b.WriteString("...")
	}
	return b.String()
}

func binding(n *Node) int {
	switch n.Op {
	case Less, LessEq, Equal:
		return bindsComparison
	case Add, Sub:
		return bindsSum
	case Mul, Div:
		return bindsProduct
	case Neg:
		// -a*b is read as (-a)*b, which has the same value.
		if binding(n.Args[0]) == bindsProduct {
			return bindsProduct
		}
		return bindsSign
	case Pow:
		return bindsPower
	case Const:
		if n.Value < 0 {
			return bindsSign
		}
	}
	return bindsOperand
}

// write writes n, in brackets if it binds less tightly than its place needs.
func write(b *strings.Builder, n *Node, needs int) {
	if b.Len() > MaxLength {
		return
	}
	binds := binding(n)
	if binds < needs {
		b.WriteByte('(')
		defer b.WriteByte(')')
	}
	infix := func(sign string, left, right int) {
		write(b, n.Args[0], left)
		b.WriteString(sign)
		write(b, n.Args[1], right)
	}
	switch n.Op {
	case Const:
		b.WriteString(strconv.FormatFloat(n.Value, 'g', -1, 64))
	case Var:
		b.WriteString(n.Name)
	case Neg:
		b.WriteByte('-')
		write(b, n.Args[0], bindsProduct)
	case Less, LessEq, Equal, Add, Sub:
		infix(" "+n.Op.String()+" ", bindsSum, binds+1)
	case Mul, Div:
		infix(n.Op.String(), bindsProduct, bindsSign)
	case Pow:
		infix("^", bindsOperand, bindsSign)
	default:
		separator := n.Op.String() + "("
		for _, a := range n.Args {
			b.WriteString(separator)
			write(b, a, bindsComparison)
			separator = ", "
		}
		b.WriteByte(')')
	}
}
