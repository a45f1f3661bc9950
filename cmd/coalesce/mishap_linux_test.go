package main

// Real processes, signals and devices.

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/output"
	"github.com/coalesce-spn/coalesce/cmd/coalesce/internal/saved"
	"github.com/coalesce-spn/coalesce/internal/testnet"
)

// startUntil starts a command line, and returns once a condition holds.
func startUntil(t *testing.T, line string, ready func() bool) *exec.Cmd {
	t.Helper()
	process := exec.CommandContext(t.Context(), "coalesce", strings.Fields(line)...)
	testnet.Must(t, process.Start())
	waitUntil(t, ready)
	return process
}

func waitUntil(t *testing.T, ready func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !ready(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the run makes no progress")
		}
	}
}

func sizeOf(pattern string) (size int64) {
	paths, _ := filepath.Glob(pattern)
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			size += info.Size()
		}
	}
	return size
}

func TestARunThatIsStoppedAgainAndAgainEndsAsAnUnbrokenOne(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "sample phil:20 -n 1500 --engine mdd"
	put(t, "beside.csv", "an older result\n")
	for _, file := range []string{"s.json", "beside.csv"} {
		again := ""
		for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT, syscall.SIGKILL} {
			before := sizeOf(file + "*")
			process := startUntil(t, line+" --workers 1 -o "+file+again, func() bool { return sizeOf(file+"*") > before+3000 })
			testnet.Must(t, process.Process.Signal(syscall.SIGSTOP))
			if again == "" && file == "s.json" {
				second := execute(t.Context(), "", strings.Fields(line+" --resume -o "+file)...)
				if second.code != exitUsage || !strings.Contains(second.err, "another run is writing") {
					t.Errorf("a second run gives %v", second)
				}
			}
			_, _, again = process.Process.Signal(signal), process.Process.Signal(syscall.SIGCONT), " --resume"
			if process.Wait() == nil {
				t.Skip("the run finished before it could be stopped")
			}
		}
		if file == "beside.csv" && contents(t, file) != "an older result\n" {
			t.Error("the older result is gone")
		}
		resumes(t, "", line, file, succeed(t, "", line+" --format "+filepath.Ext(file)[1:]))
	}
}

// checkpointed returns the replications in a file or a note, or -1 if there is none yet.
func checkpointed(t *testing.T, path string) int {
	t.Helper()
	file, err := saved.Open(t.Context(), path)
	if err != nil {
		return -1
	}
	defer file.Close()
	if file.Size == 0 {
		return -1
	}
	d, err := file.Document()
	testnet.Must(t, err)
	return int(binary.BigEndian.Uint64(d.Checkpoint))
}

func TestAKilledEstimateGoesOnFromItsCheckpoint(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "estimate loop:3,4 --workers 1 --precision 0.00001% -n "
	places := map[string]string{"e.json": "e.json", "e.csv": output.NoteOf("e.csv")}
	var processes []*exec.Cmd
	for file := range places {
		processes = append(processes, startUntil(t, line+"1000000000 -o "+file, func() bool { return checkpointed(t, places[file]) >= 0 }))
	}
	// The processes sleep while a checkpoint falls due, so that few replications need repeating.
	for _, signal := range []syscall.Signal{syscall.SIGSTOP, syscall.SIGCONT} {
		for _, process := range processes {
			testnet.Must(t, process.Process.Signal(signal))
		}
		if signal == syscall.SIGSTOP {
			time.Sleep(2 * time.Second)
		}
	}
	waitUntil(t, func() bool { return checkpointed(t, "e.json") > 0 && checkpointed(t, places["e.csv"]) > 0 })
	for _, process := range processes {
		_, _ = process.Process.Kill(), process.Wait()
	}
	if contents(t, "e.csv") != "" || decode[answerResult](t, contents(t, "e.json")).Complete {
		t.Error("an unfinished estimate looks like a result")
	}
	for file, place := range places {
		killed := checkpointed(t, place)
		o := execute(t.Context(), "", strings.Fields(line+"1000000000 --timeout 100ms --resume -o "+file)...)
		made := checkpointed(t, place)
		if o.code != exitLimit || made < killed || made > killed && !strings.Contains(o.err, fmt.Sprint("resuming after ", killed)) {
			t.Fatalf("%d replications after %d: %v", made, killed, o)
		}
		unbroken := execute(t.Context(), "", strings.Fields(fmt.Sprint(line, max(made, 2), " --format json"))...).out
		type state struct{ Checkpoint []byte }
		if made >= 2 && !bytes.Equal(decode[state](t, contents(t, place)).Checkpoint, decode[state](t, unbroken).Checkpoint) {
			t.Errorf("%s differs from an unbroken run after %d replications", file, made)
		}
	}
}

func TestARunGoesOnAfterAFullDisk(t *testing.T) {
	t.Chdir(t.TempDir())
	for i, line := range []string{"sample phil:5 -n 300 --format json", "sample phil:5 -n 300 --format csv", "estimate phil:5 -n 9 --format json", "estimate phil:5 -n 9 --shard 0/1"} {
		file := fmt.Sprint("result", i)
		limited := exec.CommandContext(t.Context(), "sh", "-c", "ulimit -f 4; exec coalesce "+line+" -o "+file)
		if said, _ := limited.CombinedOutput(); limited.ProcessState.ExitCode() != exitFault || !bytes.Contains(said, []byte("with --resume")) {
			t.Errorf("%s: %v: %s", line, limited.ProcessState, said)
		}
		resumes(t, "", line, file, succeed(t, "", line))
	}
	for _, line := range []string{"sample phil:5", "estimate phil:5 -n 2", "merge result3"} {
		if o := execute(t.Context(), "", strings.Fields(line+" -o /dev/full")...); o.code != exitFault || !strings.Contains(o.err, "no space") {
			t.Errorf("%s: %v", line, o)
		}
	}
	refused(t, "", "sample phil:5 --resume -o /dev/full", "not a regular file")
}

var liveHeap = regexp.MustCompile(`->(\d+) MB`)

// Each run's results would take 15 MB or more if they were kept.
func TestMemoryDoesNotGrowWithN(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "wide.spn", swing+"\nfor i in 1..500 {\nplace Idle[i]\n}")
	for _, line := range []string{
		"sample wide.spn -n 5000 --shard 0/1 -o s.json", "merge s.json -o all.json", "sample wide.spn -n 5001 --resume -o all.json",
		"estimate wide.spn -n 1500 --shard 0/1 -o e.json", "merge e.json", "estimate wide.spn -n 1500 -o e.csv",
	} {
		process := exec.CommandContext(t.Context(), "coalesce", strings.Fields(line)...)
		process.Env = append(os.Environ(), "GODEBUG=gctrace=1,gcstoptheworld=1", "GOMAXPROCS=2", "GOGC=100")
		var trace strings.Builder
		process.Stderr = &trace
		testnet.Must(t, process.Run())
		for _, match := range liveHeap.FindAllStringSubmatch(trace.String(), -1) {
			if live, _ := strconv.Atoi(match[1]); live > 7 {
				t.Fatalf("%s holds %d MB", line, live)
			}
		}
	}
}
