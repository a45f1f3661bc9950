package releasetest

import (
	"io"
	"os"
	"testing"
)

// exitCodes lists command lines by their exit code. Those that succeed have the flags and the
// spellings of values that no other test uses, and the flags that --help hides.
var exitCodes = map[int][]string{
	0: {
		"--version",
		"help estimate",
		"completion bash --no-descriptions",
		"check faulty/deadlock.spn",
		"check examples/service.PNPRO --set N=3 --timeout 1h30m --memory 500MB --max-tokens 1000",
		"sample phil:3 --engine auto --workers 2 --max-steps 100000 --trace $OUT/trace.svg",
		"estimate examples/repair.spn -n 4 --confidence 0.9 --rates rates.csv --set Lifetime=30..40:10",
		"estimate examples/repair.spn --precision 20% --precise Working",
		"solve examples/repair.spn --engine numerical --workers 2",
		"bounds examples/repair.spn --max-tokens 10 --only fail --assume live --assume stable --assume resume",
		"report examples/repair.spn -n 4 -o $OUT/report.html",
		"convert phil:3 --to dot",
		"convert phil:3 --format pnml",
		"convert phil:3 -o $OUT/net.gv",
		"bench ring -n 1 --tokens 1,2 --plot $OUT/ring.svg",
	},
	2: {
		"no-such-command",
		"sample",
		"sample phil:3 --no-such-flag",
		"sample phil:3 -n -1",
		"sample phil:3 --engine no-such-engine",
		"sample phil:3 --resume",
		"sample missing.spn",
		"solve faulty/unreadable.spn",
		"estimate phil:3 --measure m=NoSuchPlace",
		"merge rates.csv",
	},
	3: {
		"sample faulty/deadlock.spn",
		"estimate faulty/reducible.spn",
		"solve faulty/deadlock.spn",
		"modes faulty/deadlock.spn",
		"sample faulty/unbounded.spn --engine mdd",
		"sample phil:3 --engine blocking",
		"sample delays.spn --engine mdd",
	},
	4: {
		"sample bimodal:30 --engine mdd --max-steps 1000",
		"sample bimodal:2000 --engine mdd --timeout 50ms",
		"check loop:10,100 --memory 100kB",
		"estimate examples/repair.spn --precision 0.0001% -n 4",
	},
}

func TestExitCodesRemain(t *testing.T) {
	needRelease(t)
	for code, lines := range exitCodes {
		for _, line := range lines {
			inParallel(t, line, func(t *testing.T) { bothExit(t, code, line) })
		}
	}
}

func TestAFullDiskStillExits1(t *testing.T) {
	needRelease(t)
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip("this system has no /dev/full")
	}
	for _, p := range []program{release, present} {
		full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
		must(t, err)
		command := p.command(t, "", "sample phil:3")
		command.Stdout = full
		must(t, command.Start())
		must(t, full.Close())
		if code := wait(t, command); code != 1 {
			t.Errorf("%s exits %d", p.name, code)
		}
	}
}

func TestAStoppedRunKeepsItsExitCode(t *testing.T) {
	needRelease(t)
	const interrupted, closedPipe = 130, 141
	for _, p := range []program{release, present} {
		for _, want := range []int{interrupted, closedPipe} {
			command := p.command(t, "", "sample phil:3 -n 1000000000 --workers 1")
			stdout, err := command.StdoutPipe()
			must(t, err)
			must(t, command.Start())
			_, err = stdout.Read(make([]byte, 1)) // once it prints, it handles signals
			must(t, err)
			if want == interrupted {
				must(t, command.Process.Signal(os.Interrupt))
				_, err = io.Copy(io.Discard, stdout)
			} else {
				err = stdout.Close()
			}
			must(t, err)
			if code := wait(t, command); code != want {
				t.Errorf("%s exits %d, not %d", p.name, code, want)
			}
		}
	}
}
