package main

// The manual's transcripts: blocks of "$ command" lines, each followed by all that it prints.

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/coalesce-spn/coalesce/internal/testnet"
)

func isTranscript(b block) bool { return strings.HasPrefix(b.text, "$ ") && !b.is("norun") }

// The transcripts of a page run in order, in a folder of their own that has the examples.
func TestManualTranscripts(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no shell")
	}
	for _, p := range manual(t) {
		if !slices.ContainsFunc(p.blocks, isTranscript) {
			continue
		}
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			testnet.Must(t, os.CopyFS(filepath.Join(folder, "examples"), os.DirFS(filepath.Join(repository, "examples"))))
			for _, b := range p.blocks {
				if isTranscript(b) && (!b.is("slow") || os.Getenv("COALESCE_SLOW") != "") {
					runTranscript(t, b, folder)
				}
			}
		})
	}
}

var commandLine = regexp.MustCompile(`\A(?:.*\\\n)*.*\n`)

// showsError tells whether a command is meant to fail.
func showsError(output string) bool {
	return strings.Count("\n"+output, "\ncoalesce: ") > strings.Count("\n"+output, "\ncoalesce: note: ")
}

func runTranscript(t *testing.T, b block, folder string) {
	t.Helper()
	for _, step := range regexp.MustCompile(`(?m)^\$ `).Split(b.text, -1)[1:] {
		line := commandLine.FindString(step)
		want := step[len(line):]
		shell := exec.CommandContext(t.Context(), "sh", "-c", line)
		if shell.Dir = folder; strings.HasPrefix(line, "go ") {
			shell.Dir = repository
		}
		got, err := shell.CombinedOutput()
		if (err != nil) != showsError(want) || !shows(want, string(got)) {
			t.Errorf("%s: the page differs (%v) from\n$ %s%s", b.where, err, line, got)
		}
	}
}

// shows reports whether the page has the output. A line "..." stands for any lines.
func shows(onPage, output string) bool {
	pattern := `\A`
	for line := range strings.Lines(strings.TrimRight(onPage, "\n")) {
		if line = strings.TrimRight(line, " \n"); line == "..." {
			pattern += `(?:.*\n)*`
		} else {
			pattern += regexp.QuoteMeta(line) + ` *\n`
		}
	}
	return regexp.MustCompile(pattern + `\z`).MatchString(output)
}

func TestManualOutputIsComparedWhole(t *testing.T) {
	for onPage, want := range map[string]bool{
		"a\n1.5\nc\n": true, "a\n...\n": true, "...\nc\n\n": true, "a\n...\nc\n": true,
		"": false, "a\n": false, "a\nc\n": false, "a\n1.\nc\n": false, "...\n.5\n...\n": false, "c\n...\na\n": false,
	} {
		if shows(onPage, "a\n1.5\nc\n") != want {
			t.Errorf("%q: want %t", onPage, want)
		}
	}
}
