package bounds

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/format/source"
	"github.com/coalesce-spn/coalesce/internal/method/internal/lp"
	"github.com/coalesce-spn/coalesce/petri"
)

type kind int

const (
	tokens kind = iota
	throughput
	measure
)

// quantity is something to bound.
type quantity struct {
	kind    kind
	name    string
	members []int // the places or transitions that it adds up, or the measure
	form    form

	// Upper bounds on the form's terms, and on their negation.
	high, low lp.Bound
}

// UnknownName reports a name in Request.Only that the net does not have.
type UnknownName string

func (e UnknownName) Error() string { return string(e) }

func placeName(net *petri.Net, p int) string { return cmp.Or(net.Places[p].Folded, net.Places[p].Name) }

func transitionName(net *petri.Net, t int) string {
	return cmp.Or(net.Transitions[t].Folded, net.Transitions[t].Name)
}

// quantities returns those asked for, in the net's order. One colour of a coloured place or
// transition is there only if it is named, or if the colours are mere types of token, with no
// coloured transition.
func (r Request) quantities() (all []*quantity, err error) {
	type key struct {
		kind kind
		name string
	}
	known, found := map[key]*quantity{}, map[string]bool{}
	for _, name := range r.Only {
		found[name] = false
	}
	var names []string
	taken, bindings := map[key]bool{}, false
	for _, place := range r.Net.Places {
		taken[key{tokens, place.Name}] = true
	}
	for t := range r.Net.Transitions {
		taken[key{throughput, r.Net.Transitions[t].Name}], bindings = true, bindings || r.Net.Transitions[t].Folded != ""
	}
	add := func(k kind, member int, whole, own string) {
		if taken[key{k, whole}] { // a node's own name wins
			whole = own
		}
		for _, name := range slices.Compact([]string{whole, own}) {
			names = append(names, name)
			if _, named := found[name]; !named && (len(r.Only) > 0 || name != whole && bindings) {
				continue
			}
			q := known[key{k, name}]
			if q == nil {
				q = &quantity{kind: k, name: name, high: lp.Bound{Value: inf}, low: lp.Bound{Value: inf}}
				known[key{k, name}], all = q, append(all, q)
			}
			if q.members = append(q.members, member); len(r.Only) > 0 {
				found[name] = true
			}
		}
	}
	for p, place := range r.Net.Places {
		add(tokens, p, placeName(r.Net, p), place.Name)
	}
	for t := range r.Net.Transitions {
		add(throughput, t, transitionName(r.Net, t), r.Net.Transitions[t].Name)
	}
	for i, m := range r.Net.Measures {
		add(measure, i, m.Name, m.Name)
	}
	for _, name := range r.Only {
		if !found[name] {
			return nil, UnknownName(fmt.Sprintf("the net has no place, transition or measure %s; %s",
				source.Quote(name), source.Suggest(name, names, "its names are "+source.List(slices.Compact(names)))))
		}
	}
	return all, nil
}

// express gives a quantity its form. It fails for a measure that is not linear.
func (p *program) express(q *quantity) (ok bool) {
	switch q.kind {
	case tokens:
		q.form = tokensIn(q.members)
	case throughput:
		for _, t := range q.members {
			q.form.add(1, p.throughput[t])
		}
	case measure:
		q.form, ok = linear(p.Net.Measures[q.members[0]].Formula, false)
		return ok
	}
	return true
}

// offer keeps a bound if it is better by more than rounding, so that the credit stays with
// the first result that gave it.
func offer(best *lp.Bound, b lp.Bound) {
	if b.Value < inf && b.Value+worthwhile(b.Value) < best.Value {
		*best = lp.Bound{Value: b.Value, Tags: b.Tags}
	}
}

func worthwhile(value float64) float64 { return 1e-9 * max(value, -value) }

func negated(terms []lp.Term) []lp.Term { return form{terms: terms}.times(-1).terms }

func (p *program) interval(q *quantity) Interval {
	end := func(b lp.Bound, sign float64) End {
		e := End{Value: sign*b.Value + q.form.constant}
		if c := max(q.form.constant, -q.form.constant); c != 0 {
			e.Value += sign * 1e-15 * (c + max(b.Value, -b.Value))
		}
		switch {
		case b.Value == inf:
			return e
		case len(q.form.terms) > 0:
			e.Result, e.Assumes = result(b.Tags, q.kind == throughput && sign > 0), assumptions(b.Tags)
		case q.kind == throughput:
			e.Result = "never fires"
		default:
			e.Value, e.Result = q.form.constant, "constant"
		}
		if e.Value == 0 {
			e.Value = 0 // not -0
		}
		return e
	}
	i := Interval{Name: q.name, Low: end(q.low, -1), High: end(q.high, 1)}
	for _, member := range q.members {
		switch q.kind {
		case tokens:
			i.Most = max(i.Most, p.tangible[member].high)
		case throughput:
			if k, live := slices.BinarySearchFunc(p.transitions, member, func(t *transition, index int) int { return t.index - index }); live {
				i.Most = max(i.Most, p.transitions[k].degree)
			}
		case measure:
		}
	}
	return i
}
