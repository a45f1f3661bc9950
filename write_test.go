package coalesce_test

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/petri"
)

func ExampleWrite() {
	net := &petri.Net{
		Name:        "queue",
		Places:      []petri.Place{{Name: "Waiting", Tokens: 2}},
		Transitions: []petri.Transition{{Name: "serve", Inputs: []petri.Arc{{Place: 0, Weight: 1}}, Rate: 1.5}},
	}
	if err := coalesce.Write(os.Stdout, net, "spn", coalesce.WriteOptions{}); err != nil {
		fmt.Println(err)
	}
	// Output:
	// # "queue"
	//
	// place Waiting = 2
	//
	// transition serve: Waiting -> 0  rate 1.5
}

func TestWriteRefusesBadArguments(t *testing.T) {
	for format, net := range map[string]*petri.Net{"spn": nil, "dot": {}, "json": {Places: []petri.Place{{Name: "A"}}}} {
		var text strings.Builder
		if err := coalesce.Write(&text, net, format, coalesce.WriteOptions{}); !errors.Is(err, coalesce.ErrInvalid) || text.Len() > 0 {
			t.Errorf("%s: got %v and %q", format, err, text.String())
		}
	}
}
