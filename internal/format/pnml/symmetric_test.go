package pnml

import (
	"fmt"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/formattest"
)

// op applies an operator to terms.
func op(name string, terms ...string) string {
	closing, _, _ := strings.Cut(name, " ")
	return "<" + name + "><subterm>" + strings.Join(terms, "</subterm><subterm>") + "</subterm></" + closing + ">"
}

func usersort(id string) string { return `<usersort declaration="` + id + `"/>` }
func constant(id string) string { return `<useroperator declaration="` + id + `"/>` }
func variable(id string) string { return `<variable refvariable="` + id + `"/>` }
func all(id string) string      { return "<all>" + usersort(id) + "</all>" }
func number(n int) string {
	return fmt.Sprintf(`<numberconstant value="%d"><natural/></numberconstant>`, n)
}

func digit(n int) string {
	return fmt.Sprintf(`<finiteintrangeconstant value="%d"><finiteintrange start="4" end="5"/></finiteintrangeconstant>`, n)
}

func hl(label, content string) string {
	return "<" + label + "><text>a comment</text><structure>" + content + "</structure></" + label + ">"
}

func place(sort, marking string) string {
	return `<place id="P">` + hl("type", sort) + hl("hlinitialMarking", marking) + "</place>"
}

func guarded(guard string) string {
	return `<place id="P"/><transition id="t">` + hl("condition", guard) + "</transition>"
}

func inscribed(from, to, term string) string {
	return `<arc source="` + from + `" target="` + to + `">` + hl("hlinscription", term) + "</arc>"
}

func declare(declarations string) string {
	return hl("declaration", "<declarations>"+declarations+"</declarations>")
}

var (
	x, a, b, c = variable("x"), constant("a"), constant("b"), constant("c")

	declarations = strings.ReplaceAll(declare(`<namedsort id="Pair"><productsort>`+usersort("Ring")+usersort("Digit")+`</productsort></namedsort>
	<variabledecl id="k" name="k">`+usersort("Digit")+`</variabledecl><variabledecl id="x" name="x">`+usersort("Ring")+`</variabledecl>
	<variabledecl id="flag"><bool/></variabledecl><namedsort id="Digit"><finiteintrange start="4" end="5"/></namedsort>
	<namedsort id="Ring">$<cyclicenumeration><feconstant id="a" name="A"/><feconstant id="b" name="B"/><feconstant id="c" name="C"/></cyclicenumeration></namedsort>
	<partition id="Half">`+usersort("Ring")+`<partitionelement id="low">`+b+`</partitionelement><partitionelement id="high">`+c+a+`</partitionelement></partition>
	<namedoperator id="next"><parameter/><def>`+op("successor", x)+`</def></namedoperator>`), "\n", "")
)

// symmetric puts content on line 2 of a net with the declarations above.
func symmetric(content string) string {
	return `<pnml><net id="n" type="` + grammar + `symmetricnet"><page id="g">` + "\n" + content + "\n</page>" + declarations + "</net></pnml>"
}

var markings = []struct{ sort, term, want string }{
	{"<dot/>", op("numberof", number(3), "<dotconstant/>"), "P=3"},
	{usersort("Ring"), op("add", all("Ring"), op("scalarproduct", number(2), op("add", a, a)), "<empty>"+usersort("Ring")+"</empty>"), "P[A]=5 P[B]=1 P[C]=1"},
	{usersort("Ring"), op("subtract", op("numberof", number(2), all("Ring")), a, op("predecessor", a)), "P[A]=1 P[B]=2 P[C]=1"},
	{usersort("Ring"), op("tuple", constant("high")), "P[A]=1 P[B]=0 P[C]=1"},
	{usersort("Half"), op("add", constant("low"), op(`partitionelementof refpartition="Half"`, a), constant("high")), "P[low]=1 P[high]=2"},
	{usersort("Pair"), op("tuple", op("add", a, c), digit(5)), "P[A,4]=0 P[A,5]=1 P[B,4]=0 P[B,5]=0 P[C,4]=0 P[C,5]=1"},
	{"<bool/>", op("numberof", op("subtraction", op("mult", number(4), op("cardinality", all("Ring"))), op("addition", number(1), number(2))), `<booleanconstant value="true"/>`), "P[false]=0 P[true]=9"},
}

func TestStepsWrapAroundInARangeOfIntegers(t *testing.T) {
	for step, want := range map[string]string{
		op("successor", variable("k")): "t[4]{t}: 1*P[4] -> 1*P[5] @1\nt[5]{t}: 1*P[5] -> 1*P[4] @1",
		op("predecessor", digit(4)):    "t[4]{t}: 1*P[4] -> 1*P[5] @1\nt[5]{t}: 1*P[5] -> 1*P[5] @1",
	} {
		net, err := read(symmetric(place(usersort("Digit"), digit(4))+`<transition id="t"/>`+inscribed("P", "t", variable("k"))+inscribed("t", "P", step)), "", false)
		formattest.WantNet(t, net, err, "P[4]{P}=1 P[5]{P}=0\n"+want, "wrap around", "no rates")
	}
}

func TestMarkings(t *testing.T) {
	for _, m := range markings {
		net, err := read(symmetric(place(m.sort, m.term)), "", false)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, p := range net.Places {
			got = append(got, fmt.Sprintf("%s=%d", p.Name, p.Tokens))
		}
		if strings.Join(got, " ") != m.want {
			t.Errorf("got %v, want %s", got, m.want)
		}
	}
}

var (
	half  = op(`partitionelementof refpartition="Half"`, x)
	often = op("cardinalityof", op("add", b, c, c), x) // 0, 1 and 2

	guards = map[string]string{
		op("equality", constant("next"), a):                                       "t[C]",
		op("inequality", x, b):                                                    "t[A] t[C]",
		op("lessthan", x, b):                                                      "t[A]",
		op("lessthanorequal", x, b):                                               "t[A] t[B]",
		op("greaterthan", x, b):                                                   "t[C]",
		op("greaterthanorequal", x, b):                                            "t[B] t[C]",
		op("lt", often, number(1)):                                                "t[A]",
		op("leq", often, number(1)):                                               "t[A] t[B]",
		op("gt", often, number(1)):                                                "t[C]",
		op("geq", often, number(1)):                                               "t[B] t[C]",
		op("equality", often, number(1)):                                          "t[B]",
		op("inequality", op("add", x, a), op("add", a, b)):                        "t[A] t[C]",
		op("gtp", half, constant("low")):                                          "t[A] t[C]",
		op("ltp", half, constant("high")):                                         "t[B]",
		op("contains", constant("high"), x):                                       "t[A] t[C]",
		op("or", op("equality", x, a), op("not", op("inequality", x, b))):         "t[A] t[B]",
		op("and", op("equality", x, c), op("lessthan", variable("k"), digit(5))):  "t[4,C]",
		op("imply", variable("flag"), `<booleanconstant value="false"/>`):         "t[false]",
		op("equality", variable("flag"), op("equality", variable("k"), digit(4))): "t[4,true] t[5,false]",
		op("equality", op("tuple", x, variable("k")), op("tuple", b, digit(5))):   "t[5,B]",
	}
)

func TestGuards(t *testing.T) {
	for guard, want := range guards {
		net, err := read(symmetric(guarded(guard)), "", false)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, binding := range net.Transitions {
			got = append(got, binding.Name)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, want %s", guard, got, want)
		}
	}
}

func TestColouredArcs(t *testing.T) {
	text := symmetric(place(usersort("Ring"), a) + `<place id="Q"/><transition id="t"/><referencePlace id="r" ref="P"/>` +
		inscribed("P", "t", x) + inscribed("t", "r", constant("next")) + inscribed("t", "P", a) + `<arc source="Q" target="t" type="inhibitor"/>`)
	for _, kind := range []string{"symmetricnet", "ptnet"} {
		net, err := read(strings.Replace(text, "symmetricnet", kind, 1), "", false)
		formattest.WantNet(t, net, err, `P[A]{P}=1 P[B]{P}=0 P[C]{P}=0 Q=0
t[A]{t}: 1*P[A] -> 1*P[B] 1*P[A] Q<1 @1
t[B]{t}: 1*P[B] -> 1*P[C] 1*P[A] Q<1 @1
t[C]{t}: 1*P[C] -> 2*P[A] Q<1 @1`, untimed)
	}
}

func TestTablesBringANetWithinTheLimit(t *testing.T) {
	var variables, arcs string
	for i := range 21 {
		id := fmt.Sprint("v", i)
		variables += `<variabledecl id="` + id + `">` + usersort("Digit") + "</variabledecl>"
		arcs += inscribed("P", "t", variable(id)) + inscribed("t", "P", variable(id))
	}
	model := declare(variables) + place(usersort("Digit"), op("numberof", number(21), digit(5))) + `<transition id="t"/>` + arcs
	net, err := read(symmetric(model), "", false)
	formattest.WantNet(t, net, err, "P[4]{P}=0 P[5]{P}=21\nt["+strings.Repeat("5,", 20)+"5]{t}: 21*P[5] -> 21*P[5] @1", `"P" never change`, untimed)
	_, err = read(symmetric(model+inscribed("t", "P", digit(4))), "", false)
	formattest.WantError(t, err, 2, "1000000 bindings")
}

func TestColouredRefusals(t *testing.T) {
	ring, chain := usersort("Ring"), `<namedsort id="s0"><dot/></namedsort>`
	for i := range maxDefinitions {
		chain += fmt.Sprintf(`<namedsort id="s%d">%s</namedsort>`, i+1, usersort(fmt.Sprint("s", i)))
	}
	for _, c := range [][2]string{
		{place(ring, constant("nxt")), `did you mean "next"?`},
		{place(ring, constant("x")), "refers to the variabledecl"},
		{place(ring, x), "no colour here"},
		{place(ring, digit(4)), `"4..5" where "Ring"`},
		{place(ring, digit(6)), "not in the range"},
		{place(ring, number(1)), "colours are needed"},
		{place(ring, op("subtract", a, b)), `more of "B"`},
		{place(ring, op("numberof", a, a)), "wrong kind"},
		{place(ring, op("numberof", number(-1), a)), "number is -1"},
		{place(ring, op("successor", a, a)), "has 2 operands"},
		{place(ring, op("listappend", a)), `operator "listappend"`},
		{place("<bool/>", op("successor", `<booleanconstant value="true"/>`)), "not cyclic"},
		{place("<integer/>", a), `sort "integer"`},
		{place(`<finiteenumeration><feconstant id="z"/></finiteenumeration>`, a), "outside the declarations"},
		{`<place id="P"><hlinitialMarking><text>all</text></hlinitialMarking></place>`, "no structure"},
		{`<place id="P"><initialMarking><text>1</text></initialMarking></place>`, `"initialMarking"`},
		{`<transition id="t"><toolspecific tool="StochasticPetriNet" weight="1"/></transition>`, "may change"},
		{guarded(x), "condition is needed"},
		{place(ring, a) + `<transition id="t"/><arc source="P" target="t"/>`, `"dot" where "Ring"`},
		{place(ring, a) + `<transition id="t"/><arc source="P" target="t" type="inhibitor"/>`, "tools differ"},
		{declare(`<namedsort id="s">` + usersort("s") + `</namedsort>`), "through itself"},
		{declare(chain), "through one another"},
		{declare(`<namedsort id="s"><dot/></namedsort><namedsort id="s"><dot/></namedsort>`), "already declared"},
		{declare(`<arbitrarysort id="s"/>`), `declaration "arbitrarysort"`},
		{declare(`<namedoperator id="f"><parameter><variabledecl id="y"/></parameter></namedoperator>`), "with parameters"},
		{declare(`<partition id="s">` + ring + `<partitionelement id="e">` + a + a + b + `</partitionelement></partition>`), "exactly one part"},
	} {
		_, err := read(symmetric(c[0]), "", false)
		formattest.WantError(t, err, 2, c[1])
	}
}
