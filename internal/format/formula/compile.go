package formula

import "github.com/coalesce-spn/coalesce/petri"

// Resolver gives the meaning of a Name, Tokens or Degree node.
type Resolver func(*Expr) (*petri.Formula, error)

// Compile returns the formula as a function of the marking. Constant parts are
// folded, as Eval would, so the result may be a number.
func (e *Expr) Compile(resolve Resolver) (*petri.Formula, error) {
	switch e.Op {
	case petri.Number:
		return petri.NumberOf(e.Value), nil
	case Name, petri.Tokens, Degree:
		return resolve(e)
	}
	args := make([]*petri.Formula, len(e.Args))
	constant := true
	for i, arg := range e.Args {
		f, err := arg.Compile(resolve)
		if err != nil {
			return nil, err
		}
		args[i], constant = f, constant && f.Op == petri.Number
		switch {
		case i > 0 || !constant:
		case e.Op == petri.If:
			return e.branch(f.Value).Compile(resolve)
		case e.settledBy(f.Value):
			return petri.NumberOf(truth(f.Value != 0)), nil
		}
	}
	f := e.Op.Of(args...)
	if constant && f.Op != petri.Number {
		return nil, e.undefined(args[0].Value, args[len(args)-1].Value)
	}
	return f, nil
}
