package releasetest

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

// flag is a flag as --help lists it.
type flag struct {
	shorthand string
	value     string // its type, such as N, FILE or table|csv|json; empty for a switch
}

var (
	flagLine    = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)(?: (\S+))?  `)
	commandList = regexp.MustCompile(`(?m)^[\w ]*Commands:\n(?:  .*\n)+`)
	commandLine = regexp.MustCompile(`(?m)^  (\S+)`)
)

// flagsIn returns the flags of a help text, by name.
func flagsIn(help string) map[string]flag {
	flags := map[string]flag{}
	for _, match := range flagLine.FindAllStringSubmatch(help, -1) {
		flags[match[2]] = flag{shorthand: match[1], value: match[3]}
	}
	return flags
}

// helpTexts returns the help of every command, by its words, such as "bench ring". Those of the
// root are empty.
func (p program) helpTexts(t *testing.T) map[string]string {
	t.Helper()
	texts := map[string]string{}
	for queue := []string{""}; len(queue) > 0; queue = queue[1:] {
		help := p.prints(t, queue[0]+" --help")
		texts[queue[0]] = help
		lists := strings.Join(commandList.FindAllString(help, -1), "")
		for _, match := range commandLine.FindAllStringSubmatch(lists, -1) {
			queue = append(queue, strings.TrimSpace(queue[0]+" "+match[1]))
		}
	}
	return texts
}

// takesAllOf says whether a flag has the type of an older one. A choice may gain alternatives.
func (f flag) takesAllOf(older flag) bool {
	choices := strings.Split(f.value, "|")
	for _, choice := range strings.Split(older.value, "|") {
		if !slices.Contains(choices, choice) {
			return false
		}
	}
	return true
}

func TestCommandsAndFlagsRemain(t *testing.T) {
	needRelease(t)
	released, now := release.helpTexts(t), present.helpTexts(t)
	if got := flagsIn(released["bench ring"])["--samples"]; got != (flag{"-n", "N"}) {
		t.Fatalf("the release's help is misread: --samples of bench ring comes out as %v", got)
	}
	for command, help := range released {
		if now[command] == "" {
			t.Errorf("the command %s is gone", command)
			continue
		}
		flags := flagsIn(now[command])
		for name, old := range flagsIn(help) {
			f, found := flags[name]
			switch {
			case !found:
				t.Errorf("%s %s is gone", command, name)
			case old.shorthand != "" && f.shorthand != old.shorthand:
				t.Errorf("%s %s has lost its shorthand %s", command, name, old.shorthand)
			case !f.takesAllOf(old):
				t.Errorf("%s %s took %q, and now takes %q", command, name, old.value, f.value)
			}
		}
	}
}
