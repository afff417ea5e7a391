// Package expr reads, simplifies, differentiates, evaluates and prints the
// arithmetic of study and model files. An expression is data, never code.
//
// Parse gives a tree exactly as it was written. A Graph builds simplified
// nodes in which equal subexpressions are one pointer. Nodes never change, so
// they may be shared between goroutines and used as operands in any Graph.
package expr

import "slices"

// Op is the operation of a node.
type Op uint8

// The operations. A comparison gives 1 or 0, and If tests for "not 0".
const (
	Const Op = iota
	Var
	Add
	Sub
	Mul
	Div
	Neg
	Pow
	Less
	LessEq
	Equal
	If
	Min
	Max
	Abs
	Sqrt
	Exp
	Log
	Sin
	Cos
	Tan
	Sinh
	Cosh
	Tanh
	Gamma
	Floor
	ML      // Mittag-Leffler's function of (a, b, z)
	Total   // the sum over patches, which a model expands; elsewhere the identity
	Mod     // the remainder, which a Graph writes with Floor
	Digamma // arises only in derivatives
)

var opNames = [...]string{
	Add: "+", Sub: "-", Mul: "*", Div: "/", Neg: "-", Pow: "^", Less: "<", LessEq: "<=", Equal: "==",
	If: "if", Min: "min", Max: "max", Abs: "abs", Floor: "floor", Sqrt: "sqrt", Exp: "exp", Log: "log",
	Sin: "sin", Cos: "cos", Tan: "tan", Sinh: "sinh", Cosh: "cosh", Tanh: "tanh",
	Gamma: "gamma", ML: "ml", Total: "total", Mod: "mod", Digamma: "digamma",
}

// String returns the operation's sign or name.
func (op Op) String() string { return opNames[op] }

// Node is an operation and its operands.
type Node struct {
	Op    Op
	Args  []*Node
	Value float64 // of a Const
	Name  string  // of a Var
	Slot  int     // of a Var: where a Tape finds its value
}

// Is reports whether n is the constant v.
func (n *Node) Is(v float64) bool { return n.Op == Const && n.Value == v }

// Sorted returns every node under the roots once, operands before their users.
// Nil roots are skipped.
func Sorted(roots ...*Node) []*Node {
	var order []*Node
	seen := map[*Node]bool{}
	var visit func(*Node)
	visit = func(n *Node) {
		if n == nil || seen[n] {
			return
		}
		seen[n] = true
		for _, a := range n.Args {
			visit(a)
		}
		order = append(order, n)
	}
	for _, n := range roots {
		visit(n)
	}
	return order
}

// Vars returns the variables under the roots, in order of first appearance.
// A tree from Parse has one for each time that a name is written.
func Vars(roots ...*Node) []*Node {
	return slices.DeleteFunc(Sorted(roots...), func(n *Node) bool { return n.Op != Var })
}

// Names returns the distinct names in n, in order of first appearance.
func Names(n *Node) []string {
	var names []string
	seen := map[string]bool{}
	for _, v := range Vars(n) {
		if !seen[v.Name] {
			seen[v.Name] = true
			names = append(names, v.Name)
		}
	}
	return names
}
