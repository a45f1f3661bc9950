package plan

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/coalesce-spn/coalesce/internal/engine"
	"github.com/coalesce-spn/coalesce/internal/engine/bdd"
	"github.com/coalesce-spn/coalesce/internal/engine/blocking"
	"github.com/coalesce-spn/coalesce/internal/method/exact"
	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/structure"
	"github.com/coalesce-spn/coalesce/internal/structure/event"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
	"github.com/coalesce-spn/coalesce/saturation"
)

// Method says whether an engine or a command takes a net, budgets allowing.
type Method struct {
	Name               string
	Applies, Undecided bool
	Reason             string // may be empty if it applies
}

// StableOpen is the verdict on an open net that the product engine takes.
const StableOpen = "the net is open and its queues are stable, so there is one steady state, in product form"

var byStructure = Method{Name: "bounds", Applies: true, Reason: "from the structure alone; it says what each bound assumes"}

// Survey is what the methods can do with a net.
type Survey struct {
	Methods []Method
	Form    product.Description // empty if none is known

	// Open says what is known of the steady state of an unbounded net in product form.
	Open string
}

// Survey needs the analysis to have been made. With standIns, it says nothing that depends on the
// rates. It fails only when ctx ends.
func (p *Planner) Survey(ctx context.Context, standIns bool) (*Survey, error) {
	s, a := &Survey{}, p.analysis
	coupling := func(name string, refusal func() error) Method {
		switch {
		case a.Status == saturation.Unbounded:
			return Method{Name: name, Reason: "it needs a bounded net"}
		case a.Recurrent == nil:
			return Method{Name: name, Reason: "the net has no unique steady state"}
		}
		return answer(name, refusal())
	}
	never := func() error { return nil }
	byProduct := p.surveyProduct(ctx, s, standIns)
	either := func(other Method, how string) Method {
		switch {
		case byProduct.Applies:
			return Method{Name: other.Name, Applies: true, Reason: "by product form"}
		case other.Applies:
			other.Reason = how
		case byProduct.Undecided:
			other.Undecided, other.Reason = true, "only if product does, since "+other.Reason
		case a.Status == saturation.Unbounded:
			other.Reason = "it needs a bounded net, or an open one that product takes"
		}
		return other
	}
	s.Methods = []Method{
		coupling(MDD, never),
		coupling(MxD, never),
		coupling(BDD, func() error { return bdd.Check(p.Net) }),
		coupling(Explicit, p.checkExplicit),
		coupling(Blocking, func() error { return p.checkBlocking(ctx) }),
		byProduct,
		coupling(MaxPlus, func() error { return p.checkMaxPlus(ctx) }),
		either(coupling("estimate", never), "from coupled samples"),
		either(coupling("solve", p.checkListable), "numerically"),
		byStructure,
	}
	return s, context.Cause(ctx)
}

// answer takes any error but a refusal to leave the matter open.
func answer(name string, err error) Method {
	if err == nil {
		return Method{Name: name, Applies: true}
	}
	if refusal, ok := errors.AsType[*engine.Refusal](err); ok {
		return Method{Name: name, Reason: refusal.Reason}
	}
	return Method{Name: name, Undecided: true, Reason: err.Error()}
}

func (p *Planner) surveyProduct(ctx context.Context, s *Survey, standIns bool) Method {
	if standIns {
		return answer(Product, p.checkProductForAllRates(ctx))
	}
	law, err := p.Product(ctx)
	if open, ok := errors.AsType[*product.OpenError](err); ok {
		s.Form, s.Open = open.Description, open.Reason
		return Method{Name: Product, Reason: "the net has a product form, but it cannot be normalised"}
	}
	if err == nil {
		if s.Form = law.Describe(); law.Open() {
			s.Open = StableOpen
		}
	}
	return answer(Product, err)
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
	a := p.analysis
	count, most, kind := a.RecurrentStates, int64(exact.MaxMarkings), "tangible"
	if atMost(count, most) {
		count, most, kind = new(big.Int).Sub(a.Passed.Count(), count), exact.MaxVanishing, "vanishing"
	}
	if atMost(count, most) {
		return nil
	}
	return &engine.Refusal{Reason: fmt.Sprintf("the steady state has %s %s markings, and a numerical solution takes at most %s",
		text.Count(count), kind, text.Count(big.NewInt(most)))}
}
