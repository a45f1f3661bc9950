package formula

import (
	"math"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/petri"
)

// levelAtom is the level of what never needs parentheses.
const levelAtom = levelProduct + 1

// The SPN dialect's tables, by operation.
var signs, calls = spellings()

func spellings() (signs, calls map[petri.Op]string) {
	signs, calls = map[petri.Op]string{}, map[petri.Op]string{}
	for sign, o := range operators {
		signs[o.op] = sign
	}
	for _, name := range SPN.functionNames() {
		calls[functions[SPN][name].op] = name
	}
	return signs, calls
}

// Print writes a valid formula in the SPN dialect. The operations keep their order,
// so that the text parses back to the very same values. Place gives each place's
// name as it is to appear.
func Print(f *petri.Formula, place func(int) string) string {
	p := printer{place: place}
	p.print(f, levelOr)
	return p.String()
}

// PrintNumber writes a finite number so that it parses back exactly.
func PrintNumber(value float64) string {
	if size := math.Abs(value); size >= 1 && size < 1e15 {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strings.Replace(strconv.FormatFloat(value, 'g', -1, 64), "e+", "e", 1)
}

// PrintDegreeRate writes a rate as a formula of the word "degree". That takes a
// [*DegreeRate]: any other function is opaque.
func PrintDegreeRate(rate petri.RateFunction) (text string, ok bool) {
	r, ok := rate.(*DegreeRate)
	if !ok {
		return "", false
	}
	f, err := r.Formula.Compile(func(*Expr) (*petri.Formula, error) { return petri.TokensOf(0), nil })
	if err != nil {
		return "", false
	}
	return Print(f, func(int) string { return "degree" }), true
}

// PrintDelay writes a delay as a call of its law, such as uniform(0, 2).
func PrintDelay(delay *petri.Delay) string {
	parameters := make([]string, len(delay.Parameters))
	for i, value := range delay.Parameters {
		parameters[i] = PrintNumber(value)
	}
	return string(delay.Law) + "(" + strings.Join(parameters, ", ") + ")"
}

type printer struct {
	strings.Builder
	place func(int) string
}

// print puts parentheses around an operator that is looser than the level.
func (p *printer) print(f *petri.Formula, level int) {
	sign, infix := signs[f.Op]
	switch {
	case f.Op == petri.Number:
		p.WriteString(PrintNumber(f.Value))
	case f.Op == petri.Tokens:
		p.WriteString(p.place(f.Place))
	case f.Op == petri.Neg:
		p.WriteString("-")
		p.print(f.Args[0], levelAtom)
	case f.Op == petri.Not:
		p.infix("==", []*petri.Formula{f.Args[0], petri.NumberOf(0)}, level)
	case len(f.Args) == 1 && (f.Op == petri.And || f.Op == petri.Or):
		p.infix("!=", []*petri.Formula{f.Args[0], petri.NumberOf(0)}, level)
	case len(f.Args) == 1 && (infix || f.Op == petri.Min || f.Op == petri.Max):
		p.print(f.Args[0], level)
	case infix:
		p.infix(sign, f.Args, level)
	default:
		p.WriteString(calls[f.Op] + "(")
		for i, arg := range f.Args {
			if i > 0 {
				p.WriteString(", ")
			}
			p.print(arg, levelOr)
		}
		p.WriteString(")")
	}
}

func (p *printer) infix(sign string, args []*petri.Formula, outer int) {
	level := operators[sign].level
	if level < outer {
		p.WriteString("(")
		defer p.WriteString(")")
	}
	if level == levelCompare {
		p.print(args[0], level+1) // comparisons do not chain
	} else {
		p.print(args[0], level)
	}
	for _, arg := range args[1:] {
		p.WriteString(" " + sign + " ")
		p.print(arg, level+1)
	}
}
