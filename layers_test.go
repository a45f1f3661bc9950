package coalesce_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// The rules of the layout that the compiler cannot check.

const module = "github.com/coalesce-spn/coalesce"

func TestNothingInternalImportsTheRootPackage(t *testing.T) {
	listing, err := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./internal/...").Output()
	testnet.Must(t, err)
	for line := range strings.Lines(string(listing)) {
		if paths := strings.Fields(line); slices.Contains(paths, module) {
			t.Errorf("%s depends on the root package", paths[0])
		}
	}
}

// A public type may be defined as an internal one, since that brings no method along.
func TestNoPublicSignatureNamesAnInternalType(t *testing.T) {
	for _, folder := range []string{".", "mdd", "mxd", "saturation", "update", "coupling", "bench", "models", "petri", "heaps"} {
		names, err := filepath.Glob(filepath.Join(folder, "*.go"))
		testnet.Must(t, err)
		for _, name := range slices.DeleteFunc(names, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
			file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
			testnet.Must(t, err)
			for _, leak := range leaks(file) {
				t.Errorf("%s exports something of the type %s", name, leak)
			}
		}
	}
}

// leaks lists the internal types in a file's exported functions and fields.
func leaks(file *ast.File) (found []string) {
	internal := map[string]bool{}
	for _, spec := range file.Imports {
		if imported := strings.Trim(spec.Path.Value, `"`); strings.Contains(imported, "/internal/") {
			internal[path.Base(imported)] = true
		}
	}
	note := func(node ast.Node) {
		for inner := range ast.Preorder(node) {
			if selector, ok := inner.(*ast.SelectorExpr); ok && internal[fmt.Sprint(selector.X)] {
				found = append(found, fmt.Sprint(selector.X, ".", selector.Sel))
			}
		}
	}
	ast.FileExports(file)
	for node := range ast.Preorder(file) {
		switch node := node.(type) {
		case *ast.FuncDecl:
			if node.Recv == nil || ast.IsExported(strings.TrimPrefix(types.ExprString(node.Recv.List[0].Type), "*")) {
				note(node.Type)
			}
		case *ast.TypeSpec:
			if _, defined := node.Type.(*ast.SelectorExpr); !defined || node.Assign.IsValid() {
				note(node.Type)
			}
		}
	}
	return found
}
