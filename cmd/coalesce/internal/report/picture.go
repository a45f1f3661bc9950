package report

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/rivo/uniseg"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/chart"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/report/internal/layout"
	"github.com/coalesce-spn/coalesce/internal/format/dot"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

// What can be drawn.
const (
	mostNodes = 150
	mostArcs  = 400
	mostSlots = 2500
)

// Sizes in the picture, in pixels. The template and the style sheet agree with them.
const (
	radius      = 14 // of a place
	band        = 15 // half the height of a layer
	labelGap    = 6
	margin      = 12
	nameSize    = 13
	detailSize  = 11
	longestName = 24 // characters
	longestNote = 36
)

// picture is a net, laid out from top to bottom with each label to the right of its node.
type picture struct {
	Width, Height int
	Nodes         []node // the places, and then the transitions
	Arcs          []arc
	Has           map[string]bool // the classes of nodes and arcs, for the key
}

type node struct {
	Class        string
	X, Y         int
	HalfWidth    int
	HalfHeight   int
	Name, Detail string
	Title        string // in full
	Dots         [][2]int
	Count        string // in place of dots
}

// LabelX is where the label starts, from the centre.
func (n node) LabelX() int { return n.HalfWidth + labelGap }

// Outline is the path of a transition, about its centre.
func (n node) Outline() string {
	w, h := strconv.Itoa(n.HalfWidth), strconv.Itoa(n.HalfHeight)
	return "M-" + w + " -" + h + "H" + w + "V" + h + "H-" + w + "Z"
}

// LeastWidth is how far a narrow screen may shrink the picture before it scrolls.
func (p *picture) LeastWidth() int { return p.Width * 2 / 3 }

func (r *Report) draw(context.Context) (err error) {
	r.picture, err = newPicture(r.subject.Net)
	return err
}

func newPicture(net *petri.Net) (*picture, error) {
	large := tooMuch("a picture takes at most %d places and transitions and %d arcs; `coalesce convert --to dot` writes any net for Graphviz", mostNodes, mostArcs)
	if len(net.Places)+len(net.Transitions) > mostNodes {
		return nil, large
	}
	p := &picture{Nodes: mapped(net.Places, placeNode), Arcs: arcsOf(net), Has: map[string]bool{}}
	if len(p.Arcs) > mostArcs {
		return nil, large
	}
	for i := range net.Transitions {
		p.Nodes = append(p.Nodes, transitionNode(net, &net.Transitions[i]))
	}
	boxes := make([]layout.Node, len(p.Nodes))
	for i, rank := range firingRanks(net) {
		n := &p.Nodes[i]
		n.Name, n.Detail, p.Has[n.Class] = text.Cut(text.Line(n.Name), longestName), text.Cut(text.Line(n.Detail), longestNote), true
		label := max(textWidth(n.Name, nameSize), textWidth(n.Detail, detailSize))
		boxes[i] = layout.Node{Left: float64(n.HalfWidth), Right: float64(n.LabelX()) + label, Rank: rank}
	}
	d := layout.New(boxes, mapped(p.Arcs, func(a arc) layout.Edge { return a.Edge }), mostSlots)
	if d == nil {
		return nil, tooMuch("the arcs are too long and too many to follow; `coalesce convert --to dot` writes any net for Graphviz")
	}
	ys := heights(d)
	for i, at := range d.Nodes {
		p.Nodes[i].X, p.Nodes[i].Y = margin+int(math.Round(at.X)), ys[at.Layer]
	}
	p.Width, p.Height = int(d.Width)+2*margin, slices.Max(ys)+band+margin
	p.route(d, ys)
	return p, nil
}

// textWidth allows for wide characters that the font lacks.
func textWidth(line string, size float64) float64 {
	return chart.TextWidth(line, size) + size/2*float64(max(uniseg.StringWidth(line)-uniseg.GraphemeClusterCount(line), 0))
}

// heights leaves more room between two layers the more the arcs slant there.
func heights(d *layout.Drawing) []int {
	const leastGap, mostGap = 26, 110
	slants := make([]float64, d.Layers)
	for _, route := range d.Routes {
		for i := 1; i < len(route); i++ {
			lower := max(route[i-1].Layer, route[i].Layer)
			slants[lower] = max(slants[lower], math.Abs(route[i].X-route[i-1].X))
		}
	}
	ys := []int{margin + band}
	for layer := 1; layer < d.Layers; layer++ {
		ys = append(ys, ys[layer-1]+2*band+min(leastGap+int(slants[layer]/7), mostGap))
	}
	return ys
}

// dots are the centres of one to four tokens.
var dots = [][][2]int{nil, {{0, 0}}, {{-5, 0}, {5, 0}}, {{0, -5}, {-5, 4}, {5, 4}}, {{-4, -4}, {4, -4}, {-4, 4}, {4, 4}}}

func placeNode(p petri.Place) node {
	n := node{Class: "place", HalfWidth: radius, HalfHeight: radius, Name: p.Name, Title: p.Name + ": " + count(p.Tokens, "token")}
	switch {
	case p.Tokens < len(dots):
		n.Dots = dots[p.Tokens]
	case p.Tokens < 1000:
		n.Count = strconv.Itoa(p.Tokens)
	default:
		n.Count, n.Detail = "…", count(p.Tokens, "token")
	}
	return n
}

func transitionNode(net *petri.Net, t *petri.Transition) node {
	n := node{Class: "timed", HalfWidth: 17, HalfHeight: 6, Name: t.Name, Detail: brief(net, *t), Title: t.Name + ": " + timing(net, t)}
	switch {
	case t.Disabled:
		n.Class = "disabled"
	case t.Immediate:
		n.Class, n.HalfHeight = "immediate", 2
	case t.Delay != nil:
		n.Class = "general"
	}
	return n
}

// brief is a timing with its numbers rounded, for a label.
func brief(net *petri.Net, t petri.Transition) string {
	round := func(x float64) float64 {
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
		return x
	}
	if t.Rate, t.Route = round(t.Rate), round(t.Route); t.Delay != nil {
		t.Delay = &petri.Delay{Law: t.Delay.Law, Parameters: mapped(t.Delay.Parameters, round)}
	}
	return timing(net, &t)
}

func timing(net *petri.Net, t *petri.Transition) string {
	if t.Guard == nil {
		return dot.Timing(net, t)
	}
	return dot.Timing(net, t) + " when " + dot.Formula(net, t.Guard)
}

// firingRanks orders the nodes as the tokens first reach them: a transition follows all its
// inputs, and a place the first transition to fill it. Places get even ranks.
func firingRanks(net *petri.Net) []int {
	const unreached = -1
	ranks := slices.Repeat([]int{unreached}, len(net.Places)+len(net.Transitions))
	places, transitions := ranks[:len(net.Places)], ranks[len(net.Places):]
	for p, place := range net.Places {
		if place.Tokens > 0 {
			places[p] = 0
		}
	}
	for range transitions {
		// The earliest goes next, of those that lack the fewest inputs.
		next, fewest, earliest := -1, 0, 0
		for t := range transitions {
			lacking, rank := 0, 1
			for _, a := range net.Transitions[t].Inputs {
				if rank = max(rank, places[a.Place]+1); places[a.Place] == unreached {
					lacking++
				}
			}
			if transitions[t] == unreached && (next < 0 || cmp.Or(lacking-fewest, rank-earliest) < 0) {
				next, fewest, earliest = t, lacking, rank
			}
		}
		reach := func(p, rank int) {
			if places[p] == unreached {
				places[p] = rank
			}
		}
		transitions[next] = earliest
		for _, a := range net.Transitions[next].Inputs {
			reach(a.Place, earliest-1)
		}
		for _, a := range net.Transitions[next].Outputs {
			reach(a.Place, earliest+1)
		}
		for _, a := range net.Transitions[next].Assignments {
			reach(a.Place, earliest+1)
		}
	}
	for p := range places {
		places[p] = max(places[p], 0)
	}
	return ranks
}
