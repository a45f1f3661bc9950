package pipe

import (
	"fmt"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

func read(text string, choices draft.Choices, version int) (*draft.Net, error) {
	root, err := source.ParseXML(text)
	if err != nil {
		return nil, err
	}
	return Read(root, choices, version)
}

// node writes an element with its labels, each given as "name=value".
func node(kind, id string, labels ...string) string {
	text := ""
	for _, l := range labels {
		if name, value, _ := strings.Cut(l, "="); l[0] == '<' {
			text += l
		} else {
			text += fmt.Sprintf("<%s><value>%s</value><graphics/></%[1]s>", name, value)
		}
	}
	return fmt.Sprintf(`<%s id="%s">%s</%[1]s>`, kind, id, text)
}

func link(from, to, weight string, labels ...string) string {
	return strings.Replace(node("arc", "a", append(labels, "inscription="+weight)...), " ", ` source="`+from+`" target="`+to+`" `, 1)
}

// model does not show its version. It has a place P, and the parts go on line 2.
func model(parts ...string) string {
	return `<pnml><net id="Net-One"><labels><text>note</text></labels>` + node("place", "P", "initialMarking=2") + "\n" + strings.Join(parts, "") + "</net></pnml>"
}

const (
	inhibitor = `<type value="inhibitor"/>`
	twoTypes  = `<token id="Default"/><token id="Red"/>`
	coloured  = "P.Default{P}=2 P.Red{P}=0\n"
)

var (
	timed = node("transition", "T", "timed=true", "rate=3")

	// agreed has what both versions read alike: the net, and then the notices.
	agreed = map[string][]string{
		model(timed, link("P", "T", "Default,2"), link("T", "P", "1")):                       {"P=2\nT: 2*P -> 1*P @3 x1"},
		model(timed, link("P", "T", "1", inhibitor)):                                         {"P=2\nT: -> P<1 @3 x1"},
		model(node("transition", "T", "rate=2", "priority=4"), node("transition", "U")):      {"P=2\nT: -> immediate @2 p4\nU: -> immediate @1 p1"},
		model(node("transition", "T", "timed=TRUE", "priority=4")):                           {"P=2\nT: -> @1 x1", "rate 1"},
		model(timed, link("P", "T", "#(P)")):                                                 {"P=2\nT: -> when (P>0) P:=0 @3 x1"},
		model(timed, link("T", "P", "")):                                                     {"P=2\nT: -> @3 x1", "moves nothing"},
		model(twoTypes, timed, link("P", "T", "Red,1,Default,0"), link("T", "P", "2")):       {coloured + "T: 1*P.Red -> 2*P.Default @3 x1"},
		model(twoTypes, node("transition", "T", "timed=true", "rate=#(P)/#(P@Red)")):         {coloured + "T: -> @((P.Default+P.Red)/P.Red) x1"},
		model(twoTypes, timed, link("T", "P", "Red,#(P,Default)")):                           {coloured + "T: -> P.Red:=(P.Red+P.Default) @3 x1"},
		model(node("place", "Q", "capacity=3"), timed, link("T", "Q", "cap(Q)-1")):           {"P=2 Q=0\nT: -> 2*Q Q<2 @3 x1"},
		model(node("place", "Q", "name=Big (1)"), node("transition", "T", "rate=#(big(1))")): {"P=2 Q=0\nT: -> immediate @Q p1", "named by id"},
		model(twoTypes, node("place", "Q", "capacity=3"), timed, link("T", "Q", "Red,1")): {
			"P.Default{P}=2 P.Red{P}=0 Q.Default{Q}=0 Q.Red{Q}=0\nT: -> 1*Q.Red when ((Q.Default+Q.Red)<3) @3 x1",
		},
	}

	// disputed has the transitions as PIPE 4 reads them, and as PIPE 5 does.
	disputed = map[string][2]string{
		model(timed, link("P", "T", "")):             {"T: -> @3 x1", "T: -> when (P>0) @3 x1"},
		model(timed, link("P", "T", "0")):            {"T: 1*P -> @3 x1", "T: -> when (P>0) @3 x1"},
		model(timed, link("T", "P", "Default,0")):    {"T: -> 1*P @3 x1", "T: -> @3 x1"},
		model(timed, link("T", "P", "ceil(#(P)/2)")): {"T: -> P:=(P+if(ceil((P/2)),ceil((P/2)),1)) @3 x1", "T: -> P:=(P+ceil((P/2))) @3 x1"},
		model(node("transition", "T"), node("transition", "U", "priority=1")): {
			"T: -> immediate @1 p1\nU: -> immediate @1 p1", "T: -> immediate @1 p0\nU: -> immediate @1 p1",
		},
		model(twoTypes, timed, link("T", "P", "Red,#(P)")): {
			"T: -> P.Red:=(P.Red+P.Red) @3 x1", "T: -> P.Red:=(P.Red+(P.Default+P.Red)) @3 x1",
		},
		model(node("place", "Q", "name=R"), node("place", "R", "name=Q"), node("transition", "T", "rate=#(Q)")): {"T: -> immediate @R p1", "T: -> immediate @Q p1"},
	}
)

func TestWhatTheVersionsAgreeOn(t *testing.T) {
	for text, want := range agreed {
		for _, version := range []int{0, 4, 5} {
			net, err := read(text, draft.Choices{}, version)
			formattest.WantNet(t, net, err, want[0], want[1:]...)
		}
	}
}

func TestWhereTheVersionsDiffer(t *testing.T) {
	for text, want := range disputed {
		_, err := read(text, draft.Choices{}, 0)
		formattest.WantError(t, err, 2, "--pipe-version 4 or 5")
		for i := range want {
			d, err := read(text, draft.Choices{}, 4+i)
			if err != nil {
				t.Fatal(err)
			}
			net, err := d.Finish(0, nil)
			if err != nil {
				t.Fatal(err)
			}
			if _, got, _ := strings.Cut(formattest.Describe(net), "\n"); got != want[i] {
				t.Errorf("version %d: got\n%s\nwant\n%s", 4+i, got, want[i])
			}
		}
	}
}

func TestTheFileShowsItsVersion(t *testing.T) {
	text := model(node("transition", "T"), node("transition", "U", "priority=1"))
	for opening, want := range map[string]string{
		`<net id="n"><token id="Default" enabled="true"/><token id="" enabled="false"/>`: "1",
		`<net><stategroup/>`:                        "1",
		`<net><token id="Default"/>`:                "0",
		`<net><token id="Default" enabled="true"/>`: "0",
	} {
		net, err := read(strings.Replace(text, `<net id="Net-One">`, opening, 1), draft.Choices{}, 0)
		formattest.WantNet(t, net, err, "P=2\nT: -> immediate @1 p"+want+"\nU: -> immediate @1 p1")
	}
}

func TestAnInhibitorArcBlocksAtOneTokenWhateverItsWeight(t *testing.T) {
	const (
		plain   = "P=2\nT: -> P<1 @3 x1"
		typed   = coloured + "T: -> P.Default<1 P.Red<1 @3 x1"
		ignored = "weight is ignored"
	)
	for text, want := range map[string][]string{
		model(timed, link("P", "T", "", inhibitor)):                          {plain},
		model(timed, node("arc", `a" source="P" target="T`, inhibitor)):      {plain},
		model(timed, link("P", "T", "Default,1", inhibitor)):                 {plain},
		model(timed, link("P", "T", "Default,0", inhibitor)):                 {plain, ignored},
		model(timed, link("P", "T", "3", inhibitor)):                         {plain, ignored},
		model(timed, link("P", "T", "#(P)+1", inhibitor)):                    {plain, ignored},
		model(timed, link("P", "T", "Gone,1", inhibitor)):                    {plain, ignored},
		model(twoTypes, timed, link("P", "T", "", inhibitor)):                {typed},
		model(twoTypes, timed, link("P", "T", "Default,1,Red,1", inhibitor)): {typed},
		model(twoTypes, timed, link("P", "T", "Red,1", inhibitor)):           {typed, ignored},
	} {
		for _, version := range []int{0, 4, 5} {
			net, err := read(text, draft.Choices{}, version)
			formattest.WantNet(t, net, err, want[0], want[1:]...)
		}
	}
}

func TestFractionalWeightInPIPE5(t *testing.T) {
	net, err := read(model(timed, link("P", "T", "1.5")), draft.Choices{}, 5)
	formattest.WantNet(t, net, err, "P=2\nT: 1*P -> when (P>=1.5) @3 x1")
}

func TestInfiniteServers(t *testing.T) {
	text := model(twoTypes, node("transition", "T", "timed=true", "rate=2*#(P,Red)", "infiniteServer=true"), link("P", "T", "Default,1,Red,0"))
	net, err := read(text, draft.Choices{}, 0)
	formattest.WantNet(t, net, err, coloured+"T: 1*P.Default -> @(2*P.Red) xinf", "weight of 0", "PIPE 4.3")
}

func TestInfiniteServersDepartFromPIPE4WithANotice(t *testing.T) {
	server := node("transition", "T", "timed=true", "rate=1", "infiniteServer=true")
	for text, want := range map[string]string{
		model(node("transition", "T", "infiniteServer=true"), link("P", "T", "2")):                             "P=2\nT: 2*P -> immediate @(1*floor((P/2))) p1",
		model(node("transition", "T", "timed=true", "rate=ED(T)", "infiniteServer=true"), link("P", "T", "1")): "P=2\nT: 1*P -> @1 xinf",
		model(node("place", "Q", "capacity=1"), server, link("P", "T", "1"), link("T", "Q", "1")):              "P=2 Q=0\nT: 1*P -> 1*Q Q<1 @1 xinf",
	} {
		net, err := read(text, draft.Choices{}, 4)
		formattest.WantNet(t, net, err, want, "ignore capacities")
		net, err = read(text, draft.Choices{}, 5)
		formattest.WantNet(t, net, err, want)
	}
}

func TestAWeightOfZeroInPIPE4GetsANotice(t *testing.T) {
	net, err := read(model(timed, link("T", "P", "0")), draft.Choices{}, 4)
	formattest.WantNet(t, net, err, "P=2\nT: -> 1*P @3 x1", "moves one token")
}

func TestNamesAndParameters(t *testing.T) {
	text := `<pnml><net><definition id="d" name="mu" expression="1/4"/><definition id="N" expression="1"/>` +
		node("place", "P", "name=Queue", "initialMarking=1", `<toolspecific markingDefinition="N"/>`) +
		node("transition", "T", "name=serve", "timed=true", "rate=9", `<toolspecific tool="PIPE" version="5" rateDefinition="d"/>`) + "</net></pnml>"
	net, err := read(text, draft.Choices{}, 0)
	formattest.WantNet(t, net, err, "Queue=1\nserve: -> @0.25 x1")
	net, err = read(text, draft.Choices{IDs: true, Set: map[string]float64{"mu": 2, "N": 3}}, 0)
	formattest.WantNet(t, net, err, "P=3\nT: -> @2 x1")
	if net.Parameters["mu"] != 2 {
		t.Errorf("got parameters %v", net.Parameters)
	}
}

func TestRefusals(t *testing.T) {
	var types strings.Builder
	for i := range maxTypes - 1 {
		fmt.Fprintf(&types, `<token id="%d"/>`, i)
	}
	types.WriteString(`<token id="Default"/>`)
	long := "rate=1" + strings.Repeat("+1", 1500)
	for phrase, text := range map[string]string{
		"tagged tokens":              model(timed, link("P", "T", "1", "tagged=true")),
		`"reset" is unknown`:         model(timed, link("P", "T", "1", `<type value="reset"/>`)),
		"repeats the one":            model(timed, link("P", "T", "1"), link("P", "T", "1")),
		"no such arc":                model(timed, link("T", "P", "1", inhibitor)),
		"not a token type":           model(timed, link("P", "T", "Red,1")),
		"listed twice":               model(timed, link("P", "T", "Default,1,Default,1")),
		"not a list":                 model(timed, link("P", "T", "Default,1,2")),
		"may be a fraction":          model(timed, link("P", "T", "#(P)/2")),
		"not enabled":                model(`<token id="Red" enabled="false"/>`, timed, link("P", "T", "Red,1")),
		"neither true":               model(node("transition", "T", "timed=yes")),
		"is not a place":             model(node("transition", "T", "rate=#(Q)")),
		"write #(P)":                 model(node("transition", "T", "rate=P")),
		"is not closed":              model(node("transition", "T", "rate=#(P")),
		"is not defined":             model(node("transition", "T", "parameter=mu")),
		`has a "weight"`:             model(node("transition", "T", "weight=2")),
		"no input arc":               model(node("transition", "T", "infiniteServer=true")),
		`"guard" in "transition"`:    model(node("transition", "T", "guard=1")),
		`"text" in "initialMarking"`: model(node("place", "Q", "<initialMarking><text>1</text></initialMarking>")),
		`a second "rate"`:            model(node("transition", "T", "rate=1", "rate=2")),
		"missing or repeated":        model(node("transition", "P")),
		"limit of 1000 token types":  model(types.String(), `<token id="x"/>`),
		"once for each token type":   model(types.String(), node("transition", "T", long), node("transition", "U", long)),
	} {
		_, err := read(text, draft.Choices{}, 0)
		formattest.WantError(t, err, 2, phrase)
	}
}

func FuzzRead(f *testing.F) {
	for text := range agreed {
		f.Add(text, true)
	}
	for text := range disputed {
		f.Add(text, false)
	}
	f.Fuzz(func(t *testing.T, text string, five bool) {
		if net, err := read(text, draft.Choices{}, map[bool]int{false: 4, true: 5}[five]); err != nil {
			_ = formattest.Refusal(t, err)
		} else {
			_, _ = net.Finish(0, nil) // it may refuse, but not panic
		}
	})
}
