package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/comparator"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// folder returns the content of every file in the working folder, hidden ones too.
func folder() map[string]string {
	files := map[string]string{}
	for _, entry := range Must(os.ReadDir(".")) {
		files[entry.Name()] = string(Must(os.ReadFile(entry.Name())))
	}
	return files
}

func TestARefusalNamesItsCauseAndChangesNoFile(t *testing.T) {
	b := newBench(t, 10)
	y := b.samples(0)
	z := board(b.net.Pairs(), y, nil)
	b.write("z.npy", rows(z))
	b.write("noise.npy", rows(board(b.net.Pairs(), Symbols(b.rng, len(y), 1), nil)))
	b.write("idle.npy", rows(make([]byte, len(z))))
	b.write("narrow.npy", npy("|b1", z[:63*300], 300, 63))
	b.write("volts.npy", npy("<f8", slices.Repeat([]float64{3.3}, len(z)), len(z)/outputs, outputs))
	b.write("nan.npy", npy("<c16", slices.Repeat([]complex128{complex(math.NaN(), 0)}, len(y)), len(y)/antennas, antennas))
	b.write("sent.npy", npy("|u1", b.sent, blocks, users, vectors, 2))
	b.write("other.csv", []byte("slot,bit_0,bit_1\n"))
	Check(os.Symlink("z.npy", "link.npy"))
	Must(b.try("-pilots pilots.npy -unaware -bits bits.npy z.npy"))
	before := folder()

	for flags, want := range map[string]string{
		"noise.npy":                           "found no pilots",
		"idle.npy":                            "found no pilots",
		"-pilots dft -users 4 z.npy":          "found no pilots",
		"narrow.npy":                          "64 outputs",
		"volts.npy":                           "0 and 1",
		"nan.npy":                             "finite",
		"missing.npy":                         "no such file",
		"z.npy:x":                             `no array is named "x"`,
		"z.npy z.npy":                         "one capture",
		"":                                    "name a capture",
		"-vectors 59 z.npy":                   "recur every 76 slots",
		"-vectors 1000 z.npy":                 "no whole block",
		"-vectors 0 z.npy":                    "-vectors is 0",
		"-sent sent.npy z.npy":                "4x60x4x2",
		"-users 3 z.npy":                      "16 slots and 4 users",
		"-turbo 2 z.npy":                      "-turbo needs -code-rate",
		"-prefix 2 z.npy":                     "-prefix needs -tones",
		"-tones 8 z.npy":                      "8 used tones",
		"-carrier 3kHz z.npy":                 "symbol rate",
		"-user-powers 0,3 z.npy":              "4 users",
		"-code-rate 1/2 -vectors 2e4 z.npy":   "a code of 20000 bits in 40000",
		"-workers 0 z.npy":                    "-workers is 0",
		"-start -1 z.npy":                     "-start is -1",
		"-flips 60% z.npy":                    "-flips is 0.6",
		"-offset -1 z.npy":                    "-offset is -1",
		"-ageing 2 z.npy":                     "-ageing is 2",
		"-carrier 60% z.npy":                  "-carrier is a share of 0.6",
		"-interferers 65 z.npy":               "-interferers is 65",
		"-code-rate 1/2 -turbo 0 z.npy":       "-turbo is 0",
		"-code-rate 0.95 -vectors 100 z.npy":  "see -vectors and -code-rate",
		"-tones 16 -prefix 17 z.npy":          "-prefix is 17",
		"-tones 16 -constellation bpsk z.npy": "-constellation of BPSK",
		"-columns 0:63 z.npy":                 "-columns is for a text file",
		"-channel channels.npy z.npy":         "-pilots needs",
		"-llr z.npy z.npy":                    "named twice",
		"-llr link.npy z.npy":                 "named twice",
		"-llr bits.npy z.npy":                 "named twice",
		"-estimate pilots.npy z.npy":          "named twice",
		"-estimate channels.npy z.npy":        "would be overwritten",
		"-bits sent.npy z.npy":                "would be overwritten",
		"-bits b.npy -llr bits.npy z.npy":     "would be overwritten",
		"-report other.csv z.npy":             "would be overwritten",
		"-bits other.csv z.npy":               "would be overwritten",
		"-llr llr.txt z.npy":                  ".npy, .mat or .csv",
		"-llr nowhere/llr.npy z.npy":          "cannot write",
	} {
		_, err := b.try("-pilots pilots.npy -bits bits.npy " + flags)
		require.ErrorContains(t, err, want, flags)
		require.Equal(t, before, folder(), flags)
	}
	require.ErrorContains(t, Err(b.try("-channel channels.npy z.npy")), "5 blocks of 60 rows, and -channel has 4")
}

// cancelling is an output that ends a run's context when it is first written to.
type cancelling struct{ cancel context.CancelFunc }

func (c cancelling) Write(text []byte) (int, error) {
	c.cancel()
	return len(text), nil
}

func TestARunThatFailsLateLeavesNoFile(t *testing.T) {
	b := newBench(t, 11)
	b.write("z.npy", rows(board(b.net.Pairs(), b.samples(0), nil)))
	before := folder()
	const flags = "-network wiring.txt -pilots pilots.npy -vectors 60 -bits b.npy -llr l.csv -estimate h.mat -plot p.png z.npy"

	ctx, cancel := context.WithCancel(t.Context())
	require.ErrorIs(t, run(ctx, strings.Fields(flags), cancelling{cancel: cancel}, io.Discard), context.Canceled)
	require.Equal(t, before, folder())

	// This device refuses the report, when every other file is already whole.
	const full = "/dev/full"
	if _, err := os.Stat(full); err != nil {
		t.Skip(err)
	}
	require.ErrorContains(t, run(t.Context(), strings.Fields(flags+" -report "+full), io.Discard, io.Discard), "no space")
	require.Equal(t, before, folder())
}

func TestAdviceNamesNoFlagThatReceiveLacks(t *testing.T) {
	b := newBench(t, 12)
	for i := 0; i < len(b.channels); i += users {
		b.channels[i] = 0
	}
	b.write("silent.npy", npy("<c16", b.channels, blocks, antennas, users))
	first := npy("<c16", b.channels[:antennas*users], antennas, users)
	b.write("appended.npy", slices.Concat(first, first))
	b.write("two.npy", slices.Concat(first, npy("<c16", b.channels[:antennas], antennas, 1)))

	for flags, want := range map[string]string{
		"-channel silent.npy":          "a user is all zeros",
		"-channel silent.npy -users 3": "-users takes more",
		"-channel appended.npy":        "FILE:NAME",
		"-channel two.npy:/":           "name one with FILE:NAME",
	} {
		result, err := b.try(flags + " missing.npy")
		require.Error(t, err, flags)
		said := result.notes + err.Error()
		require.Contains(t, said, want, flags)
		require.NotRegexp(t, "-groups|-variable", said, flags)
	}
}

func TestAdviceOnColumnsWorksForAnyNumberOfOutputs(t *testing.T) {
	const antennas, comparators = 24, 976 // 1024 outputs
	b := newBench(t, 13)
	b.write("wiring.txt", Must(Must(comparator.Random(b.rng, antennas, comparators)).MarshalText()))
	b.write("h.npy", npy("<c16", Symbols(b.rng, antennas, 1), antennas, 1))
	var falling []string
	for output := range 1024 {
		falling = append(falling, fmt.Sprint("D", 1023-output))
	}
	row := strings.Repeat("0,1,", 512)
	for name, c := range map[string]struct {
		text   string
		pieces int
	}{
		"a spare column":   {text: row + "1\n", pieces: 2},
		"falling headings": {text: strings.Join(falling, ",") + "\n" + row + "\n", pieces: 1},
	} {
		b.write("z.csv", []byte(c.text))
		const flags = "-channel h.npy -vectors 1 -unaware z.csv "
		_, err := b.try(flags)
		advice := regexp.MustCompile(`-columns \d+:\d+`).FindAllString(fmt.Sprint(err), -1)
		require.Len(t, advice, c.pieces, name)
		for _, piece := range advice {
			require.NoError(t, Err(b.try(flags+piece)), piece)
		}
	}
}
