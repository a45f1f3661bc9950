package pnml

// The toolspecific data that Write adds to a place/transition net.

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/formula"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

const (
	ownTool    = "coalesce"
	ownVersion = "1"
	infinite   = "inf"
	degree     = "degree"
)

// ownElements lists what each kind of element may hold.
var ownElements = map[string][]string{
	"net":   {"name", "measure"},
	"place": {"name", "folded"},
	"transition": {
		"name", "folded", "rate", "weight", "rateByDegree", "delay", "route", "disabled", "priority", "servers", "massAction", "guard", "assign",
	},
}

// ownAttributes has the one attribute of those that take any.
var ownAttributes = map[string]string{"measure": "name", "assign": "place", "delay": "law"}

func isOwn(tool string) bool { return strings.EqualFold(tool, ownTool) }

// ownData returns the checked elements of a net or a node.
func ownData(parent *source.Element) ([]*source.Element, error) {
	data, err := toolData(parent, isOwn)
	if data == nil {
		return nil, err
	}
	if version := data.Attr("version"); version != ownVersion {
		return nil, source.Fail(data.Line, "the data of coalesce has the unknown version "+source.Quote(version), "read the file with the coalesce that wrote it")
	}
	seen := map[string]bool{}
	for _, e := range data.Children {
		switch {
		case !slices.Contains(ownElements[parent.Name], e.Name):
			return nil, e.Unknown(data)
		case len(e.Children) > 0:
			return nil, e.Children[0].Unknown(e)
		case seen[e.Name] && e.Name != "measure" && e.Name != "assign":
			return nil, twice(e.Line, e.Name)
		case e.Text != "" && (e.Name == "massAction" || e.Name == "disabled"):
			return nil, e.Expect(oneOf())
		}
		if err := expectAttributes(e, ownAttributes[e.Name]); err != nil {
			return nil, err
		}
		seen[e.Name] = true
	}
	return data.Children, data.Expect(oneOf("tool", "version"))
}

// unspell undoes spell.
func unspell(text string, line int) (string, error) {
	if !strings.HasPrefix(text, `"`) {
		return text, nil
	}
	name, err := strconv.Unquote(text)
	if err != nil {
		return "", source.Fail(line, "the quoted name "+source.Quote(text)+" is not closed, or has a bad escape", "correct it")
	}
	return name, nil
}

// ownNames returns the exact name of a net or a node, or else its label, and the name
// of the coloured node that it came from.
func ownNames(parent *source.Element) (name, folded string, err error) {
	if name, err = label(parent); err != nil {
		return "", "", err
	}
	data, err := ownData(parent)
	for _, e := range data {
		switch {
		case err != nil:
		case e.Name == "name":
			name, err = unspell(e.Text, e.Line)
		case e.Name == "folded":
			folded, err = unspell(e.Text, e.Line)
		}
	}
	return name, folded, err
}

// readOwn reads measures and timing, once all nodes are known.
func (r *reader) readOwn(net *source.Element) error {
	data, err := ownData(net)
	if err != nil {
		return err
	}
	for _, e := range data {
		if e.Name == "measure" {
			name, nameErr := unspell(e.Attr("name"), e.Line)
			f, err := r.formula(e)
			if err := cmp.Or(nameErr, err); err != nil {
				return err
			}
			r.net.Measures = append(r.net.Measures, petri.Measure{Name: name, Formula: f})
		}
	}
	for i, n := range r.transitions {
		if data, err = ownData(n.element); err != nil {
			return err
		}
		for _, e := range data {
			if err := r.ownProperty(&r.net.Transitions[i], e); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *reader) ownProperty(t *draft.Transition, e *source.Element) (err error) {
	if oneOf("rate", "weight", "rateByDegree", "delay", "disabled")(e.Name) {
		if !t.Untimed {
			return source.Fail(e.Line, "the timing of "+source.Quote(t.Name)+" is given twice", "keep one")
		}
		t.Untimed = false
	}
	switch e.Name {
	case "rate", "weight":
		t.Immediate = e.Name == "weight"
		t.RateFormula, err = r.formula(e)
	case "rateByDegree":
		t.RateByDegree, err = rateByDegree(e)
	case "delay":
		t.Delay = &petri.Delay{Law: petri.Law(e.Attr("law"))}
		t.Delay.Parameters, err = numbers(e.Text, e.Line)
	case "route":
		if t.Route, err = strconv.ParseFloat(e.Text, 64); err != nil || !(t.Route > 0) {
			return source.Fail(e.Line, "the routing weight is "+source.Quote(e.Text), "make it a positive number")
		}
	case "disabled":
		t.Disabled = true
	case "massAction":
		t.MassAction = true
	case "priority":
		t.Priority, err = integer("priority", e.Text, e.Line)
	case "servers":
		if t.Servers = petri.Infinite; !strings.EqualFold(e.Text, infinite) {
			if t.Servers, err = strconv.Atoi(e.Text); err != nil || t.Servers < 1 {
				return source.Fail(e.Line, "the number of servers is "+source.Quote(e.Text), "make it a positive whole number, or "+infinite)
			}
		}
	case "guard":
		t.Guard, err = r.formula(e)
	case "assign":
		place, placeErr := r.placeByID(e.Attr("place"), e.Line)
		tokens, err := r.formula(e)
		t.Assignments = append(t.Assignments, petri.Assignment{Place: place, Tokens: tokens})
		return cmp.Or(placeErr, err)
	}
	return err
}

// formula reads a function of the marking, in which places go by id.
func (r *reader) formula(e *source.Element) (*petri.Formula, error) {
	expr, err := formula.Parse(e.Text, e.Line, formula.SPN)
	if err != nil {
		return nil, err
	}
	return expr.Compile(func(name *formula.Expr) (*petri.Formula, error) {
		if len(name.Args) > 0 {
			return nil, source.Fail(name.Line, "the name "+source.Quote(name.Text)+" has an index", "give the id of a place")
		}
		place, err := r.placeByID(name.Text, name.Line)
		return petri.TokensOf(place), err
	})
}

func (r *reader) placeByID(id string, line int) (int, error) {
	if n := r.byID[id]; n != nil && n.isPlace {
		return n.index, nil
	}
	return 0, source.Fail(line, source.Quote(id)+" is no place's id", source.Suggest(id, idsOf(r.places), "give the id of a place"))
}

func rateByDegree(e *source.Element) (petri.RateFunction, error) {
	expr, err := formula.Parse(e.Text, e.Line, formula.SPN)
	if err != nil {
		return nil, err
	}
	for part := range expr.All() {
		if part.Op != formula.Name && part.Op != petri.Tokens {
			continue
		}
		if part.Text != degree || len(part.Args) > 0 {
			return nil, source.Fail(e.Line, "the rate by degree mentions "+source.Quote(part.Text), "use only numbers and "+degree)
		}
		part.Op = formula.Degree
	}
	return &formula.DegreeRate{Formula: expr}, nil
}
