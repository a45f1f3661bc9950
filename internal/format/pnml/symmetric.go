package pnml

import (
	"cmp"

	"github.com/coalesce-spn/coalesce/internal/format/colour"
	"github.com/coalesce-spn/coalesce/internal/format/source"
)

// unfold reads the labels of a symmetric net, once its nodes are known and named, and
// replaces the nodes of the draft by their unfolding.
func (r *reader) unfold(root *source.Element) error {
	var net colour.Net
	s, err := newSignature(&net, root, r.declarations)
	if err != nil {
		return err
	}
	for i, n := range r.places {
		p, err := s.place(n.element, r.net.Places[i].Name)
		if err != nil {
			return err
		}
		net.Places = append(net.Places, p)
	}
	for i, n := range r.transitions {
		guard, err := s.guard(n.element)
		if err != nil {
			return err
		}
		net.Transitions = append(net.Transitions, &colour.Transition{Name: r.net.Transitions[i].Name, Line: n.element.Line, Guard: guard})
	}
	for _, e := range r.arcs {
		a, err := r.ends(e, "hlinscription")
		if err != nil {
			return err
		}
		if err := s.connect(e, a); err != nil {
			return err
		}
	}
	if s.stepsInRange {
		r.net.Notef("successor and predecessor wrap around in a finiteintrange, which is how GreatSPN exports a circular class")
	}
	r.net.Places, r.net.Transitions = nil, nil
	if err = net.Unfold(&r.net); err == nil {
		return nil
	}
	tables := s.guardByTables()
	if len(tables) == 0 {
		return err
	}
	r.net.Places, r.net.Transitions = nil, nil
	r.net.Notef("the tokens of %s never change, so bindings that need others there are left out", source.List(tables))
	return net.Unfold(&r.net)
}

func (s *signature) place(e *source.Element, name string) (*colour.Place, error) {
	p := &colour.Place{Name: name, Line: e.Line, Sort: colour.Dot}
	sort, err := labelStructure(e, "type")
	if sort != nil {
		p.Sort, err = s.sort(sort, name)
	}
	if err != nil {
		return nil, err
	}
	marking, err := labelStructure(e, "hlinitialMarking")
	if marking != nil {
		p.Initial, err = s.term(marking)
	}
	return p, err
}

func (s *signature) guard(transition *source.Element) (*colour.Condition, error) {
	e, err := labelStructure(transition, "condition")
	if e == nil {
		return nil, err
	}
	v, err := s.value(e, false)
	if err != nil {
		return nil, err
	}
	return s.asCondition(v, e.Line)
}

func (s *signature) connect(e *source.Element, a arc) error {
	t := s.net.Transitions[a.transition]
	coloured := colour.Arc{Place: s.net.Places[a.place], Line: e.Line, Term: colour.Constant(colour.Dot, 0)}
	inscription, err := labelStructure(e, "hlinscription")
	if inscription != nil {
		coloured.Term, err = s.term(inscription)
		s.inscriptions[coloured.Term] = inscription
	}
	switch a.kind {
	case input:
		t.Inputs = append(t.Inputs, coloured)
	case output:
		t.Outputs = append(t.Outputs, coloured)
	case inhibitor:
		if coloured.Place.Sort.Size() > 1 {
			return source.Fail(e.Line, "tools differ on what an inhibitor arc from a coloured place means", "unfold the net with the tool that drew it")
		}
		t.Inhibitors = append(t.Inhibitors, coloured)
	default:
		return source.Fail(e.Line, "symmetric nets have no read or reset arcs", "use ordinary arcs")
	}
	return err
}

// labelStructure returns the meaning of a node's label, or nil if there is none.
func labelStructure(parent *source.Element, name string) (*source.Element, error) {
	e, err := only(parent, name)
	if e == nil {
		return nil, err
	}
	return structure(e)
}

// structure returns the meaning of a label, or nil if it is blank. Its text is only
// a comment.
func structure(label *source.Element) (*source.Element, error) {
	e, err := only(label, "structure")
	if err := cmp.Or(err, label.Expect(oneOf())); err != nil {
		return nil, err
	}
	if e != nil && len(e.Children) > 0 {
		content, err := soleChild(e)
		return content, cmp.Or(err, e.Expect(oneOf()))
	}
	for part := range label.All() {
		if part.Text != "" {
			return nil, source.Fail(label.Line, "the "+label.Name+" has text but no structure", "export the net with a tool that writes structure elements")
		}
	}
	return nil, nil
}
