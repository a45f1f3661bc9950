package product_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/method/product"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

func TestConvolutionAgreesWithTheDiagram(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		size, tokens := 2+random.IntN(5), 1+random.IntN(9)
		places, transitions := []string{fmt.Sprint("p0 = ", tokens)}, []string{"p1 -> p1 rate 3 servers 2"}
		for p := range size {
			service := []string{"", "", "servers 2", "servers 5", "servers inf", fmt.Sprintf("* (1 + p%d)", p)}[random.IntN(6)]
			for _, to := range []int{(p + 1) % size, (p + 1 + random.IntN(size-1)) % size} {
				transitions = append(transitions, fmt.Sprintf("p%d -> p%d rate %d %s", p, to, 1+random.IntN(100), service))
			}
			if p > 0 {
				places = append(places, fmt.Sprint("p", p))
			}
		}
		net := reactions(t, strings.Join(places, ", "), strings.Join(transitions, ";"), "")
		sums, measures := [][]int{{1}}, []string{"p0 * p0 + (p1 > 0)", "2 * p1"}
		law, want := solve(t, net, sums, measures...)
		network, err := product.Convolved(t.Context(), net, tokens, nil)
		testnet.Must(t, err)
		got, err := network.Means(t.Context(), request(t, net, sums, measures...))
		testnet.Must(t, err)
		near(t, "tokens", got.Tokens, want.Tokens...)
		near(t, "throughputs", got.Throughput, want.Throughput...)
		near(t, "utilisations", got.Utilisation, want.Utilisation...)
		near(t, "measures", got.Measures, want.Measures...)
		near(t, "distribution", got.Distributions[0], want.Distributions[0]...)
		within(t, "constant", 1e-10, []float64{network.LogConstant()}, []float64{law.LogConstant()})
		if seed < 30 && network.States().Int64() != int64(testnet.Explore(net).States()) {
			t.Fatalf("seed %d: %v markings", seed, network.States())
		}
	}
}

func TestConvolutionLeavesJointQuestionsToTheDiagram(t *testing.T) {
	net := reactions(t, "a = 5000, b, c", "a -> b; b -> c; c -> a", "rate 1")
	network, err := product.NewNetwork(t.Context(), net, nil)
	testnet.Must(t, err)
	for _, measure := range []string{"a * b", "a > b", "a + b + c - 5000"} {
		if _, err := network.Means(t.Context(), request(t, net, nil, measure)); !errors.Is(err, product.ErrNeedsDiagram) {
			t.Errorf("%s: %v", measure, err)
		}
	}
	if _, err := network.Means(t.Context(), request(t, net, [][]int{{0, 1}})); !errors.Is(err, product.ErrNeedsDiagram) {
		t.Errorf("the law of a sum: %v", err)
	}
	two := reactions(t, "a = 5000, b, c = 1, d", "a -> b; b -> a; c -> d; d -> c", "rate 1")
	if _, err := product.NewNetwork(t.Context(), two, nil); !errors.Is(err, product.ErrNeedsDiagram) {
		t.Errorf("two networks: %v", err)
	}
}
