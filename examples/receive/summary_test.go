package main

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/detect"
	turbo "github.com/onebit-mimo/onebit/detect/receiver"
	"github.com/onebit-mimo/onebit/examples/receive/internal/arrays"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestTheSummaryHasEachUsersOwnFigures(t *testing.T) {
	b := newBench(t, 12)
	b.write("sent.npy", npy("|u1", make([]byte, 8), 8))

	// A symbol of two tones behind a prefix of one lasts 1.5 periods of the spacing. An LLR of ln 9 errs once in ten.
	r := &receiver{setting: &setting{frame: frame{users: 2, tones: 2, prefix: 1, dataSymbols: 1}, constellation: channel.QPSK(), net: b.net}}
	doubtful, sure := math.Log(9), math.Log(999)
	result := received{
		detection: detection{findings: detect.Findings{Powers: []float64{1, 3}, Carriers: []float64{2 * math.Pi * 0.03, 0}}},
		llr:       []float64{doubtful, -doubtful, sure, sure, -doubtful, doubtful, sure, sure},
		bits:      []byte{0, 1, 0, 0, 1, 0, 0, 0},
	}
	table := func() string {
		s := newSummary(r, Must(readSent(arrays.Source{Path: "sent.npy"}, 1, r.resultBits())))
		s.add(0, result)
		var text strings.Builder
		Check(s.print(&text))
		return strings.Join(strings.Fields(text.String()), " ")
	}
	require.Contains(t, table(), "0 -3.0 dB +2.000% 1.0e-01 2 1 +1.8 dB +0.000% 1.0e-03 0 predicted BER 5.05e-02 BER 2.50e-01")

	// With a code, the first four bits are one user's message.
	r.loop = &turbo.Turbo{Code: Must(ldpc.New(4, 20))}
	require.Contains(t, table(), "1.0e-01 1 1 +1.8 dB +0.000% 1.0e-03 1 ")
}

func TestOffsetsAreSharesOfTheLinksRMS(t *testing.T) {
	s := setting{frame: frame{users: 3, tones: 8, used: []int{1, 2, 7}}, noiseVar: 0.3}
	taps := Must(Must(ofdm.Uniform(1)).Draw(Rand(1), Must(channel.IID(4, 3))))
	s.setRMS(powersOf(taps), 0)
	require.InDelta(t, Must(s.link(taps, s.noiseVar).RMS()), s.rms, 1e-12)
}
