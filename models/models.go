// Package models builds the benchmark nets of Balsamo, Marin and Stojic (2015), and three
// fork-join networks.
//
// The slotted ring is the net of Pastor, Roig, Cortadella and Badia (1994). The paper's
// others are rebuilt from its text; their sizes, bounds and state
// counts equal those of its Table VI.
package models

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/coalesce-spn/coalesce/petri"
)

// DefaultRateSeed is the seed of the rates unless the user chooses another.
const DefaultRateSeed = 1

// maxPlaces keeps a slip of the finger from filling the memory.
const maxPlaces = 4_000_000

// Family describes a built-in net with its size left open.
type Family struct {
	Name        string
	Parameters  []string // in the order in which a spec gives them
	Example     string   // a spec, such as "loop:10,100"
	Description string
}

type family struct {
	Family
	least     []int // of each parameter
	placesPer int   // places for each unit of the first parameter, if it sets their number
	build     func(b *builder, size []int)
}

var families = []family{
	{Family{"phil", []string{"N"}, "phil:500", "N dining philosophers who take both forks at once"}, []int{2}, 4, phil},
	{Family{"iphil", []string{"N"}, "iphil:200", "phil, in which taking the forks is immediate"}, []int{2}, 4, iphil},
	{Family{"rphil", []string{"N"}, "rphil:50", "N dining philosophers who take one fork at a time and may put it back"}, []int{2}, 6, rphil},
	{Family{"slot", []string{"N"}, "slot:5", "a slotted ring protocol with N nodes"}, []int{2}, 10, slot},
	{Family{"contention", []string{"N", "M"}, "contention:50,10", "N processors with M tasks each, competing for one resource"}, []int{1, 1}, 3, contention},
	{Family{"loop", []string{"N", "M"}, "loop:10,100", "a ring of N places with M tokens"}, []int{2, 1}, 1, loop},
	{Family{"bimodal", []string{"M"}, "bimodal:100", "3M tokens that stay on one of two sides for a long time; all rates 1"}, []int{1}, 0, bimodal},
	{Family{"forkjoin", []string{"K", "W"}, "forkjoin:4,10", "W jobs that each fork into K branches and join again"}, []int{1, 1}, 2, forkJoin},
	{Family{"tandem", []string{"N", "B"}, "tandem:10,3", "a line of N servers, blocked by buffers of B places between them"}, []int{2, 1}, 2, tandem},
	{Family{"kanban", []string{"N", "C"}, "kanban:5,2", "a kanban line of N stages with C cards each"}, []int{1, 1}, 3, kanban},
}

// Families lists the built-in nets.
func Families() []Family {
	list := make([]Family, len(families))
	for i, f := range families {
		list[i] = f.Family
		list[i].Parameters = slices.Clone(f.Parameters)
	}
	return list
}

// New builds the net that a spec such as "phil:500" or "loop:10,100" names.
// Rates are drawn from [1, 10] under rateSeed and rounded to three decimals.
func New(spec string, rateSeed uint64) (*petri.Net, error) {
	name, arguments, _ := strings.Cut(spec, ":")
	i := slices.IndexFunc(families, func(f family) bool { return f.Name == name })
	if i < 0 {
		return nil, fmt.Errorf("no built-in net is named %q; `coalesce models` lists them", name)
	}
	size, err := families[i].parse(arguments)
	if err != nil {
		return nil, fmt.Errorf("built-in net %q: %w", spec, err)
	}
	b := newBuilder(spec, rateSeed)
	families[i].build(b, size)
	return b.net, nil
}

func (f *family) parse(arguments string) ([]int, error) {
	fields := strings.Split(arguments, ",")
	if arguments == "" || len(fields) != len(f.Parameters) {
		return nil, fmt.Errorf("its form is %s:%s; write, for example, %s", f.Name, strings.Join(f.Parameters, ","), f.Example)
	}
	size := make([]int, len(fields))
	for i, field := range fields {
		most := petri.MaxTokens
		if i == 0 && f.placesPer > 0 {
			most = maxPlaces / f.placesPer
		}
		n, err := strconv.Atoi(strings.TrimSpace(field))
		if err != nil || n < f.least[i] || n > most {
			return nil, fmt.Errorf("%s is %q; give a whole number from %d to %d", f.Parameters[i], field, f.least[i], most)
		}
		size[i] = n
	}
	return size, nil
}
