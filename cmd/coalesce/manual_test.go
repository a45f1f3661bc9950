package main

// The manual as it stands on the page: its links, models and code.

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"

	"github.com/coalesce-spn/coalesce"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

const repository = "../.."

type page struct {
	name           string // from the repository's root, with slashes
	links, anchors []string
	blocks         []block
}

type block struct {
	where string   // page and line
	tags  []string // the words after the opening fence
	text  string
}

func (b block) is(tag string) bool { return slices.Contains(b.tags, tag) }

func manual(t *testing.T) []page {
	t.Helper()
	pages := []page{readPage(t, "README.md")}
	testnet.Must(t, fs.WalkDir(os.DirFS(repository), "docs", func(name string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(name, ".md") {
			pages = append(pages, readPage(t, name))
		}
		return err
	}))
	return pages
}

// notInAnchor is what GitHub drops from a heading.
var notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)

func readPage(t *testing.T, name string) page {
	t.Helper()
	source, err := os.ReadFile(filepath.Join(repository, name))
	testnet.Must(t, err)
	p := page{name: name}
	document := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source))
	testnet.Must(t, ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		switch node := node.(type) {
		case *ast.Link:
			p.links = append(p.links, string(node.Destination))
		case *ast.Image:
			p.links = append(p.links, string(node.Destination))
		case *ast.Heading:
			words := notInAnchor.ReplaceAllString(strings.ToLower(string(node.Lines().Value(source))), "")
			p.anchors = append(p.anchors, strings.ReplaceAll(words, " ", "-"))
		case *ast.FencedCodeBlock:
			line := strings.Count(string(source[:node.Lines().At(0).Start]), "\n")
			b := block{where: fmt.Sprintf("%s:%d", name, line), text: string(node.Lines().Value(source))}
			if node.Info != nil {
				b.tags = strings.Fields(string(node.Info.Value(source)))
			}
			p.blocks = append(p.blocks, b)
		}
		return ast.WalkContinue, nil
	}))
	return p
}

func TestManualLinks(t *testing.T) {
	pages, linked := manual(t), map[string]bool{"README.md": true}
	for _, p := range pages {
		for _, link := range p.links {
			address, err := url.Parse(link)
			if testnet.Must(t, err); address.IsAbs() {
				continue
			}
			target := p.name
			if address.Path != "" {
				target = filepath.ToSlash(filepath.Join(filepath.Dir(p.name), address.Path))
				linked[target] = true
			}
			if _, err := os.Stat(filepath.Join(repository, target)); err != nil {
				t.Errorf("%s links to %s, which is no file", p.name, link)
			} else if address.Fragment != "" && !slices.Contains(readPage(t, target).anchors, address.Fragment) {
				t.Errorf("%s links to %s, which is no heading", p.name, link)
			}
		}
	}
	for _, p := range pages {
		if !linked[p.name] {
			t.Errorf("no page links to %s", p.name)
		}
	}
}

// eachBlock checks the blocks of one kind, of which there must be some.
func eachBlock(t *testing.T, wanted func(block) bool, check func(*testing.T, block)) {
	t.Helper()
	found := false
	for _, p := range manual(t) {
		for _, b := range p.blocks {
			if wanted(b) {
				found = true
				t.Run(b.where, func(t *testing.T) { check(t, b) })
			}
		}
	}
	if !found {
		t.Error("the manual has no such block")
	}
}

var spnStatement = regexp.MustCompile(`(?m)^\s*(param|place|transition|piece) `)

func TestManualModels(t *testing.T) {
	isModel := func(b block) bool {
		return b.is("spn") || b.is("andl") || b.is("tina") || len(b.tags) == 0 && !isTranscript(b) && spnStatement.MatchString(b.text)
	}
	eachBlock(t, isModel, func(t *testing.T, b block) {
		var options coalesce.LoadOptions
		if b.is("andl") {
			options.ValueSet = strings.Join(b.tags[1:], "")
		}
		if _, err := coalesce.Read(b.where, strings.NewReader(b.text), options); heapIn(err) == nil {
			testnet.Must(t, err)
		}
	})
}

func TestManualCommandLinesParse(t *testing.T) {
	eachBlock(t, func(b block) bool { return b.is("sh") }, func(t *testing.T, b block) { checkUsage(t, b.text) })
}

// Go in the manual is quoted from the examples, which go test compiles and runs.
func TestManualGoIsFromExamples(t *testing.T) {
	squeeze := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	var examples string
	files, err := filepath.Glob(filepath.Join(repository, "example*_test.go"))
	for _, file := range files {
		code, readErr := os.ReadFile(file)
		examples, err = examples+squeeze(string(code)), errors.Join(err, readErr)
	}
	testnet.Must(t, err)
	eachBlock(t, func(b block) bool { return b.is("go") }, func(t *testing.T, b block) {
		if !strings.Contains(examples, squeeze(b.text)) {
			t.Errorf("none of %v has\n%s", files, b.text)
		}
	})
}
