package text

import (
	"encoding/json"
	"os/exec"
	"strings"
	"testing"
)

var awkward = []string{"", "a b", "N=1..20", "it's", `$HOME;\*"`, "`x`", "~", "=x", "#", "{a,b}", "!!", "é", "a\nb'\\1!", "\u202e\x1b\x7f\u009b\U000e0041"}

func TestAShellReadsACommandBack(t *testing.T) {
	bash, err := exec.LookPath("bash")
	if err != nil {
		t.Skip(err)
	}
	line := Command(append([]string{"printf", `%s\0`}, awkward...)...)
	got, err := exec.CommandContext(t.Context(), bash, "-c", line).Output()
	if want := strings.Join(awkward, "\x00") + "\x00"; err != nil || string(got) != want || Line(line) != line {
		t.Errorf("%q gives %q, %v", line, got, err)
	}
}

func TestJSONKeepsItsValue(t *testing.T) {
	for _, s := range awkward {
		encoded, _ := json.Marshal(s)
		var back string
		safe := JSON(encoded)
		if err := json.Unmarshal(safe, &back); err != nil || back != s || Line(string(safe)) != string(safe) {
			t.Errorf("%q becomes %q: %v", s, safe, err)
		}
	}
}

func TestCell(t *testing.T) {
	for name, want := range map[string]string{
		"a-b": "a-b", "a;b": "a;b", "می\u200cرود": "می\u200cرود", "=1": "'=1", " =1": "' =1", "\t=1": `'\t=1`, "'a": "''a", "＠a": "'＠a",
		"a; =1;-2": "a;' =1;'-2", "a\n=1": `a\n=1`,
	} {
		if got := Cell(name); got != want {
			t.Errorf("%q becomes %q, not %q", name, got, want)
		}
	}
}
