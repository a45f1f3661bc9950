package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/report/internal/layout"
	"github.com/coalesce-spn/coalesce/internal/format/dot"
	"github.com/coalesce-spn/coalesce/petri"
)

// arc is a curve of the picture.
type arc struct {
	layout.Edge
	Class, Path   string
	Weight, Title string
	X, Y          int // of the weight
}

// tip is the length of an arrowhead or an inhibitor's circle, which lies beyond the path's end.
const tip = 8

func arcsOf(net *petri.Net) (arcs []arc) {
	add := func(class string, from, to, weight int) {
		a := arc{Edge: layout.Edge{From: from, To: to}, Class: class}
		if weight > 1 {
			a.Weight = strconv.Itoa(weight)
		}
		arcs = append(arcs, a)
	}
	for i, t := range net.Transitions {
		at := len(net.Places) + i
		for _, a := range t.Inputs {
			add("arc", a.Place, at, a.Weight)
		}
		for _, a := range t.Inhibitors {
			add("inhibitor", a.Place, at, a.Weight)
		}
		for _, a := range outputs(&t) {
			add("arc", at, a.Place, a.Weight)
		}
		for _, a := range t.Assignments {
			add("assignment", at, a.Place, 1)
			arcs[len(arcs)-1].Title = net.Places[a.Place].Name + " := " + dot.Formula(net, a.Tokens)
		}
	}
	return arcs
}

// outputs leaves out the arcs that an assignment overrides.
func outputs(t *petri.Transition) []petri.Arc {
	return slices.DeleteFunc(slices.Clone(t.Outputs), func(a petri.Arc) bool {
		return slices.ContainsFunc(t.Assignments, func(set petri.Assignment) bool { return set.Place == a.Place })
	})
}

type vector struct{ x, y float64 }

// port is where an arc meets a node, and the direction in which it leaves.
type port struct{ at, out vector }

func (p port) beyond(distance float64) vector {
	return vector{p.at.x + distance*p.out.x, p.at.y + distance*p.out.y}
}

// curve is a cubic Bézier curve.
type curve [4]vector

func (c curve) at(t float64) (v vector) {
	s := 1 - t
	for i, weight := range []float64{s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t} {
		v = vector{v.x + weight*c[i].x, v.y + weight*c[i].y}
	}
	return v
}

// ports spreads the arcs over the top and the bottom of each node, in the order of their other
// ends. It returns the two ports of each arc.
func (p *picture) ports(d *layout.Drawing) [][2]port {
	type side struct{ node, down int }
	type end struct {
		arc, end int
		towards  float64
	}
	sides := map[side][]end{}
	for i, route := range d.Routes {
		for e, next := range []layout.Point{route[1], route[len(route)-2]} {
			n := []int{p.Arcs[i].From, p.Arcs[i].To}[e]
			s := side{n, next.Layer - d.Nodes[n].Layer}
			sides[s] = append(sides[s], end{i, e, next.X - d.Nodes[n].X})
		}
	}
	ports := make([][2]port, len(p.Arcs))
	for s, ends := range sides {
		slices.SortStableFunc(ends, func(a, b end) int { return cmp.Compare(a.towards, b.towards) })
		n, down := p.Nodes[s.node], float64(s.down)
		for i, e := range ends {
			across := (float64(i) - float64(len(ends)-1)/2) * min(0.75, 1.7/float64(max(len(ends)-1, 1))) // from -0.85 to 0.85
			at, out := vector{across * float64(n.HalfWidth), down * float64(n.HalfHeight)}, vector{0, down}
			if n.Class == "place" {
				out = vector{math.Sin(across), down * math.Cos(across)}
				at = vector{radius * out.x, radius * out.y}
			}
			ports[e.arc][e.end] = port{vector{float64(n.X) + at.x, float64(n.Y) + at.y}, out}
		}
	}
	return ports
}

// route draws each arc straight through the layers that it passes, and curved between them.
func (p *picture) route(d *layout.Drawing, ys []int) {
	for i, ends := range p.ports(d) {
		a, route := &p.Arcs[i], d.Routes[i]
		down := float64(route[1].Layer - route[0].Layer)
		from, last := ends[0], ends[1]
		last.at = last.beyond(tip)
		var curves []curve
		path := fmt.Appendf(nil, "M%.1f %.1f", from.at.x, from.at.y)
		for k, point := range route[1:] {
			to, passing := last, k < len(route)-2
			if passing {
				to = port{vector{margin + point.X, float64(ys[point.Layer]) - down*band}, vector{0, -down}}
			}
			pull := math.Abs(to.at.y-from.at.y) / 2
			c := curve{from.at, from.beyond(pull), to.beyond(pull), to.at}
			path, curves = fmt.Appendf(path, "C%.1f %.1f %.1f %.1f %.1f %.1f", c[1].x, c[1].y, c[2].x, c[2].y, c[3].x, c[3].y), append(curves, c)
			if passing {
				from = port{vector{to.at.x, to.at.y + 2*down*band}, vector{0, down}}
				path = fmt.Appendf(path, "V%.1f", from.at.y)
			}
		}
		if a.Path, p.Has[a.Class] = string(path), true; a.Weight != "" {
			a.placeWeight(curves, p.Arcs[:i])
		}
	}
}

// placeWeight takes the first spot on the arc that is clear of the earlier weights, if any is.
func (a *arc) placeWeight(curves []curve, earlier []arc) {
	const digitWidth, lineHeight = 8, 12
	for _, t := range []float64{0.5, 0.35, 0.65, 0.2, 0.8} {
		for _, c := range curves {
			at := c.at(t)
			a.X, a.Y = int(at.x), int(at.y)
			if !slices.ContainsFunc(earlier, func(b arc) bool {
				return b.Weight != "" && max(a.X-b.X, b.X-a.X) < digitWidth*(len(a.Weight)+len(b.Weight)+1)/2 && max(a.Y-b.Y, b.Y-a.Y) < lineHeight
			}) {
				return
			}
		}
	}
}
