package main

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// firstRow runs a study, and returns the first row of its CSV by column, and all else that it printed.
func firstRow(t *testing.T, args string) (row map[string]string, text string) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	require.NoError(t, run(t.Context(), strings.Fields("-receivers none -snr 7 -channels 4 -csv - "+args), &stdout, &stderr), args)
	rows := Must(csv.NewReader(&stdout).ReadAll())
	row = map[string]string{}
	for i, name := range rows[0] {
		row[name] = rows[1][i]
	}
	return row, stderr.String()
}

func number(text string) float64 { return Must(strconv.ParseFloat(text, 64)) }

const responseAxes = " -axes realizations,tones,antennas,users "

func TestAResponseItsCentredFormAndItsPathsAreOneStudy(t *testing.T) {
	scratch(t)
	for _, more := range []string{" -tones 16 -used 10", " -tones 16 -null-dc -knowledge estimated -normalize=file"} {
		want, notes := firstRow(t, "-file fixtures/layouts/response.npy"+responseAxes+more)
		require.NotContains(t, notes, "note:")
		for _, file := range []string{
			"centred.npy -centred" + responseAxes,
			"centred.npy -centered" + responseAxes,
			"rays.npz -axes realizations,paths,antennas,users -delays tau -spacing 30kHz",
		} {
			got, notes := firstRow(t, "-file fixtures/layouts/"+file+more)
			require.Equal(t, want, got, file)
			require.NotContains(t, notes, "note:")
		}
	}
	_, notes := firstRow(t, "-file fixtures/layouts/centred.npy -tones 16"+responseAxes)
	require.Contains(t, notes, "give -centred")
	_, notes = firstRow(t, "-file fixtures/layouts/rays.npz -axes realizations,paths,antennas,users -delays tau")
	require.Contains(t, notes, "64 tones, 30 kHz apart")
}

func TestTheEmptyTonesOfAFileAreNotUsed(t *testing.T) {
	scratch(t)
	const wifi = "-file fixtures/layouts/wifi.npy -tones 64 -receivers unquantized -channels 30 -vectors 40" + responseAxes
	for more, used := range map[string]string{"": "52", "-used 52": "52", "-used 60": "52", "-used 10": "10", "-normalize=file": "52", "-normalize=false": "52"} {
		row, notes := firstRow(t, wifi+more)
		require.Equal(t, used, row["used_tones"])
		require.InDelta(t, math.Erfc(math.Sqrt(math.Pow(10, 0.7)/2))/2, number(row["value"]), 4*number(row["std_err"]), more)
		require.Contains(t, notes, "12 of the 64 tones are empty")
		require.Equal(t, more == "-used 60", strings.Contains(notes, "only 52 tones are not empty"))
	}
	row, _ := firstRow(t, "-null-dc")
	require.Equal(t, "63", row["used_tones"])
}

func TestAnEarlyPathIsNextToTheFirst(t *testing.T) {
	scratch(t)
	row, text := firstRow(t, "-file fixtures/layouts/early.npy -tones 64 -result r.json"+responseAxes)
	require.InDelta(t, math.Sqrt(15.0/12), number(row["delay_spread"]), 1e-5)
	require.Contains(t, text, "delay spread 1.12 samples")
	require.Contains(t, Must(sweep(t, "-show r.json")), "delay spread 1.12 samples")

	// What empty tones leak into the taps is no delay.
	row, _ = firstRow(t, "-file fixtures/layouts/wifi.npy -tones 64"+responseAxes)
	require.Equal(t, "0", row["delay_spread"])
}

func TestAProfileAndACodeAreNamedWhereverTheStudyIs(t *testing.T) {
	t.Chdir(t.TempDir())
	row, text := firstRow(t, "-profile tdl-c -delay-spread 300,30,100 -code-rate 3/4 -result r.json")
	require.Equal(t, []string{"tdl-c", "300", "30", "0.75"}, []string{row["profile"], row["delay_spread_ns"], row["spacing_khz"], row["code_rate"]})
	for _, table := range []string{text, Must(sweep(t, "-show r.json"))} {
		require.Regexp(t, `(?s)TDL-C, spacing 30 kHz, code rate 3/4.*RMS delay spread \(ns\).*\n +30 .*\n +100 .*\n +300 `, table)
	}
	_, text = firstRow(t, "-profile exponential -delay-spread 1000")
	require.Contains(t, text, "delay spread 1000 ns, exponential profile")
}

func TestDoubtfulValuesGetANote(t *testing.T) {
	for args, says := range map[string]string{
		"-profile tdl-c -delay-spread 300e-9":        "tdl-c at a -delay-spread of 3e-07 ns: it has one tap, which is a flat channel",
		"-profile tdl-c -delay-spread 30":            "samples of 521 ns are too coarse",
		"-offset 10":                                 "-offset 10 is 1000% of the samples' RMS; did you mean 10%?",
		"-detectors joint -estimators ep -vectors 4": "a joint detector makes its own estimate",
		"-detectors joint -vectors 4":                "",
		"-profile tdl-c":                             "",
		"-profile tdl-a":                             "",
		"-offset 10%":                                "",
	} {
		_, text := firstRow(t, args)
		require.Contains(t, text, says, args)
		require.Equal(t, says != "", strings.Contains(text, "note:"), args)
	}
	require.ErrorContains(t, Err(sweep(t, "-profile tdl-c -spacing 30e3")), "300 ns outlasts a symbol, which is 33.3 ns at a -spacing of 30000 kHz")
}

func TestValuesMayHaveTheirUnits(t *testing.T) {
	for _, alike := range [][]string{
		{"-delay-spread 1000 -spacing 60", "-delay-spread 1000ns -spacing 60kHz", "-delay-spread 1us -spacing 60000Hz", "-delay-spread 1 µs -spacing 0.06 MHz", "-delay-spread 1e-6s -spacing 60"},
		{"-model pathloss -radius 300 -min-distance 20", "-model pathloss -radius 300m -min-distance 0.02km"},
		{"-model rician -rician-k 100", "-model rician -rician-k 20dB", "-model rician -rician-k 20 dB"},
		{"-constellation 16qam", "-constellation qam16", "-constellation QAM-16"},
	} {
		var outputs []string
		for _, args := range alike {
			outputs = append(outputs, Must(sweep(t, "-receivers none -vectors 2 -csv - "+args)))
		}
		require.Len(t, slices.Compact(outputs), 1, alike)
	}
}
