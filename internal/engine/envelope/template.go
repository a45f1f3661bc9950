package envelope

// Which linear forms of the marking an envelope bounds beside the places.
//
// Take a form c that a firing raises by g, and an input place p of weight 1. The step takes c to
// min(c + g, c + g·p). The second of these, the partner of c, is a form that the firing does not
// change. If the partner is bounded too, a step in doubt therefore makes no bound wider than the
// widest before it. So the template starts from the places, and adds partners, partners of those,
// and so on. For an event graph that ends with the sums along its paths, and for a queueing network
// with the sums over sets of queues. Where it does not end, the simplest forms are kept.
//
// A form is known by its effects: what each event adds to it. Two forms that differ by a semiflow
// are then the same.

import (
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine/ruleset"
	"github.com/coalesce-spn/coalesce/internal/pqueue"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
)

// form is an index into a template's forms. They come in pairs, of a form and its negative.
type form int32

func (f form) negated() form { return f ^ 1 }

const (
	zeroForm    form = 0
	missingForm form = 2 // stands for any that the template lacks, and has no bound
)

// multiple is a form times a positive factor.
type multiple struct {
	form   form
	factor int32
}

func (m multiple) negated() multiple { return multiple{m.form.negated(), m.factor} }

// template is the forms of one net. Goroutines may share it.
type template struct {
	forms  int
	places []multiple // by level
	moves  []move     // by event
	links  int        // the partners of all moves
}

// move is what one event does to the forms.
type move struct {
	raised     []raised
	conditions []condition
}

// raised is a form to which a firing adds a positive gain.
type raised struct {
	form form
	gain int32
}

// condition is a need of an event that its firing works against: enough tokens in a place that it
// takes from, or few enough in one that it adds to.
type condition struct {
	level  int32
	sign   int32 // the need is that sign × tokens be large enough
	weight int32 // what a firing takes from sign × tokens

	// For each raised form c: weight × c + gain × sign × tokens.
	partners []multiple
}

const (
	// heaviestEffect keeps the bounds within 64 bits.
	heaviestEffect = 1 << 8

	// mostEffects bounds the effects of all the partners that are offered, and so the time and the
	// memory that a template takes.
	mostEffects = 1 << 21
)

// drafter builds a template.
type drafter struct {
	template
	effects    []structure.Vector // by form; by event within
	known      map[string]form
	candidates *pqueue.Queue[candidate]
	offered    int // partners
	spent      int // their effects
}

type candidate struct {
	effects structure.Vector
	depth   int64 // the steps from a place to it
	cost    int64
	serial  int
}

// newTemplate chooses about so many pairs of forms. It returns nil if some arc is too heavy, or if
// the places alone have too many partners.
func newTemplate(table *ruleset.Table, pairs int) *template {
	d := &drafter{known: map[string]form{"": zeroForm}, effects: make([]structure.Vector, missingForm+2)}
	d.candidates = pqueue.New(func(a, b candidate) bool { return a.cost < b.cost || a.cost == b.cost && a.serial < b.serial })
	rows := d.listConditions(table)
	if slices.ContainsFunc(rows, tooHeavy) {
		return nil
	}
	for _, row := range rows {
		d.places = append(d.places, d.add(row))
	}
	for _, place := range d.places {
		if d.offerPartners(place.form, 1); d.spent > mostEffects {
			return nil
		}
	}
	for len(d.effects) < 2*pairs && d.spent <= mostEffects && d.candidates.Len() > 0 {
		if c := d.candidates.Pop(); d.find(c.effects).form == missingForm {
			d.offerPartners(d.add(c.effects).form, c.depth+1)
		}
	}
	d.link()
	done := d.template
	return &done
}

// listConditions returns the effects on each level, of the events that have rules.
func (d *drafter) listConditions(table *ruleset.Table) []structure.Vector {
	events := table.System.Events
	ruled := make([]bool, len(events))
	for i := range table.Rules {
		ruled[table.Rules[i].Variant] = true
	}
	rows := make([]structure.Vector, len(table.Bounds))
	d.moves = make([]move, len(events))
	for i := range events {
		for _, t := range events[i].Terms {
			if !ruled[i] || t.Delta == 0 {
				continue
			}
			rows[t.Level] = append(rows[t.Level], structure.Entry{Index: i, Value: int64(t.Delta)})
			switch m := &d.moves[i]; {
			case t.Delta < 0:
				m.conditions = append(m.conditions, condition{level: t.Level, sign: 1, weight: -t.Delta})
			case t.Max < event.NoMax:
				m.conditions = append(m.conditions, condition{level: t.Level, sign: -1, weight: t.Delta})
			}
		}
	}
	return rows
}

func tooHeavy(effects structure.Vector) bool {
	return slices.ContainsFunc(effects, func(x structure.Entry) bool { return max(x.Value, -x.Value) > heaviestEffect })
}

// reduced divides effects by their greatest common divisor.
func reduced(effects structure.Vector) (_ structure.Vector, divisor int32) {
	g := max(effects.GCD(), 1)
	if g > 1 {
		effects = slices.Clone(effects)
		for i := range effects {
			effects[i].Value /= g
		}
	}
	return effects, int32(g)
}

func (d *drafter) find(effects structure.Vector) multiple {
	effects, factor := reduced(effects)
	if f, found := d.known[effects.Key()]; found {
		return multiple{f, factor}
	}
	return multiple{missingForm, heaviestEffect} // so that no weight divides it down to a bound
}

func (d *drafter) add(effects structure.Vector) multiple {
	if m := d.find(effects); m.form != missingForm {
		return m
	}
	effects, factor := reduced(effects)
	f, negative := form(len(d.effects)), structure.Vector(nil).Minus(effects)
	d.effects = append(d.effects, effects, negative)
	d.known[effects.Key()] = f
	d.known[negative.Key()] = f.negated()
	return multiple{f, factor}
}

// partner returns the effects of the partner of a form, for a condition of an event that adds a
// gain to it.
func (d *drafter) partner(f form, gain int64, c *condition) structure.Vector {
	place := d.places[c.level]
	return structure.Combine(int64(c.weight), d.effects[f], gain*int64(c.sign*place.factor), d.effects[place.form])
}

// offerPartners prefers those that few events change, and that lie near a place.
func (d *drafter) offerPartners(f form, depth int64) {
	for _, gain := range d.effects[f] {
		for i := range d.moves[gain.Index].conditions {
			if d.spent > 2*mostEffects { // one form can have very many
				return
			}
			effects, _ := reduced(d.partner(f, gain.Value, &d.moves[gain.Index].conditions[i]))
			cost := depth
			for _, x := range effects {
				cost += x.Value * x.Value
			}
			d.offered++
			if d.spent += len(effects); !tooHeavy(effects) {
				d.candidates.Push(candidate{effects, depth, cost, d.offered})
			}
		}
	}
}

func (d *drafter) link() {
	d.forms = len(d.effects)
	for f, effects := range d.effects {
		for _, gain := range effects {
			if gain.Value < 0 {
				continue
			}
			m := &d.moves[gain.Index]
			m.raised = append(m.raised, raised{form(f), int32(gain.Value)})
			for i := range m.conditions {
				c := &m.conditions[i]
				c.partners = append(c.partners, d.find(d.partner(form(f), gain.Value, c)))
			}
			d.links += len(m.conditions)
		}
	}
}
