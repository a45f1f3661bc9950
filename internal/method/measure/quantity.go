package measure

import "github.com/coalesce-spn/coalesce/petri"

// Kind is a kind of result.
type Kind int

// The kinds.
const (
	Tokens Kind = iota
	Throughput
	Utilisation
	WaitingTime // by Little's law: mean tokens over inflow
	Formula
)

// Quantity is one number that is reported.
type Quantity struct {
	Kind    Kind
	Name    string
	Members []int // the places, transitions or measures that it sums
}

// Quantities lists what is reported of a net. A coloured place or transition follows
// all the unfolded ones, as their sum.
func Quantities(net *petri.Net) (list []Quantity) {
	add := func(kind Kind, groups []Group) {
		for _, g := range groups {
			list = append(list, Quantity{kind, g.Name, g.Members})
		}
	}
	places := Places(net)
	add(Tokens, places)
	add(Throughput, groups(len(net.Transitions), func(t int) (string, string) { return net.Transitions[t].Name, net.Transitions[t].Folded }))
	for i := range net.Transitions {
		if t := &net.Transitions[i]; !t.Immediate {
			list = append(list, Quantity{Utilisation, t.Name, []int{i}})
		}
	}
	add(WaitingTime, places)
	for i, m := range net.Measures {
		list = append(list, Quantity{Formula, m.Name, []int{i}})
	}
	return list
}

// Group is a node, or the colours of one.
type Group struct {
	Name    string
	Members []int
}

// Places returns each place, and then each coloured place.
func Places(net *petri.Net) []Group {
	return groups(len(net.Places), func(p int) (string, string) { return net.Places[p].Name, net.Places[p].Folded })
}

func groups(count int, names func(int) (own, folded string)) []Group {
	list, index := make([]Group, count), make(map[string]int, count)
	for i := range list {
		own, _ := names(i)
		list[i], index[own] = Group{own, []int{i}}, i
	}
	for i := range count {
		_, folded := names(i)
		switch at, known := index[folded]; {
		case folded == "":
		case !known:
			index[folded], list = len(list), append(list, Group{folded, []int{i}})
		case at >= count: // a node's own name wins
			list[at].Members = append(list[at].Members, i)
		}
	}
	return list
}

// Of returns the quantity as a ratio. Only a WaitingTime has a divisor other than 1.
func (q *Quantity) Of(m *Means) (value, divisor float64) {
	switch q.Kind {
	case Tokens:
		return q.sum(m.Tokens), 1
	case Throughput:
		return q.sum(m.Throughput), 1
	case Utilisation:
		return q.sum(m.Utilisation), 1
	case WaitingTime:
		if m.wideTokens != nil {
			return m.exactWaitingTime(q.Members)
		}
		return q.sum(m.Tokens), q.sum(m.Inflow)
	}
	return q.sum(m.Measures), 1
}

func (q *Quantity) sum(values []float64) (sum float64) {
	for _, i := range q.Members {
		sum += values[i]
	}
	return sum
}
