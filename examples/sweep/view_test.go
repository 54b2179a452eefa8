package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"image/png"
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/examples/internal/chart"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// header returns the table's heading and the names of its columns, with bars between them.
func header(t *testing.T, args string) (heading, columns string) {
	lines := strings.Split(Must(sweep(t, args)), "\n")
	return lines[0], regexp.MustCompile(`   +`).ReplaceAllString(strings.TrimSpace(lines[2]), "|")
}

func TestEachAxisHasAFlag(t *testing.T) {
	for _, option := range newConfig().axes() {
		require.NotEmpty(t, option.Name, option.Value.Label)
	}
}

func TestCurvesAreNamedByWhatTheyDifferIn(t *testing.T) {
	for args, want := range map[string]string{
		"-receivers none,random -comparators 2,4":                    "SNR (dB)|none|random (2)|random (4)",
		"-receivers random,full -comparators 2,4 -snr 0":             "Comparators|random|full (28)",
		"-receivers random -antennas 2,4 -snr 0":                     "Antennas|random",
		"-receivers none -metric mse -users 1:2 -snr 0":              "Users|none",
		"-receivers none -metric mse -slots 2,4 -x slots":            "Pilot slots|none, 0 dB|none, 10 dB",
		"-receivers none -offset 0:10%:20% -stuck 0,1 -snr 0":        "Offset (share of RMS)|none, 0 stuck|none, 1 stuck",
		"-receivers random,adc2 -comparators 2,4 -snr 0 -x power":    "Receiver power (mW)|random|adc2",
		"-receivers none,adc -snr 0 -metric llr-rate -x power":       "Receiver power (mW)|none|uniform ADCs",
		"-receivers none -detectors lmmse,ep -turbo 1,2":             "SNR (dB)|none+lmmse|none+ep|none+ep*2",
		"-receivers none,greedy -detectors ep,joint -estimators ep":  "SNR (dB)|none/ep+ep|none+joint|greedy/ep+ep (8)|greedy/ep+joint (8)",
		"-receivers none,sinr -detectors joint -estimators lmmse,ls": "SNR (dB)|none+joint|sinr/lmmse+joint (8)|sinr/ls+joint (8)",
		"-receivers none -per-user -user-powers 0,-6 -x ebn0":        "Eb/N0 (dB)|none|none, user 1|none, user 2",
		"-receivers none -flips 0.01,0.02 -input-noise 0.1 -snr 0":   "Flip rate|none",
	} {
		_, columns := header(t, args)
		require.Equal(t, want, columns, args)
	}
	heading, _ := header(t, "-receivers none -snr 3 -knowledge tracked -slots 5 -model rician -offset 0.1 -stuck 0,1")
	require.Equal(t, "BER: 3 dB, 4 antennas, 2 users, 5 slots, offset 0.1, QPSK, Rician{K:1}, tracked knowledge, lambda 0.8, 10 blocks; channels: 8", heading)
}

func TestOnlyASearchGivesAJointDetectorAUseForAnEstimator(t *testing.T) {
	for receiver, used := range map[string]bool{"none": false, "random": false, "full": false, "sinr": true, "greedy": true} {
		const args = "-detectors joint -metric llr-rate -channels 2 -snr 0 -estimators lmmse,ls -csv - -receivers "
		rows := Must(csv.NewReader(strings.NewReader(Must(sweep(t, args+receiver)))).ReadAll())
		const name, value = 3, 6
		require.Equal(t, receiver+"/ls+joint", rows[2][name]) // as stored results have it
		require.Equal(t, used, rows[1][value] != rows[2][value], receiver)
	}
}

func TestTheHeadingHasUserPowersInDecibels(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, args := range []string{"-receivers none -users 3 -user-powers 3,0,-6.5 -result r.json", "-show r.json"} {
		heading, _ := header(t, args)
		require.Contains(t, heading, "user powers [3 0 -6.5] dB,")
	}
}

func TestARowIsTheSameAloneAsInAList(t *testing.T) {
	scratch(t)
	for list, one := range map[string]string{
		"-reach 1 -knowledge estimated -antennas 3,6 -users 1,3":                "-antennas 6 -users 3",
		"-file fixtures/hdf5/v73.mat -normalize file -groups 2 -users 1,2":      "-users 2",
		"-comparators 2,5 -offset 0,0.2 -knowledge estimated -slots 2,3":        "-comparators 5 -offset 0.2 -slots 3",
		"-user-powers 3,0,-3 -users 2,3 -flips 0,1% -input-noise 0,0.1 -seed 5": "-users 3 -flips 0.01 -input-noise 0.1",
	} {
		list += " -receivers greedy -csv - "
		_, rows, _ := strings.Cut(Must(sweep(t, list+one)), "\n")
		require.Contains(t, Must(sweep(t, list)), rows, list)
	}
}

func TestResultsAreShownTogetherAndUnfinished(t *testing.T) {
	unfinished := Must(os.ReadFile("../../sim/testdata/result-v1-unfinished.json"))
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("a.json", unfinished, 0o600))
	Must(sweep(t, "-receivers none -result b.json"))
	out := Must(sweep(t, "-show a.json b.json -csv both.csv -plot both.svg"))
	require.Regexp(t, `(?s)so far.*a: none.*b: none.*~ is unfinished`, out)
	require.Contains(t, string(Must(os.ReadFile("both.svg"))), "(unfinished)")
	rows := string(Must(os.ReadFile("both.csv")))
	require.Equal(t, []int{1 + 8 + 2, 8}, []int{strings.Count(rows, "\n"), strings.Count(rows, ",false,true,0,")})

	Must(sweep(t, "-metric rate -result c.json"))
	require.ErrorContains(t, Err(sweep(t, "-show b.json c.json")), "only error rates share an axis")
	require.Contains(t, Must(sweep(t, "-receivers none -detectors lmmse,ep -snr 0,5,10 -result b.json")), "none+lmmse") // grown, and renamed
}

func TestFiguresTakeTheirFlags(t *testing.T) {
	t.Chdir(t.TempDir())
	Must(sweep(t, "-snr 0,60 -result r.json -plot a.png -size 3.5x3in -dpi 200 -xlim 0:70 -ylim 1e-3,0.3"))
	require.Equal(t, "(700,600)", Must(png.Decode(bytes.NewReader(Must(os.ReadFile("a.png"))))).Bounds().Max.String())
	for name, has := range map[string]string{"a.pdf": "%PDF-", "a.eps": "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 567 341", "a.svg": "no errors in 6.4e+02 bits"} {
		Must(sweep(t, "-show r.json -size 20x12cm -title Mine -plot "+name))
		require.Contains(t, string(Must(os.ReadFile(name))), has)
	}
	require.Contains(t, string(Must(os.ReadFile("a.svg"))), ">Mine<")
}

func TestWidebandChannelsAreDrawnOrRead(t *testing.T) {
	scratch(t)
	heading, columns := header(t, "-snr 5 -tones 8 -used 6 -taps 1,3 -vectors 1")
	require.Contains(t, heading, "8 tones")
	require.Equal(t, "RMS delay spread (samples)|none|random (8)|greedy (8)|unquantized", columns)
	Must(sweep(t, "-tones 16 -profile tdl-c -delay-spread 500 -receivers random -detectors ep -knowledge estimated -estimators ep -turbo 2 -vectors 2"))

	// The unquantized rate of a band is the mean of its tones' own.
	rate := func(more string) float64 {
		out := Must(sweep(t, "-file fixtures/layouts/grid.npy -axes realizations,tones,antennas,users -normalize=file -metric rate -receivers unquantized -snr 0 -csv - "+more))
		return Must(strconv.ParseFloat(Must(csv.NewReader(strings.NewReader(out)).ReadAll())[1][6], 64))
	}
	require.InEpsilon(t, rate(""), rate("-tones 3"), 1e-9)
	require.ErrorContains(t, Err(sweep(t, "-file fixtures/layouts/grid.npy -axes realizations,tones,antennas,users -tones 5")), "give -tones 3")
	require.Contains(t, Must(sweep(t, "-file fixtures/layouts/grid.npy -axes realizations,taps,antennas,users -tones 8 -snr 0")), "channels: 2")
}

// Each combination runs, or is refused by -check with the message of the run, which is not that of a failed computation.
func TestCombinationsWorkOrAreRefused(t *testing.T) {
	refusal := regexp.MustCompile(`wideband|BPSK|joint receiver|takes priors|-turbo needs|exact MAP|linear detector|needs a -metric|tracked knowledge|-constellation needs|a drift|no interferers`)
	rng, ran := Rand(1), 0
	for range 600 {
		args := "-channels 1 -vectors 6 -snr 10"
		for _, choices := range [][]string{
			{
				"-detectors lmmse", "-detectors list", "-detectors joint", "-detectors ep", "-detectors map", "-detectors zf", "-detectors joint-board",
				"-detectors joint-wary", "-detectors lmmse,ep", "-detectors mf,unaware-zf,unaware-mmse",
			},
			{"-receivers none", "-receivers greedy", "-receivers random,adc2,adc -bits 3", "-receivers sinr,unquantized"},
			{"", "-knowledge estimated", "-knowledge estimated -estimators ep -plain", "-knowledge outdated", "-knowledge tracked"},
			{"", "-offset 0.2 -stuck 1", "-flips 0.05 -input-noise 0.1 -unaware", "-carrier 1% -ageing 0.01 -inverted 1", "-interferers 1 -phase-noise 0.1"},
			{"", "-metric bler", "-metric coded-ber -turbo 2", "-metric llr-rate", "-metric rate"},
			{"", "", "-constellation bpsk", "-constellation 16qam", "-constellation 256qam -users 1"},
			{"", "-model rician", "-model kronecker", "-model pathloss", "-tones 6 -taps 2", "-tones 5 -used 3 -model kronecker"},
		} {
			args += " " + choices[rng.IntN(len(choices))]
		}
		_, checkErr := sweep(t, args+" -check")
		if out, err := sweep(t, args); err != nil {
			require.Regexp(t, refusal, err.Error(), args)
			require.EqualError(t, checkErr, err.Error(), args)
		} else {
			require.NoError(t, checkErr, args)
			require.NotContains(t, out, "NaN", args)
			ran++
		}
	}
	require.Greater(t, ran, 150)
}

func TestErrorRatesShareAPlotUnderTheUsersLabels(t *testing.T) {
	t.Chdir(t.TempDir())
	Must(sweep(t, "-receivers none,random -result a.json"))
	Must(sweep(t, "-receivers none -code-rate 3/4 -metric coded-ber -result b.json"))
	for labels, want := range map[string]string{
		"":                  "SNR (dB)|a: none, BER|a: random (8), BER|b: none, Coded BER, code rate 3/4",
		"-labels x,y,z":     "SNR (dB)|x|y|z",
		"-labels 1,2;coded": "SNR (dB)|1,2: none, BER|1,2: random (8), BER|coded: none, Coded BER, code rate 3/4",
	} {
		heading, columns := header(t, "-show a.json b.json -plot a.svg "+labels)
		require.True(t, strings.HasPrefix(heading, "Error rate: "))
		require.Equal(t, want, columns)
		require.Contains(t, string(Must(os.ReadFile("a.svg"))), ">"+want[strings.LastIndex(want, "|")+1:]+"<")
	}
	require.ErrorContains(t, Err(sweep(t, "-show a.json b.json -labels x")), "each of the 3 curves")
}

// Unquantized QPSK on one Rayleigh path has the BER (1 - √(g/(1+g)))/2, at an SNR of 2g.
func TestTheSNRAtAnErrorRateHasItsError(t *testing.T) {
	const args = "-antennas 1 -users 1 -receivers unquantized -channels 2000 -snr 15,18 -snr-at "
	want := 10 * math.Log10(2*0.98*0.98/(1-0.98*0.98))
	var found, stated Mean
	for seed := range 30 {
		match := regexp.MustCompile(`unquantized +(\S+) ± (\S+), between 15 dB and 18 dB`).FindStringSubmatch(Must(sweep(t, fmt.Sprint(args, "1% -seed ", seed))))
		found.Add(Must(strconv.ParseFloat(match[1], 64)))
		stated.Add(Must(strconv.ParseFloat(match[2], 64)))
	}
	found.Near(t, want)
	// A deviation from 30 values has an error of 13%.
	require.InEpsilon(t, stated.Value(), found.StdErr()*math.Sqrt(30), 3*0.13)

	require.Contains(t, Must(sweep(t, args+"1e-4")), "not by 18 dB")
	require.Contains(t, Must(sweep(t, args+"0.3")), "already at 15 dB")
	require.Contains(t, Must(sweep(t, "-receivers unquantized -snr -5,60 -snr-at 1%")), "which has no errors")
}

func TestAWideIntervalHidesNoCurve(t *testing.T) {
	t.Chdir(t.TempDir())
	longestBar := func(p chart.Point) (longest float64) {
		panel := chart.Panel{Log: true, YLimits: chart.Limits{Low: 1e-8, High: 1}, Curves: []chart.Curve{{Name: "a", Points: []chart.Point{p}}}}
		require.NoError(t, chart.Save("a.svg", chart.Page{}, &panel))
		for _, match := range regexp.MustCompile(`d="M([\d.]+),([\d.]+)L([\d.]+),([\d.]+)"[^>]*#0072B2`).FindAllStringSubmatch(string(Must(os.ReadFile("a.svg"))), -1) {
			longest = max(longest, math.Abs(Must(strconv.ParseFloat(match[4], 64))-Must(strconv.ParseFloat(match[2], 64))))
		}
		return longest
	}
	decade := longestBar(chart.Point{Y: 1e-5, Low: 1e-5, High: 0.99e-4})
	require.Positive(t, decade)
	require.Less(t, longestBar(chart.Point{Y: 1e-5, Low: 0, High: 1e-1}), decade/2)
}
