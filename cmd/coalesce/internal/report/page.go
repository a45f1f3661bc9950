package report

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/format/dot"
	"github.com/coalesce-spn/coalesce/internal/text"
)

//go:embed templates
var files embed.FS

// longestText bounds a name or a message, in characters.
const longestText = 1000

// The template escapes markup. Whatever may hold a user's text also goes through name or
// message, which spell out control and bidirectional characters.
var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"name":     func(s string) string { return text.Line(text.Cut(s, longestText)) },
		"message":  message,
		"sentence": func(s string) template.HTML { return message(strings.ToUpper(s[:1]) + s[1:] + ".") },
		"comma":    comma,
		"count":    count,
		"rows":     func(t table, rows []row, strips bool) rowsView { return rowsView{t, rows, strips && t.Scale != ""} },
	}).ParseFS(files, "templates/*"))
})

// message sets the commands that a remedy quotes as code.
func message(s string) template.HTML {
	escaped := template.HTMLEscapeString(text.Printable(text.Cut(s, longestText)))
	return template.HTML(quotedCommand.ReplaceAllString(escaped, "<code>$1</code>"))
}

var quotedCommand = regexp.MustCompile("`((?:coalesce|sample) [^`]*)`")

type rowsView struct {
	Table  table
	Rows   []row
	Strips bool
}

// page is what the templates read.
type page struct {
	Model, Version, Command string
	Stdin, Heap             bool
	Point                   string // if there is a sweep
	Stopped                 string
	Clocked                 bool // some part depends on the speed of the machine
	Notices                 []string
	Facts, Structure        []fact

	Verdict  *coalesce.Verdict
	Settles  bool // there is a steady state, or may be
	Picture  *picture
	Rules    listing[rule]
	Measures []fact

	Sources      []fact // how each column of the tables was found
	BoundNotices []string
	Tables       []table
	Histograms   []figure
	Places       int
	Estimated    bool
	Solved       bool
	Sweep        *sweepView
	Modes        *modesView
	Coupling     *couplingView

	Gaps map[string]*gap // by part
	Cut  []*gap          // those that more budget would close
}

// Write writes the page.
func (r *Report) Write(w io.Writer) error {
	var b bytes.Buffer
	if err := templates().ExecuteTemplate(&b, "page.html", r.page()); err != nil {
		return err
	}
	_, err := b.WriteTo(w)
	return err
}

func (r *Report) page() *page {
	p := &page{
		Model: r.Model, Version: r.Version, Command: text.Command(r.Command...), Stdin: r.Model == "-", Heap: r.subject.Heap != nil,
		Point: r.describe(r.Points[r.point], -1), Notices: r.Notices, Facts: r.facts(),
		Verdict: r.verdict, Picture: r.picture, Rules: r.subject.rules(),
		Sources: r.sources(), Tables: r.tables(), Histograms: r.histograms(), Estimated: r.estimates != nil, Solved: r.solution != nil,
		Sweep: r.sweepView(), Modes: newModesView(r.diagnosis, r.subject), Coupling: newCouplingView(r.trace), Gaps: map[string]*gap{},
	}
	if p.Stdin {
		p.Model = "standard input"
	}
	if r.stopped != nil {
		p.Stopped = r.stopped.Error()
	}
	if net := r.subject.Net; net != nil {
		p.Places = len(net.Places)
		for _, m := range net.Measures[:min(len(net.Measures), longList)] {
			p.Measures = append(p.Measures, fact{m.Name, dot.Formula(net, m.Formula)})
		}
	}
	if r.verdict != nil {
		p.Structure = structure(r.verdict.Structure)
		p.Settles = slices.ContainsFunc(r.verdict.Structure.Methods, func(m coalesce.Method) bool { return m.Name == "estimate" && (m.Applies || m.Undecided) })
	}
	if r.bounds != nil {
		p.BoundNotices = r.bounds.Notices
	}
	for _, part := range parts {
		if g := r.gaps[part]; g != nil {
			if p.Gaps[part.name], p.Clocked = g, p.Clocked || g.clocked || g.State == unfinished; g.State != inapplicable {
				p.Cut = append(p.Cut, g)
			}
		}
	}
	return p
}

func (r *Report) sources() (facts []fact) {
	if e := r.estimates; e != nil {
		facts = append(facts, fact{"Estimates", fmt.Sprintf(
			"%s of %s, with %.4g%% confidence intervals. Each starts at a perfect sample, so they are unbiased and there is no warm-up. Engine %s, seed %d.",
			count(e.replications, "replication"), e.length, 100*e.confidence, e.engine, r.Seed)})
	}
	if s := r.solution; s != nil && s.Description != nil {
		facts = append(facts, fact{"Exact values", "By product form: " + s.Description[0] + "."})
	} else if s != nil {
		facts = append(facts, fact{"Exact values", fmt.Sprintf("By the %s numerical method on %s markings, with residual %.2g.", s.Method, text.Count(s.States), s.Residual)})
	}
	if b := r.bounds; b != nil {
		how := "From the structure alone. They hold for the long-run averages of almost every run"
		if !b.TimePasses {
			how += " in which time goes on"
		}
		if b.AnyDistribution {
			how += ", and use only the means of the times"
		}
		if b.NotLinear != nil {
			how += ". A measure that is not linear has none"
		}
		facts = append(facts, fact{"Bounds", how + "."})
	}
	return facts
}
