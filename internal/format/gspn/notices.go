package gspn

import "github.com/coalesce-spn/coalesce/internal/format/source"

// assumptions lists, for each notice, the names that it is about.
type assumptions struct {
	wholeRate roll // transitions whose formula cancels their servers
	padded    roll // transitions with a space beside the name of their rate, which does the same
	perServer roll // transitions whose formula keeps their servers, since it unfolds to a number
	oneServer roll // transitions that lose their servers for want of input and inhibitor arcs
	allBusy   roll // transitions that keep several servers without an input arc
	regrouped roll // owners of real formulas whose operands the editor groups otherwise
	evaluated roll // transitions with the editor's reading of a formula, which is not the usual one
	flattened roll // transitions with a Fract that needs its brackets
	divided   roll // owners of real formulas that depend on how integers divide
	swappable roll // transitions with an Erlang density that makes sense in either order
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

func (b *builder) giveNotices() {
	b.note(b.wholeRate, "as in GreatSPN's solvers, a formula in delay is the whole rate and nservers does not apply, for %s")
	b.note(b.padded, "as in GreatSPN's solvers, a space beside the name in delay makes it a formula, which is the whole rate; "+
		"remove the space if nservers should apply, for %s")
	b.note(b.perServer, "as in GreatSPN's unfolding, nservers applies where the formula in delay comes to a number or the name of a REAL constant, for %s")
	b.note(b.oneServer, "as in WNRG, a transition without input or inhibitor arcs has one server, though DSPN-Tool would refuse more, for %s")
	b.note(b.allBusy, "as in WNRG, all the servers are busy where no input arc limits them, though DSPN-Tool would refuse them, for %s")
	b.note(b.regrouped, "operators have the usual precedence and integers are divided as real numbers, though GreatSPN's editor "+
		"groups them otherwise, as in "+regroupedExample+"; add parentheses to say which is meant, for %s")
	b.note(b.evaluated, "as in GreatSPN's unfolding, integers from CN[x] or a bracket on are taken together, so 3.0*CN[x]/2 divides CN[x] "+
		"by 2 and drops the remainder, and 2.0*CN[x]+1 is 2.0*(CN[x]+1); add parentheses or write real numbers if that is not meant, for %s")
	b.note(b.flattened, "Fract divides its whole operands, though GreatSPN's editor would hand Fract[a+b, c] to the solvers as a+b/c; "+
		"write the quotient with parentheses, for %s")
	b.note(b.divided, "integers are divided as real numbers, though GreatSPN's editor would truncate, for %s")
	b.note(b.swappable, "as in GreatSPN's editor and DSPN-Tool, Erlang has its rate first and its phases second, for %s")
	b.note(b.doubted, "templates without a value are taken to be positive: %s")
}

func (b *builder) note(r roll, format string) {
	if len(r.names) > 0 {
		b.net.Notef(format, source.List(r.names))
	}
}
