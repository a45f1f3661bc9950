package main

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

// completions returns what is offered for the last argument, and whether files are too.
func completions(t *testing.T, args ...string) (words []string, files bool) {
	t.Helper()
	lines := strings.Split(strings.TrimSpace(execute(t.Context(), "", append([]string{"__completeNoDesc"}, args...)...).out), "\n")
	return lines[:len(lines)-1], lines[len(lines)-1] == ":0"
}

var listedCommand = regexp.MustCompile(`(?m)^  ([a-z]+) `)

// helps returns the help of a command and of all below it, by their words.
func helps(t *testing.T, command string) map[string]string {
	t.Helper()
	all := map[string]string{command: succeed(t, "", command+" --help")}
	_, list, _ := strings.Cut(all[command], "Available Commands:\n")
	list, _, _ = strings.Cut(list, "\n\n")
	for _, match := range listedCommand.FindAllStringSubmatch(list, -1) {
		for words, help := range helps(t, strings.TrimSpace(command+" "+match[1])) {
			all[words] = help
		}
	}
	return all
}

var (
	invocation = regexp.MustCompile(`(?m)(?:^\s*|[|(] ?)coalesce ((?:'[^'\n]*'|"[^"\n]*"|[^|>#)&;\\\n])*)`)
	shellWord  = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|\S)+`)
)

// checkUsage fails unless each use of coalesce in a piece of shell has a command and flags that exist.
func checkUsage(t *testing.T, shell string) {
	t.Helper()
	for _, match := range invocation.FindAllStringSubmatch(shell, -1) {
		args := shellWord.FindAllString(match[1], -1)
		for i, arg := range args {
			args[i] = strings.NewReplacer(`'`, "", `"`, "").Replace(arg)
		}
		if o := execute(t.Context(), "", append(args, "--help")...); o.code != exitDone {
			t.Errorf("coalesce %s: %s", match[1], o.err)
		}
	}
}

func TestEveryCommandHasAnExampleThatParses(t *testing.T) {
	all := helps(t, "")
	if all["bench ring"] == "" {
		t.Fatalf("found only %d commands", len(all))
	}
	for command, help := range all {
		_, examples, _ := strings.Cut(help, "\nExamples:\n")
		if examples, _, _ = strings.Cut(examples, "\n\n"); !strings.Contains(examples, "coalesce "+command) {
			t.Errorf("%q has no example", command)
		}
		checkUsage(t, examples)
	}
}

var flagWithValue = regexp.MustCompile(`(?m)^ +(?:-\w, )?(--[\w-]+) (\S+)  `)

func TestNoFlagCompletesToWhatItRefuses(t *testing.T) {
	const model = "param N = 1\nplace A = N, B\ntransition t: A -> B rate 1\ntransition u: B -> A rate 1"
	t.Chdir(t.TempDir())
	succeed(t, model, "convert - -o ring.spn")
	for command, help := range helps(t, "") {
		line := strings.Fields(command)
		takesModel := strings.Contains(help, command+" MODEL")
		if takesModel {
			line = append(line, "ring.spn")
		}
		for _, match := range flagWithValue.FindAllStringSubmatch(help, -1) {
			flag, value := match[1], match[2]
			words, files := completions(t, append(line, flag, "")...)
			if files != (value == "FILE" || value == "PATH") {
				t.Errorf("%s %s takes %s, and offers files: %t", command, flag, value, files)
			}
			for _, word := range words {
				if strings.HasSuffix(word, "=") {
					word += "2"
				}
				args := slices.Concat(line, []string{flag, word})
				if command == "estimate" {
					args = append(args, "-n", "2", "--precision", "99%")
				}
				if !takesModel || flag == "--shard" { // these need more than a model to run
					args = append(args, "--help")
				}
				if o := execute(t.Context(), "", args...); o.code == exitUsage || o.code == exitNotApplicable {
					t.Errorf("%v: %s", args, o.err)
				}
			}
		}
	}
}
