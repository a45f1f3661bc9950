package pnml

import (
	"testing"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formattest"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

const untimed = "gives no rates"

func read(text, wanted string, ids bool) (*draft.Net, error) {
	root, err := source.ParseXML(text)
	if err != nil {
		return nil, err
	}
	return Read(root, draft.Choices{Net: wanted, IDs: ids})
}

// document puts content on line 2 of a net that has a place p and a transition t.
func document(content string) string {
	return `<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g"><place id="p"/><transition id="t"/>` +
		"\n" + content + "\n</page></net></pnml>"
}

var nets = []struct {
	name, content, want string
	notices             []string
}{
	{
		"markings and weights",
		`<arc id="a" source="q" target="t"><inscription><graphics/><text> 2 </text></inscription></arc><arc source="t" target="q"/>
		<place id="q"><graphics><position x="1" y="2"/></graphics><initialMarking><text>7</text></initialMarking></place>`,
		"p=0 q=7\nt: 2*q -> 1*q @1", []string{untimed},
	},
	{
		"pages and references",
		`<page id="h"><page id="i"><referencePlace id="r2" ref="r1"/><referenceTransition id="u" ref="t"/><arc source="r2" target="u"/>
		<place id="q"/></page><referencePlace id="r1" ref="p"/></page><place id="s"/>`,
		"p=0 q=0 s=0\nt: 1*p -> @1", []string{untimed},
	},
	{
		"places that are none",
		`<finalmarkings><marking><place idref="p"><text>1</text></place></marking></finalmarkings>
		<toolspecific tool="nupn"><place id="x"/></toolspecific><toolspecific tool="sketch"><place id="y"/></toolspecific>`,
		"p=0\nt: -> @1", []string{`"sketch" is ignored`, untimed},
	},
	{
		"inhibitor spellings",
		`<place id="q"/><place id="r"/><place id="s"/><arc source="p" target="t"><type value="inhibitor"/></arc>
		<arc source="q" target="t"><type value="inhibition"/><inscription><text>3</text></inscription></arc>
		<arc source="r" target="t"><arctype><text>inhibitor</text></arctype></arc><arc source="s" target="t" type="inhibitor"/>
		<arc source="t" target="p"><arctype><text>normal</text></arctype></arc>`,
		"p=0 q=0 r=0 s=0\nt: -> 1*p p<1 q<3 r<1 s<1 @1", []string{untimed},
	},
	{
		"read and reset arcs",
		`<place id="q"/><place id="r"/><arc source="p" target="t"><type value="test"/><inscription><text>2</text></inscription></arc>
		<arc source="q" target="t" type="Read"/><arc source="r" target="t"><arctype><text>reset</text></arctype></arc><arc source="t" target="r"/>`,
		"p=0 q=0 r=0\nt: 2*p 1*q -> 2*p 1*q 1*r r:=1 @1", []string{untimed},
	},
	{
		"capacities",
		`<place id="q"><capacity><text>5</text></capacity></place><place id="r"><capacity><text>0</text></capacity></place>
		<arc source="t" target="q"><inscription><text>2</text></inscription></arc><arc source="t" target="r"/>`,
		"p=0 q=0 r=0\nt: -> 2*q 1*r q<4 @1", []string{"no limit", untimed},
	},
	{
		"parallel arcs",
		`<arc source="p" target="t"/><arc source="p" target="t"/>`,
		"p=0\nt: 2*p -> @1", []string{"parallel arcs", untimed},
	},
	{
		"an arc named like a weight",
		`<arc source="p" target="t"><name><text>2</text></name></arc>`,
		"p=0\nt: 1*p -> @1", []string{"as on line 2", untimed},
	},
}

func TestNets(t *testing.T) {
	for _, c := range nets {
		t.Run(c.name, func(t *testing.T) {
			net, err := read(document(c.content), "", false)
			formattest.WantNet(t, net, err, c.want, c.notices...)
		})
	}
}

func TestLabelsOrIDs(t *testing.T) {
	labelled := func(second string) string {
		return `<pnml><net><place id="p"><name><text>in  stock</text></name></place><place id="q"><name><text>` + second +
			`</text></name></place><transition id="t"><name><text>sold</text></name></transition></net></pnml>`
	}
	net, err := read(labelled("sold"), "", false)
	formattest.WantNet(t, net, err, "in stock=0 sold=0\nsold: -> @1", untimed)
	net, err = read(labelled("sold"), "", true)
	formattest.WantNet(t, net, err, "p=0 q=0\nt: -> @1", untimed)
	for _, second := range []string{"", "in stock"} {
		net, err = read(labelled(second), "", false)
		formattest.WantNet(t, net, err, "p=0 q=0\nt: -> @1", "named by id", untimed)
	}
}

func TestUnitsAreNumberedAsListed(t *testing.T) {
	net, err := read(document(`<place id="q"/><place id="r"/><toolspecific tool="nupn"><structure>
		<unit id="a"><places>r t missing</places></unit><unit id="b"/><unit id="c"><places> p </places></unit></structure></toolspecific>`), "", false)
	if err != nil {
		t.Fatal(err)
	}
	if p := net.Places; p[0].Unit != 2 || p[1].Unit != 0 || p[2].Unit != 1 {
		t.Errorf("the places are %v", p)
	}
}

func TestSeveralNets(t *testing.T) {
	const text = `<pnml><net id="one"><place id="p"/></net><net id="two"><name><text>Second</text></name><place id="q"/></net></pnml>`
	for wanted, want := range map[string]string{"one": "p=0", "two": "q=0", "Second": "q=0"} {
		net, err := read(text, wanted, false)
		formattest.WantNet(t, net, err, want)
	}
	_, err := read(text, "", false)
	formattest.WantError(t, err, 0, `--net among "one", "two"`)
	_, err = read(text, "twoo", false)
	formattest.WantError(t, err, 0, `did you mean "two"?`)
}

func TestNetTypes(t *testing.T) {
	for kind, phrase := range map[string]string{"timedarcs": `"timedarcs" are not supported`, "fluid": `"fluid" are not supported`} {
		_, err := read(`<pnml><net type="http://www.pnml.org/version-2009/grammar/`+kind+`"/></pnml>`, "", false)
		formattest.WantError(t, err, 1, phrase)
	}
}

func TestRefusals(t *testing.T) {
	for content, phrase := range map[string]string{
		`<place id="q"><hlinitialMarking/></place>`:                                           "coloured",
		`<place id="q"><capacity><text>-2</text></capacity></place>`:                          `capacity is "-2"`,
		`<place id="q" initialMarking="2"/>`:                                                  `attribute "initialMarking"`,
		`<place id="q"><initialMarking>2</initialMarking></place>`:                            "no text element",
		`<place id="q"><initialMarking><text>1.5</text></initialMarking></place>`:             `is "1.5"`,
		`<place id="q"><initialMarking><text>-1</text></initialMarking></place>`:              `is "-1"`,
		`<place id="q"><initialMarking><text>1</text><text>2</text></initialMarking></place>`: "twice",
		`<place id="q"><toolspecific tool="x"><capacity>1</capacity></toolspecific></place>`:  `data of "x"`,
		`<place id="t"/>`: "already used on line 1",
		`<place/>`:        "no id",
		`<transition id="u"><rate><text>2</text></rate></transition>`:                      `element "rate"`,
		`<transition id="u"><toolspecific tool="x"><mu>2</mu></toolspecific></transition>`: `data of "x"`,
		`<priorities/>`: `element "priorities"`,
		`<arc source="p" target="t" type="reset"><inscription><text>2</text></inscription></arc>`:                           "reset arc has a weight",
		`<arc source="p" target="t"><arctype value="inhibitor"/><inscription><text>2</text></inscription></arc>`:            "pm4py ignores",
		`<arc source="p" target="t" type="test"/><arc source="p" target="t"/>`:                                              "share tokens",
		`<place id="q"><capacity><text>1</text></capacity></place><arc source="q" target="t"/><arc source="t" target="q"/>`: "makes room",
		`<arc source="p" target="t" type="transport"/>`:                                                                     `"transport" is unknown`,
		`<arc source="p" target="t" type="normal"><type value="inhibitor"/></arc>`:                                          "both normal and inhibitor",
		`<arc source="t" target="p" type="inhibitor"/>`:                                                                     "starts at a transition",
		`<arc source="p" target="t"><inscription><text>0</text></inscription></arc>`:                                        `is "0"`,
		`<arc source="p" target="p"/>`:                                                                                      "one kind",
		`<arc source="P" target="t"/>`:                                                                                      `did you mean "p"?`,
		`<referencePlace id="a" ref="b"/><referencePlace id="b" ref="a"/>`:                                                  "back to itself",
		`<referencePlace id="a" ref="t"/>`:                                                                                  "refers to a transition",
		`<referencePlace id="a" ref="p"><initialMarking/></referencePlace>`:                                                 `element "initialMarking"`,
	} {
		t.Run(phrase, func(t *testing.T) {
			_, err := read(document(content), "", false)
			formattest.WantError(t, err, 2, phrase)
		})
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range nets {
		f.Add(document(c.content))
	}
	for _, c := range timings {
		f.Add(timedNet("", c.data))
	}
	for _, c := range markings {
		f.Add(symmetric(place(c.sort, c.term)))
	}
	for guard := range guards {
		f.Add(symmetric(guarded(guard)))
	}
	f.Fuzz(func(t *testing.T, text string) {
		net, err := read(text, "", false)
		if err == nil {
			_, err = net.Finish(0, nil)
		}
		if err != nil {
			_ = formattest.Refusal(t, err)
		}
	})
}
