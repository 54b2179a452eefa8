package main

import (
	"bytes"
	"encoding/json"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/comparator"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

var fixtures = Must(filepath.Abs("../../channel/chanfile/testdata"))

// wiring runs the program in a new folder that holds the channel files.
func wiring(t *testing.T, args string) (string, error) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.CopyFS(".", os.DirFS(fixtures)))
	var out bytes.Buffer
	err := run(t.Context(), strings.Fields(args), &out, &out)
	return out.String(), err
}

func TestItSaysWhichUsersItTook(t *testing.T) {
	out := Must(wiring(t, "-file layouts/realizations_first.mat -axes antennas,realizations,users"))
	require.Contains(t, out, "6 antennas, 3 users, 32 comparators") // all of fewer than 4
	out = Must(wiring(t, "-file hdf5/v73.mat -axes antennas,realizations,users"))
	require.Contains(t, out, "the first 4 of 6 users are taken")
	require.Contains(t, out, "4 antennas, 4 users, 28 comparators")
	require.ErrorContains(t, Err(wiring(t, "-file hdf5/v73.mat -users 4")), "the 3 that the channel has")
}

func TestTheWiringObeysItsFlags(t *testing.T) {
	out := Must(wiring(t, "-file first.mat -users 2 -reach 1 -disjoint -flips 2% -offset 0.1 -save w.JSON -plot w.png"))
	require.Contains(t, out, "on the one channel")
	data := Must(os.ReadFile("w.JSON"))
	require.True(t, json.Valid(data))
	net := Must(comparator.Parse(data))
	require.Subset(t, Must(comparator.Neighbours(3, 1)), net.Pairs())
	require.Len(t, net.Pairs(), 3)
	require.Equal(t, 0.02, net.Impairment().FlipRate)
	require.InEpsilon(t, 0.01*(2+0.1)/2, net.Impairment().InputVar, 1e-12) // two users and the noise
	Must(png.Decode(bytes.NewReader(Must(os.ReadFile("w.png")))))

	require.Contains(t, Must(wiring(t, "-file hdf5/v73.mat -channels 4 -comparators 5 -save w")), "on 2 channels, after a design on 2 others")
	require.Contains(t, string(Must(os.ReadFile("w"))), "onebit-network 1\nantennas 4\ncomparators 5\n")
}

func TestTheChannelsAreNeverOverwritten(t *testing.T) {
	for args, says := range map[string]string{
		"-file real.mat -save ./real.mat": "named twice",
		"-save real.mat":                  "named like a file of channels",
		"-save w.png -plot w.png":         "named twice",
		"real.mat":                        "give -file real.mat",
	} {
		require.ErrorContains(t, Err(wiring(t, args)), says)
		require.Equal(t, Must(os.ReadFile(filepath.Join(fixtures, "real.mat"))), Must(os.ReadFile("real.mat")))
	}
}

func TestANetworkReplacesNoCSV(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("a.csv", []byte("metric,antennas,users\n"), 0o600))
	require.ErrorContains(t, run(t.Context(), []string{"-save", "a.csv"}, io.Discard, io.Discard), "a.csv is a CSV file of a study")
}

func TestPathsGiveTheWiringOfTheirResponse(t *testing.T) {
	var saved []string
	for _, file := range []string{
		"response.npy -axes realizations,tones,antennas,users",
		"centred.npy -centred -axes realizations,tones,antennas,users",
		"rays.npz -axes realizations,paths,antennas,users -delays tau -tones 16 -spacing 30",
	} {
		out := Must(wiring(t, "-comparators 4 -offset 10 -save w.txt -file layouts/"+file))
		require.Contains(t, out, "on 32 channels")
		require.Contains(t, out, "did you mean 10%?")
		_, pairs, _ := strings.Cut(string(Must(os.ReadFile("w.txt"))), "flip-rate")
		saved = append(saved, pairs)
	}
	require.Equal(t, []string{saved[0], saved[0], saved[0]}, saved)
}

func TestCentredHasNoEffectAndTheHelpSaysSo(t *testing.T) {
	const args = "-comparators 4 -channels 2 -file layouts/centred.npy -axes realizations,tones,antennas,users"
	require.Equal(t, Must(wiring(t, args)), Must(wiring(t, args+" -centred")))
	help, _ := wiring(t, "-h")
	require.Contains(t, help, "-centred has no effect")
}
