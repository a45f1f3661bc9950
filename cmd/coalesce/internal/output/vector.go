package output

import (
	"bufio"
	"context"
	"io"
	"iter"
	"slices"
	"strconv"

	"github.com/coalesce-spn/coalesce/petri"
)

// WriteVector writes markings with their probabilities, as CSV. It stops if ctx ends.
func WriteVector(ctx context.Context, w io.Writer, net *petri.Net, vector iter.Seq2[[]int, float64]) error {
	var places []string
	for _, p := range net.Places {
		places = append(places, p.Name)
	}
	heading := "probability"
	for slices.Contains(places, heading) {
		heading += "_"
	}
	out, line := bufio.NewWriter(w), []byte(csvHeader(places, heading))
	for marking, probability := range vector {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		line = strconv.AppendFloat(line, probability, 'g', -1, 64)
		for _, tokens := range marking {
			line = appendInt(append(line, ','), tokens)
		}
		if _, err := out.Write(append(line, '\n')); err != nil {
			return err
		}
		line = line[:0]
	}
	return out.Flush()
}
