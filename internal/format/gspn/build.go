package gspn

import (
	"github.com/coalesce-spn/coalesce/internal/format/draft"
	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/petri"
)

type builder struct {
	model  *Model
	net    *draft.Net
	places map[string]int

	parameters map[string]*parameter
	numbers    []string // the parameters that are no multisets
	anyUnbound bool
	chain      int // constants being evaluated

	// For the notices.
	wholeRate roll // transitions whose formula cancels their servers
	divided   roll // owners of real formulas that depend on how integers divide
	inhibited roll // transitions with a marking-dependent inhibitor arc
	doubted   roll // templates with a stand-in
}

// roll lists names, each once.
type roll struct {
	names []string
	has   map[string]bool
}

func (r *roll) add(name string) bool {
	if r.has[name] {
		return false
	}
	if r.has == nil {
		r.has = map[string]bool{}
	}
	r.names, r.has[name] = append(r.names, name), true
	return true
}

// Build returns the model's net. The values in set bind templates and replace the
// values of constants.
func (m *Model) Build(set map[string]float64) (*draft.Net, error) {
	b := &builder{model: m, net: &draft.Net{Name: m.Name}, places: make(map[string]int, len(m.Places))}
	for i, p := range m.Places {
		b.places[p.Name] = i
	}
	if err := b.declareParameters(set); err != nil {
		return nil, err
	}
	if len(m.Classes) > 0 {
		return nil, source.Fail(m.Classes[0].Line, "coloured nets are not supported yet", "unfold the net in GreatSPN")
	}
	for _, p := range m.Places {
		if err := b.place(p); err != nil {
			return nil, err
		}
	}
	for i := range m.Transitions {
		if err := b.transition(&m.Transitions[i]); err != nil {
			return nil, err
		}
	}
	b.note(b.wholeRate, "as in GreatSPN's solvers, a formula in delay is the whole rate and nservers does not apply, for %s")
	b.note(b.divided, "integers are divided as real numbers, though GreatSPN's editor would truncate, for %s")
	b.note(b.inhibited, "GreatSPN's tools disagree on an inhibitor arc of weight 0, so the guard has no value wherever that occurs, for %s")
	b.note(b.doubted, "templates without a value are taken to be positive: %s")
	b.net.Parameters = b.values()
	return b.net, nil
}

func (b *builder) note(r roll, format string) {
	if len(r.names) > 0 {
		b.net.Notef(format, source.List(r.names))
	}
}

func (b *builder) place(p Place) error {
	tokens := 0
	if p.Marking != "" {
		var err error
		if tokens, err = b.count(p.Marking, 0, p.Line, "the count of tokens"); err != nil {
			return p.within("marking", p.Line, err)
		}
	}
	b.net.Places = append(b.net.Places, petri.Place{Name: p.Name, Tokens: tokens})
	return nil
}

func (b *builder) transition(declared *Transition) error {
	in := &scope{marking: true}
	t := draft.Transition{Line: declared.Line}
	t.Name = declared.Name
	time, err := b.timing(declared)
	if err != nil {
		return err
	}
	if err := time(&t, in); err != nil {
		return err
	}
	if declared.Guard != "" {
		guard, err := b.prepare(declared.Guard, t.Line, whole)
		if err == nil {
			t.Guard, _, err = b.compile(guard, "", in)
		}
		if err != nil {
			return declared.within("guard", t.Line, err)
		}
	}
	if err := checkParallel(declared.Arcs); err != nil {
		return err
	}
	for _, a := range declared.Arcs {
		if err := b.arc(&t, a, in); err != nil {
			return declared.within("arc", a.Line, err)
		}
	}
	b.net.Transitions = append(b.net.Transitions, t)
	return nil
}
