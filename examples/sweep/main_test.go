package main

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"flag"
	"image/png"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
	"github.com/onebit-mimo/onebit/sim"
)

// The test binary stands in for sweep when asked, so that tests can signal it.
func TestMain(m *testing.M) {
	if os.Getenv("RUN_AS_SWEEP") != "" {
		main()
		return
	}
	unused := make([]byte, 32<<20) // With this in the tiny heap of the studies, the collector runs far less often.
	m.Run()
	runtime.KeepAlive(unused)
}

var fixtures = Must(filepath.Abs("../../channel/chanfile/testdata"))

// sweep runs a small study, with flags that may override its size.
func sweep(t *testing.T, args string) (string, error) {
	t.Helper()
	if !strings.Contains(args, "-merge") && !strings.Contains(args, "-show") && !strings.Contains(args, "-file") {
		args = "-antennas 4 -users 2 -channels 8 -vectors 20 -snr 0,10 " + args
	}
	var out bytes.Buffer
	err := run(t.Context(), strings.Fields(args), &out, io.Discard)
	return out.String(), err
}

// scratch moves to an empty folder that holds a copy of the channel files.
func scratch(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.CopyFS("fixtures", os.DirFS(fixtures)))
}

func TestFlagsAsPeopleTypeThem(t *testing.T) {
	want := Must(sweep(t, "-snr -5,0,5 -receivers none,greedy -constellation 16qam -channels 10 -normalize"))
	for _, args := range []string{
		"--SNR -5, 0, 5 -Receivers None, GREEDY -constellation 16-QAM -channels 1e1 -normalize TRUE",
		"-snr=-5 : 5 : 5 -receivers=none greedy -constellation=16_Qam -channels=10 -normalize",
		"–snr –5:5:5 —receivers none,greedy −constellation 16qam -channels 10 -normalize",
		"-snr [−5dB 0dB; 5 dB] -normalize -receivers none,,greedy, -constellation 16qam -channels 10",
	} {
		require.Equal(t, want, Must(sweep(t, args)), args)
	}
	require.Equal(t, []float64{0.3, 0.2, 0.1, 0, 7}, Must(cli.Ranges(cli.Decibels)("0.3:-0.1:0,7")))

	require.Equal(t, Must(sweep(t, "-snr 0,1,2 -width 0.07")), Must(sweep(t, "-snr 0:2 -width 7%")))

	help, err := sweep(t, "-H")
	require.ErrorIs(t, err, flag.ErrHelp)
	require.Contains(t, help, "first:step:last")
	defaults := Must(parseFlags(nil, io.Discard))
	require.Len(t, Must(defaults.study(io.Discard, io.Discard)).Receivers, 6)
	require.Len(t, defaults.base.SNR, 9)
}

func TestEveryChoiceChangesTheResult(t *testing.T) {
	scratch(t)
	require.NoError(t, os.WriteFile("net.txt", []byte("onebit-network 1\nantennas 4\ncomparators 1\n0 1\n"), 0o600))
	seen := map[string]string{}
	for _, args := range []string{
		"", "-seed 2", "-comparators 3", "-disjoint", "-reach 1", "-passes 4", "-network net.txt", "-receivers adc2,adc3",
		"-detectors ep", "-detectors zf", "-detectors mf", "-detectors unaware-zf", "-detectors unaware-mmse", "-detectors map -receivers none",
		"-constellation bpsk", "-constellation 64qam", "-model rician", "-model kronecker", "-model pathloss",
		"-knowledge estimated", "-knowledge estimated -plain", "-knowledge estimated -slots 5", "-knowledge outdated", "-knowledge tracked",
		"-metric mse", "-metric mse -estimators ep", "-metric mse -estimators ls", "-metric mse -knowledge tracked -blocks 3 -lambda 0.9",
		"-detectors list", "-detectors joint", "-offset 30%", "-offset 0.3 -unaware", "-input-noise 0.3", "-flips 0.05", "-stuck 2",
		"-code-rate 0.8", "-code-rate 4/5 -metric coded-ber", "-code-rate 0.8 -detectors ep -turbo 1,3", "-metric llr-rate", "-receivers adc -bits 4", "-constellation 256qam",
		"-metric rate", "-metric rate -knowledge estimated", "-metric rate -knowledge outdated",
		"-carrier 1%", "-phase-noise 0.1", "-ageing 0.01", "-interferers 1", "-interferers 1 -interferer-gain -3", "-interferers 1 -unaware", "-inverted 1",
		"-knowledge estimated -pilots zadoff-chu", "-detectors joint-board -offset 30%", "-detectors joint-wary",
		"-detectors joint -carrier 1%", "-detectors joint -carrier 1% -unaware",
		"-taps 2 -detectors joint -vectors 3", "-taps 2 -carrier 2% -vectors 3", "-taps 2 -carrier 600Hz -spacing 15 -vectors 3",
	} {
		out, err := sweep(t, args)
		require.NoError(t, err, args)
		_, table, _ := strings.Cut(out, "\n")
		require.NotContains(t, seen, table, args)
		seen[table] = args
	}
}

func TestTheTableSaysWhatWasRun(t *testing.T) {
	require.Contains(t, Must(sweep(t, "-receivers none -detectors ep -knowledge estimated -estimators ls")), "none/ls+ep")
	require.Contains(t, Must(sweep(t, "-errors 1e6")), "* ran to the cap")
	require.NotContains(t, Must(sweep(t, "-receivers none -errors 1 -channels 100")), "*")

	scratch(t)
	const file = "-file fixtures/complex_v7.mat -users 2 -snr -10 -receivers none "
	require.Contains(t, Must(sweep(t, file+"-errors 100")), "* ran to the cap") // with errors enough, on two channels
	require.Contains(t, Must(sweep(t, file+"-metric rate -channels 3000")), "channels: 3000 (2 distinct)")
}

func TestErrorsSayWhatIsWrong(t *testing.T) {
	scratch(t)
	Must(sweep(t, "-result r.json"))
	require.NoError(t, os.WriteFile("w.txt", []byte("onebit-network 1\nantennas 4\ncomparators 0\n"), 0o600))
	for args, says := range map[string]string{
		"-snr 0:0:5":                          "does not get from first to last",
		"-snr 0:20:5":                         "the order is first:step:last",
		"-width 20":                           "such as 0.2",
		"-csv h.mat":                          "name of a CSV file",
		"-receivers adc2 -detectors ep":       "needs a 1-bit receiver",
		"-offset 0,05":                        "a point for decimals",
		"-plot a.png -size 1x1":               "1.5 to 50 inches",
		"-plot a.png -ylim 0,1":               "must be above 0",
		"-plot a.png -dpi 1e6":                "want 10 to 2400",
		"-title a":                            "needs -plot",
		"-show":                               "the names of result files",
		"-show r.json -seed 2":                "does not go with -show",
		"-metric rate -x ebn0":                "needs an error rate",
		"-user-powers 0":                      "-user-powers has",
		"-snr ten":                            `"ten" is not a finite number`,
		"-receivers best":                     "not one of none, random",
		"-bogus":                              "not defined: -bogus",
		"-csv":                                "needs an argument",
		"-seed 1 extra":                       `unexpected argument "extra"`,
		"-comparators 29":                     "at most 28",
		"-antennas 5000":                      "limit is 1024",
		"-unaware":                            "needs -offset",
		"-unaware -carrier 1%":                "a drift with a joint detector",
		"-flips 50%":                          "-flips is 0.5",
		"-detectors joint -knowledge perfect": "under estimated knowledge",
		"-carrier 600Hz":                      "on a flat link",
		"-carrier -1%":                        "want no sign",
		"-tones 8 -detectors joint-wary":      "learns none",
		"-detectors joint -vectors 1e5":       "the limit is 65536",
		"-lambda 0,8":                         "with a point for decimals, such as 0.8",
		"-antennas 16x4":                      "-antennas 16 -users 4",
		"-seed 1 h.mat":                       "give -file h.mat",
		"-normalize=file":                     "needs -file",
		"-lambda 0.5":                         "needs -knowledge outdated",
		"-shard 4/4 -result x":                "want 0 to 3",
		"-plot a.jpg":                         ".png, .svg, .pdf or .eps",
		"-csv no/such/a.csv":                  "cannot write",
		"-csv r.json":                         "is a result file",
		"-csv w.txt":                          "w.txt is a network file",
		"-seed 2 -result r.json":              "seed is '1', not '2'",
		"-merge r.json r.json":                "repeats",
		"-file fixtures/several.mat":          "uplink (3x4x2), downlink",
		"-file fixtures/real.mat -users 5":    "the 4 that the channel has",
		"-result new.json -csv ./new.json":    "would be overwritten",
	} {
		require.ErrorContains(t, Err(sweep(t, args)), says, args)
	}
}

func TestFilesInAndOut(t *testing.T) {
	scratch(t)
	out := Must(sweep(t, "-file fixtures/complex_v7.mat -users 1 -snr 0,60 -csv a.csv -plot a.PNG"))
	require.Contains(t, out, "H: 3 antennas x 4 users x 2 realizations")
	require.Contains(t, out, "0 in 4e+03 bits") // and yet it is drawn
	Must(png.Decode(bytes.NewReader(Must(os.ReadFile("a.PNG")))))
	require.Len(t, Must(csv.NewReader(bytes.NewReader(Must(os.ReadFile("a.csv")))).ReadAll()), 1+6*2)

	for _, shard := range []string{"0", "1"} {
		Must(sweep(t, "-file fixtures/complex_F_big_c8.npy -users 1 -snr 0,60 -shard "+shard+"/2 -result "+shard+".json"))
	}
	Must(sweep(t, "-merge 1.json 0.json -csv b.csv"))
	require.Equal(t, Must(os.ReadFile("a.csv")), Must(os.ReadFile("b.csv")))

	const name = `</text><script>a & "b"</script>`
	study := sim.Study{Antennas: 1, Users: 1, SNR: []float64{200}, Channels: 1, Vectors: 1, Receivers: []sim.Receiver{{Name: name, Unquantized: true}}}
	Must(sim.Run(t.Context(), study, sim.WithFile("own.json")))
	Must(sweep(t, "-merge own.json -plot a.svg"))
	var drawing struct {
		Text []string `xml:"g>text"`
	}
	require.NoError(t, xml.Unmarshal(Must(os.ReadFile("a.svg")), &drawing))
	require.Contains(t, drawing.Text, name)
}

func TestKilledRunsResumeToTheSameResult(t *testing.T) {
	Slow(t)
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("signals a process for some seconds")
	}
	t.Chdir(t.TempDir())
	command := func(more ...string) *exec.Cmd {
		args := append(strings.Fields("-antennas 8 -users 2 -snr 0,10 -receivers random -vectors 2000 -channels 12000"), more...)
		return program(t, args...)
	}
	done := func() int {
		if r, err := sim.Load("r.json"); err == nil {
			return r.Points()[0].Channels
		}
		require.NoFileExists(t, "r.json") // never half written
		return 0
	}

	var out bytes.Buffer
	cmd := command("-result", "r.json", "-workers", "1")
	cmd.Stdout, cmd.Stderr = &out, &out
	require.NoError(t, cmd.Start())
	for range 6000 {
		time.Sleep(5 * time.Millisecond)
		if done() > 0 {
			break
		}
	}
	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	require.EqualError(t, cmd.Wait(), "exit status 130")
	require.Regexp(t, `(?s)channels: \d+ so far.*run the same command to resume`, out.String())

	for rng, i := Rand(1), 0; i < 20; i++ {
		before, cmd := done(), command("-result", "r.json", "-workers", "1")
		require.NoError(t, cmd.Start())
		time.Sleep(time.Duration(rng.IntN(250)) * time.Millisecond)
		require.NoError(t, cmd.Process.Kill())
		_ = cmd.Wait() // killed, unless it had already finished
		require.GreaterOrEqual(t, done(), before)
	}
	t.Log("channels done across the kills:", done())
	require.NoError(t, command("-result", "r.json", "-workers", "7", "-csv", "resumed.csv").Run())
	require.NoError(t, command("-csv", "whole.csv").Run())
	require.Equal(t, Must(os.ReadFile("whole.csv")), Must(os.ReadFile("resumed.csv")))
}

func TestAnUnscaledFileGetsAWarning(t *testing.T) {
	scratch(t) // whose channels are far stronger than 1
	for args, warns := range map[string]bool{
		"-normalize=false -receivers adc2":                      true,
		"-normalize=false -receivers adc3 -knowledge outdated":  true,
		"-normalize=false -receivers none -knowledge estimated": true,
		"-normalize=false -receivers none -knowledge tracked":   true,
		"-normalize=false -receivers none -knowledge outdated":  false,
		"-receivers adc2 -knowledge estimated":                  false,
	} {
		var stderr bytes.Buffer
		require.NoError(t, run(t.Context(), strings.Fields("-file fixtures/complex_v7.mat -users 2 -snr 0 -vectors 5 "+args), io.Discard, &stderr))
		require.Equal(t, warns, strings.Contains(stderr.String(), "-normalize"), args)
	}
}

// program returns a command that runs sweep as a process.
func program(t *testing.T, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), Must(os.Executable()), args...)
	cmd.Env = append(os.Environ(), "RUN_AS_SWEEP=1")
	return cmd
}

func TestCSVGoesToStandardOutput(t *testing.T) {
	rows := Must(csv.NewReader(strings.NewReader(Must(sweep(t, "-receivers none -csv -")))).ReadAll())
	require.Len(t, rows, 3)
	if runtime.GOOS == "windows" {
		return
	}
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("all.log", []byte("earlier\n"), 0o600))
	log, cmd := Must(os.OpenFile("all.log", os.O_WRONLY|os.O_APPEND, 0)), program(t, strings.Fields("-receivers none -channels 2 -csv /dev/stdout")...)
	cmd.Stdout = log
	require.NoError(t, errors.Join(cmd.Run(), log.Close()))
	require.Regexp(t, `(?s)^earlier\nBER: .*\nmetric,antennas`, string(Must(os.ReadFile("all.log"))))
}

func TestFileFlagsReachTheReader(t *testing.T) {
	scratch(t)
	output := func(args string) (stdout, stderr string) {
		var out, notes bytes.Buffer
		require.NoError(t, run(t.Context(), strings.Fields("-receivers none -snr 0 -vectors 50 -file fixtures/"+args), &out, &notes))
		return out.String(), notes.String()
	}
	table := func(args string) string {
		out, _ := output(args)
		_, rest, _ := strings.Cut(out, "\n")
		return rest
	}
	want := table("hdf5/v73.mat")
	require.Equal(t, want, table("layouts/grid.npy -axes realizations,tones,antennas,users"))
	require.Equal(t, want, table("layouts/cells.mat -variable runs{2,2}"))
	require.Equal(t, want, table("layouts/user_pool.mat -users 3"))
	require.NotEqual(t, want, table("hdf5/v73.mat -normalize file"))
	require.NotEqual(t, table("hdf5/v73.mat -normalize=false"), table("hdf5/v73.mat -normalize=file"))
	require.Contains(t, table("hdf5/v73.mat -users 2 -groups 5"), "channels: 30")
	_, notes := output("layouts/blank_channel.npy")
	require.Equal(t, "note: 1 of 7 channels are all zeros, and are skipped\n", notes)
	list, _ := output("hdf5/contiguous.h5 -list")
	require.Equal(t, "run/H: 6x4x3 complex float64\nrun/snr: 3 float64\n", list)
}

func TestCheckRefusesWhatARunWould(t *testing.T) {
	for args, says := range map[string]string{
		"-comparators 600":                "at most 496 for 16 antennas; see -comparators",
		"-stuck 200":                      "-stuck is 200",
		"-detectors map":                  "takes none; see -receivers",
		"-metric rate -detectors ep":      "see -detectors",
		"-detectors joint -vectors 65537": "is 65537, and the limit is 30840; see -vectors",
		"-antennas 160":                   `receiver "full": too large`,
		"-antennas 1024":                  `2098176, and the limit is 10000; see -receivers`,
		"-code-rate 0.95 -vectors 100 -receivers unquantized -snr 60": "100 -vectors",
		"-detectors joint -knowledge perfect":                         "the study's is perfect; see -knowledge",
		"-code-rate 1/2 -vectors 8449":                                "8449 -vectors of QPSK at a -code-rate of 0.5: too large: a message's length in bits is 8449",
	} {
		refusal := run(t.Context(), strings.Fields(args+" -check"), io.Discard, io.Discard)
		require.ErrorContains(t, refusal, says)
		require.EqualError(t, run(t.Context(), strings.Fields(args), io.Discard, io.Discard), refusal.Error())
	}
}

func TestTheTableClaimsNoMoreThanItCounted(t *testing.T) {
	require.Contains(t, Must(sweep(t, "-code-rate 1/2 -receivers none -users 1 -channels 10 -snr -30")), "all of 10 blocks")
	require.Contains(t, Must(sweep(t, "-code-rate 1/2 -receivers unquantized -users 4 -user-powers 0,0,-90,-90 -channels 2 -snr 30")), "5.00e-01 ±35%")
}

func TestAResultGrowsAlongAList(t *testing.T) {
	t.Chdir(t.TempDir())
	Must(sweep(t, "-comparators 0,16 -result r.json"))
	require.Equal(t, Must(sweep(t, "-comparators 0,16,20 -csv -")), Must(sweep(t, "-comparators 0,16,20 -result r.json -csv -")))
}

func TestABandTakesEveryModel(t *testing.T) {
	for _, model := range []string{"rician", "pathloss"} {
		require.NoError(t, Err(sweep(t, "-tones 16 -vectors 2 -knowledge estimated -model "+model)))
	}
}
