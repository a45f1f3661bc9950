package releasetest

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

// node is a value somewhere in a JSON document.
type node struct {
	path string // such as .sweep[#2].mean_tokens.Queue[0].value, where # marks the index of an array
	kind string // object, array, string, number, boolean or null
	text string // the value, unless it is an object or an array
}

// nodes lists every value of a JSON document, each before those that it holds. Since tests then
// need no struct, they see keys of which they know nothing.
func nodes(t *testing.T, document string) []node {
	t.Helper()
	if !json.Valid([]byte(document)) {
		t.Fatalf("not JSON:\n%.500s", document)
	}
	decoder := json.NewDecoder(strings.NewReader(document))
	decoder.UseNumber()
	next := func() json.Token {
		token, err := decoder.Token()
		must(t, err)
		return token
	}

	var all []node
	var visit func(path string)
	visit = func(path string) {
		token := next()
		switch token {
		case json.Delim('{'):
			all = append(all, node{path: path, kind: "object"})
			for decoder.More() {
				visit(fmt.Sprintf("%s.%s", path, next()))
			}
			next()
		case json.Delim('['):
			all = append(all, node{path: path, kind: "array"})
			for i := 0; decoder.More(); i++ {
				visit(fmt.Sprintf("%s[#%d]", path, i))
			}
			next()
		default:
			all = append(all, node{path, scalarKind(token), fmt.Sprint(token)})
		}
	}
	visit("")
	return all
}

func scalarKind(token json.Token) string {
	switch token.(type) {
	case string:
		return "string"
	case json.Number:
		return "number"
	case bool:
		return "boolean"
	}
	return "null"
}

// decode reads a JSON document into a T.
func decode[T any](t *testing.T, document string) T {
	t.Helper()
	var value T
	if err := json.Unmarshal([]byte(document), &value); err != nil {
		t.Fatalf("%v in\n%.500s", err, document)
	}
	return value
}
