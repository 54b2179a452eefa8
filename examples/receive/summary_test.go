package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ldpc"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/detect/receiver"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestTheSummaryHasEachUsersOwnFigures(t *testing.T) {
	b := newBench(t, 12)
	b.write("sent.npy", npy("|u1", make([]byte, 8), 8))
	f := frame{Frame: receiver.Frame{Users: 2, Tones: 2, Vectors: 1, Constellation: channel.QPSK()}}
	block := receiver.Block{Bits: []byte{0, 1, 0, 0, 1, 0, 0, 0}, Findings: detect.Findings{Carriers: []float64{}}}
	table := func() string {
		s := newSummary(f, Must(readSent(source{path: "sent.npy"}, 1, f.resultBits())))
		s.add(block)
		s.Users = []receiver.UserReport{{Power: 0.5, Carrier: 0.02, PredictedBER: 0.1}, {Power: 1.5, PredictedBER: 0.001}}
		return strings.Join(strings.Fields(s.text()), " ")
	}
	require.Contains(t, table(), "0 -3.0 dB +2.000% 1.0e-01 2 1 +1.8 dB +0.000% 1.0e-03 0 predicted BER 5.05e-02 BER 2.50e-01")

	// With a code, the first four bits are one user's message.
	f.Code = Must(ldpc.New(4, 20))
	block.Words = []receiver.Word{{Message: block.Bits[:4]}, {Message: block.Bits[4:]}}
	require.Contains(t, table(), "1.0e-01 1 1 +1.8 dB +0.000% 1.0e-03 1 ")
}
