package formattest

import (
	"fmt"
	"strings"

	"github.com/coalesce-spn/coalesce/petri"
)

// Describe spells out a net: a line of places, then one for each transition and
// each measure.
//
//	A=1 B[x]{B}=0                        a folded name is in braces
//	t: 2*A -> 1*B[x] A<3 @0.5 x2         an inhibitor; the rate and the servers
//	u: 1*A -> when (A>1) A:=0 @(2*A)     a guard, an assignment and a rate formula
//	v: 1*A -> immediate @3 p1            the weight and the priority
//	w: 1*A -> @1,4,9                     a rate by degree, at degrees 1 to 3
//	x: 1*A -> @2 massaction
//	y: 1*A -> uniform[0 2]
//	measure m = min(A,1)
func Describe(net *petri.Net) string {
	d := describer{net}
	var places []string
	for _, p := range net.Places {
		places = append(places, fmt.Sprintf("%s=%d", folded(p.Name, p.Folded), p.Tokens))
	}
	lines := []string{strings.Join(places, " ")}
	for _, t := range net.Transitions {
		line := folded(t.Name, t.Folded) + ":" + d.arcs(t.Inputs) + " ->" + d.arcs(t.Outputs)
		for _, a := range t.Inhibitors {
			line += fmt.Sprintf(" %s<%d", net.Places[a.Place].Name, a.Weight)
		}
		if t.Guard != nil {
			line += " when " + d.formula(t.Guard)
		}
		for _, a := range t.Assignments {
			line += " " + net.Places[a.Place].Name + ":=" + d.formula(a.Tokens)
		}
		lines = append(lines, line+" "+d.timing(t))
	}
	for _, m := range net.Measures {
		lines = append(lines, "measure "+m.Name+" = "+d.formula(m.Formula))
	}
	return strings.Join(lines, "\n")
}

type describer struct{ net *petri.Net }

func folded(name, whole string) string {
	if whole == "" {
		return name
	}
	return name + "{" + whole + "}"
}

func (d describer) arcs(arcs []petri.Arc) (text string) {
	for _, a := range arcs {
		text += fmt.Sprintf(" %d*%s", a.Weight, d.net.Places[a.Place].Name)
	}
	return text
}

func (d describer) timing(t petri.Transition) string {
	text := fmt.Sprintf("@%v", t.Rate)
	switch {
	case t.Disabled:
		return "disabled"
	case t.RateByDegree != nil:
		return fmt.Sprintf("@%v,%v,%v", t.RateAt(1), t.RateAt(2), t.RateAt(3))
	case t.Delay != nil:
		text = fmt.Sprintf("%s%v", t.Delay.Law, t.Delay.Parameters)
	case t.RateFormula != nil:
		text = "@" + d.formula(t.RateFormula)
	}
	if t.MassAction {
		text += " massaction"
	}
	switch {
	case t.Immediate:
		return fmt.Sprintf("immediate %s p%d", text, t.Priority)
	case t.Servers == petri.Infinite:
		return text + " xinf"
	case t.Servers > 0:
		return fmt.Sprintf("%s x%d", text, t.Servers)
	}
	return text
}

var (
	signs = map[petri.Op]string{
		petri.Add: "+", petri.Sub: "-", petri.Mul: "*", petri.Div: "/", petri.Mod: "%", petri.Pow: "^", petri.And: "&&", petri.Or: "||",
		petri.Less: "<", petri.LessEq: "<=", petri.Greater: ">", petri.GreaterEq: ">=", petri.Equal: "==", petri.NotEqual: "!=",
	}
	calls = map[petri.Op]string{
		petri.Neg: "-", petri.Not: "!", petri.Floor: "floor", petri.Ceil: "ceil", petri.Trunc: "trunc", petri.Abs: "abs", petri.Sqrt: "sqrt",
		petri.Exp: "exp", petri.Log: "log", petri.Rem: "rem", petri.Binomial: "binomial", petri.Min: "min", petri.Max: "max", petri.If: "if",
	}
)

// formula brackets every operation, so that a test sees the tree.
func (d describer) formula(f *petri.Formula) string {
	switch f.Op {
	case petri.Number:
		return fmt.Sprint(f.Value)
	case petri.Tokens:
		return d.net.Places[f.Place].Name
	}
	args := make([]string, len(f.Args))
	for i, arg := range f.Args {
		args[i] = d.formula(arg)
	}
	if sign, ok := signs[f.Op]; ok {
		return "(" + strings.Join(args, sign) + ")"
	}
	return calls[f.Op] + "(" + strings.Join(args, ",") + ")"
}
