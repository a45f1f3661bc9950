package output

import (
	"io"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/guarantee"
	"github.com/coalesce-spn/coalesce/internal/text"
	"github.com/coalesce-spn/coalesce/petri"
)

type checkJSON struct {
	States          *string       `json:"states"`
	VanishingStates *string       `json:"vanishing_states,omitempty"`
	RecurrentStates *string       `json:"recurrent_states,omitempty"`
	Status          string        `json:"status"`
	Explanation     string        `json:"explanation"`
	Witness         []string      `json:"witness"`
	OtherWitness    []string      `json:"other_witness,omitempty"`
	Repeat          []string      `json:"repeat,omitempty"`
	GrowingPlace    string        `json:"growing_place,omitempty"`
	Structure       structureJSON `json:"structure"`

	Guarantee guarantee.Guarantee `json:"guarantee"`
}

func decimal(n *big.Int) *string {
	if n == nil {
		return nil
	}
	return new(n.String())
}

// WriteVerdict writes the result of checking a net.
func WriteVerdict(w io.Writer, format Format, model string, net *petri.Net, v *coalesce.Verdict) error {
	s := structureJSON{Places: len(net.Places), Transitions: len(net.Transitions)}
	for _, t := range net.Transitions {
		s.Arcs += len(t.Inputs) + len(t.Outputs) + len(t.Inhibitors)
	}
	bound := ""
	if v.Bounds != nil {
		s.Bound = new(slices.Max(v.Bounds))
		bound = strconv.Itoa(*s.Bound)
	}
	switch format {
	case JSON:
		s.fill(v.Structure)
		return writeJSON(w, checkJSON{
			States: decimal(v.States), VanishingStates: decimal(v.Vanishing), RecurrentStates: decimal(v.Recurrent), Status: string(v.Status), Explanation: v.Explanation(),
			Witness: notNull(v.Witness), OtherWitness: v.OtherWitness, Repeat: v.Repeat, GrowingPlace: v.GrowingPlace,
			Structure: s, Guarantee: guarantee.Exact,
		})
	case CSV:
		states := ""
		if v.States != nil {
			states = v.States.String()
		}
		witness := make([]string, len(v.Witness))
		for i, name := range v.Witness {
			witness[i] = text.Name(name)
		}
		return writeString(w, csvText(
			[]string{"states", "status", "places", "transitions", "arcs", "bound", "witness"},
			[]string{
				states, string(v.Status), strconv.Itoa(s.Places), strconv.Itoa(s.Transitions), strconv.Itoa(s.Arcs), bound,
				text.Cell(strings.Join(witness, " ")),
			},
		))
	}
	states := "infinitely many"
	if bound = "none"; v.Status == coalesce.Unknown || v.Status == coalesce.Deadlock && v.States == nil {
		states, bound = "not counted", "not computed"
	} else if v.States != nil {
		if states, bound = text.Count(v.States), strconv.Itoa(*s.Bound); v.Vanishing.Sign() > 0 {
			states += " tangible, " + text.Count(v.Vanishing) + " vanishing"
		}
	}
	return writeString(w, Columns(append([][]string{
		{"model", text.Name(model)},
		{"places", strconv.Itoa(s.Places)},
		{"transitions", strconv.Itoa(s.Transitions)},
		{"markings", states},
		{"token bound", bound},
		{"status", string(v.Status)},
	}, structureRows(v.Structure)...))+"\n"+sentence(v.Explanation())+structureText(v.Structure))
}

// sentence wraps a message, with a capital and a full stop.
func sentence(message string) string {
	return wrap("", strings.Split(strings.ToUpper(message[:1])+message[1:]+".", " "))
}
