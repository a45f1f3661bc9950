package plan

import (
	"context"
	"errors"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/bdd"
	"github.com/coalesce-spn/coalesce/internal/engine/blocking"
	"github.com/coalesce-spn/coalesce/internal/engine/clocks"
	"github.com/coalesce-spn/coalesce/internal/engine/envelope"
	"github.com/coalesce-spn/coalesce/internal/engine/explicit"
	"github.com/coalesce-spn/coalesce/internal/method/exact"
	"github.com/coalesce-spn/coalesce/internal/method/maxplus"
	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/run/limit"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/structure/reach"
	"github.com/coalesce-spn/coalesce/petri"
)

// Each method's verdict on a net.

// Method says whether an engine or a command takes a net, budgets allowing.
type Method struct {
	Name               string
	Applies, Undecided bool
	Reason             string // may be empty if it applies
}

// StableOpen is the verdict on an open net that the product engine takes.
const StableOpen = "the net is open and its queues are stable, so there is one steady state, in product form"

// Survey is what the methods can do with a net.
type Survey struct {
	Methods []Method
	Form    product.Description // empty if none is known

	// Open says what is known of the steady state of an unbounded net in product form.
	Open string
}

// survey is a Survey in the making.
type survey struct {
	Survey
	*Planner
	ctx       context.Context
	byProduct Method
}

// Survey needs Describe to have succeeded. With standIns, it says nothing that depends on the
// rates. It fails only when ctx ends.
func (p *Planner) Survey(ctx context.Context, standIns bool) (*Survey, error) {
	s := p.beginSurvey(ctx, standIns)
	for _, m := range methods() {
		verdict := m.verdict(s)
		verdict.Name = m.name
		s.Methods = append(s.Methods, verdict)
	}
	return &s.Survey, context.Cause(ctx)
}

const needsMarkov = "it needs a Markov chain"

func (p *Planner) beginSurvey(ctx context.Context, standIns bool) *survey {
	s := &survey{Planner: p, ctx: ctx}
	switch {
	case !p.Markov():
		s.byProduct = Method{Reason: needsMarkov}
	case standIns:
		s.byProduct = answer(p.checkProductForAllRates(ctx))
	default:
		s.byProduct = s.findProduct()
	}
	return s
}

func (s *survey) findProduct() Method {
	law, err := s.Product(s.ctx)
	if open, ok := errors.AsType[*product.OpenError](err); ok {
		s.Form, s.Open = open.Description, open.Reason
		return Method{Reason: "the net has a product form, but it cannot be normalised"}
	}
	if err == nil {
		s.Form = law.Describe()
		if law.Open() {
			s.Open = StableOpen
		}
	}
	return answer(err)
}

// answer takes any error but a refusal to leave the matter open.
func answer(err error) Method {
	if err == nil {
		return Method{Applies: true}
	}
	if refusal, ok := errors.AsType[*engine.Refusal](err); ok {
		return Method{Reason: refusal.Reason}
	}
	return Method{Undecided: true, Reason: err.Error()}
}

// closedClass is the verdict of a method that needs a finite Markov chain with one closed class,
// and whatever else a check asks.
func (s *survey) closedClass(check func() error) Method {
	switch {
	case !s.Markov():
		return Method{Reason: needsMarkov}
	case s.analysis.Status == reach.Unbounded:
		return Method{Reason: "it needs a bounded net"}
	case s.analysis.Recurrent == nil:
		return Method{Reason: "the net has no unique steady state"}
	}
	return answer(check())
}

func (s *survey) anyClosedClass() Method { return s.closedClass(func() error { return nil }) }

// mdd comes first, and so says for all the others why a net is no Markov chain.
func (s *survey) mdd() Method {
	verdict := s.anyClosedClass()
	if t := maxplus.General(s.Net); t != nil {
		verdict.Reason += ", and " + maxplus.Departure(t)
	}
	return verdict
}

func (s *survey) bdd() Method { return s.closedClass(func() error { return bdd.Check(s.Net) }) }

func (s *survey) explicit() Method {
	return s.closedClass(func() error { return explicit.Check(s.analysis) })
}

func (s *survey) blocking() Method {
	return s.closedClass(func() error { return s.checkBlocking(s.ctx) })
}

// byTrial is closedClass for an engine that also needs what it holds to collapse.
func (s *survey) byTrial(holds string, check func() error) Method {
	verdict := s.closedClass(check)
	if verdict.Applies {
		return Method{Undecided: true, Reason: "if its " + holds + " collapse, which it tries first"}
	}
	return verdict
}

func (s *survey) byClocks() Method {
	return s.byTrial("intervals", func() error { return clocks.Check(s.Net) })
}

func (s *survey) byEnvelope() Method {
	return s.byTrial("bounds", func() error {
		_, _, err := envelope.Bounds(s.ctx, s.Net)
		return err
	})
}

func (s *survey) bySolution() Method { return s.closedClass(s.checkListable) }

func (s *survey) product() Method { return s.byProduct }

func (s *survey) maxPlus() Method {
	if s.Markov() {
		return s.closedClass(func() error { return s.tryMaxPlus(s.ctx).err })
	}
	trial := s.tryMaxPlus(s.ctx)
	if trial.err == nil && !trial.regenerates {
		return Method{Undecided: true, Reason: "if its product reaches rank one, which bounded times do not ensure"}
	}
	return answer(trial.err)
}

func (s *survey) estimate() Method {
	if s.Markov() {
		return s.productOr(s.anyClosedClass(), "from coupled samples")
	}
	switch sampler := s.maxPlus(); {
	case sampler.Applies:
		return Method{Applies: true, Reason: "from maxplus samples"}
	case sampler.Undecided:
		return Method{Undecided: true, Reason: "if maxplus does"}
	}
	return Method{Reason: "no engine takes the net"}
}

func (s *survey) solve() Method { return s.productOr(s.closedClass(s.checkListable), "numerically") }

// productOr is the verdict of a command that uses the product form if there is one.
func (s *survey) productOr(other Method, how string) Method {
	switch {
	case s.byProduct.Applies:
		return Method{Applies: true, Reason: "by product form"}
	case other.Applies:
		other.Reason = how
	case s.byProduct.Undecided:
		other.Undecided, other.Reason = true, "only if product does, since "+other.Reason
	case s.Markov() && s.analysis.Status == reach.Unbounded:
		other.Reason = "it needs a bounded net, or an open one that product takes"
	}
	return other
}

func (s *survey) bounds() Method {
	return Method{Applies: true, Reason: "from the structure alone; it says what each bound assumes"}
}

// checkProductForAllRates does not trust even the kind of a rate that depends on the marking.
func (p *Planner) checkProductForAllRates(ctx context.Context) error {
	form, err := product.NewForm(ctx, p.Net)
	_, oneWay := structure.NewReactionGraph(p.Net).OneWay()
	plain := !slices.ContainsFunc(p.Net.Transitions, func(t petri.Transition) bool { return !event.ByServers(&t) })
	if err != nil && (oneWay || plain) || err == nil && plain && form.ForAllRates() && p.analysis.Recurrent != nil {
		return err
	}
	return errors.New("that depends on rates which the model leaves in doubt")
}

func (p *Planner) checkBlocking(ctx context.Context) error {
	g, err := blocking.NewGraph(p.Net)
	several := func(t petri.Transition) bool { return t.Servers > 1 || t.RateByDegree != nil }
	if err != nil || !slices.ContainsFunc(p.Net.Transitions, several) {
		return err
	}
	if g.Lanes()*len(p.Net.Places) > autoBlockingCells {
		return errors.New("only if no transition ever has two busy servers")
	}
	_, err = p.blocking(ctx)
	return err
}

func (p *Planner) checkListable() error {
	if spent, ok := errors.AsType[*limit.Error](exact.CheckSize(p.analysis, p.Budget.Memory)); ok {
		return &engine.Refusal{Reason: spent.Cause}
	}
	return nil
}
