package bench

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// troubledLink is a link of 16x4 with QPSK, 32 random comparators and 4 DFT pilots, at 10 dB.
type troubledLink struct {
	name                           string
	drift                          channel.Drift
	offset                         float64 // as a share of the samples' RMS
	inverted, interferers, vectors int
}

// BenchmarkLostBlocks gives the counts of lost and suspect blocks in docs/choosing.md. Each iteration is a block.
func BenchmarkLostBlocks(b *testing.B) {
	const turn = 0.00153 * 2 * math.Pi // a radian over the block
	for _, link := range []troubledLink{
		{name: "clean", vectors: 100},
		{name: "1rad", drift: channel.Drift{Carrier: turn}, vectors: 100},
		{name: "3rad", drift: channel.Drift{Carrier: 3 * turn}, vectors: 100},
		{name: "wander", drift: channel.Drift{PhaseNoise: 0.049}, vectors: 100},
		{name: "ageing", drift: channel.Drift{Ageing: 0.001}, vectors: 400},
		{name: "offsets", offset: 0.5, vectors: 100},
		{name: "inverted", inverted: 2, vectors: 100},
		{name: "interferer", interferers: 1, vectors: 100},
		{name: "mixed", drift: channel.Drift{Carrier: turn, PhaseNoise: 0.0196}, offset: 0.2, inverted: 1, vectors: 100},
	} {
		b.Run(link.name+"/aware", func(b *testing.B) { link.countLost(b, true) })
		b.Run(link.name+"/unaware", func(b *testing.B) { link.countLost(b, false) })
	}
}

// countLost reports the blocks in which over 5% of the bits are wrong, how many of those are suspect, and
// how many others are.
func (l troubledLink) countLost(b *testing.B, aware bool) {
	var lost, noticed, others float64
	rng := Rand(1)
	for b.Loop() {
		ber, findings := l.receive(rng, aware)
		if ber > 0.05 {
			lost++
		}
		if findings.Suspect && ber > 0.05 {
			noticed++
		} else if findings.Suspect {
			others++
		}
	}
	b.ReportMetric(lost, "lost")
	b.ReportMetric(noticed, "noticed")
	b.ReportMetric(others, "others-suspect")
}

// receive sends one block, and returns its BER and the receiver's findings.
func (l troubledLink) receive(rng *rand.Rand, aware bool) (ber float64, findings detect.Findings) {
	const antennas, users, noiseVar = 16, 4, 0.1
	qpsk, pilots := channel.QPSK(), Must(estimate.DFT(users, users, 1))
	sent, data := make([]byte, l.vectors*users*qpsk.Bits()), make([]complex128, l.vectors*users)
	for i := range sent {
		sent[i] = byte(rng.IntN(2))
	}
	Check(qpsk.Modulate(data, sent, 1))
	var x []complex128
	for slot := range slices.Chunk(slices.Concat(pilots.RawCMatrix().Data, data), users) {
		x = append(x, slot...)
		for range l.interferers {
			x = append(x, qpsk.Points()[rng.IntN(4)])
		}
	}

	senders, slots := users+l.interferers, users+l.vectors
	scattering := Must(channel.IID(antennas, senders))
	scene := channel.Scene{H: Must(scattering.Draw(rng, antennas, senders)), Scattering: scattering}
	y := make([]complex128, slots*antennas)
	Check(Must(l.drift.Start(rng, scene)).TransmitBatch(y, x, noiseVar, rng))
	net, rms := Must(comparator.Random(rng, antennas, 32)), math.Sqrt((users+noiseVar)/2)
	board := Must(comparator.NewBoard(rng, net, comparator.Defects{Offset: l.offset}, rms))
	board = Must(board.Inverting(rng.Perm(net.Outputs())[:l.inverted]...))
	z := make([]float64, slots*net.Outputs())
	Check(board.QuantizeBatch(z, y, rng))

	var options []detect.JointOption
	if aware {
		options = append(options, detect.WithDrift(l.drift), detect.WithInterferers(l.interferers))
	}
	if aware && (l.offset > 0 || l.inverted > 0) {
		options = append(options, detect.WithUnknownBoard(math.Pow(l.offset*rms, 2)))
	} else {
		net = board.Network()
	}
	llr := make([]float64, len(sent))
	_, findings, err := Must(detect.NewJoint(net, pilots, Must(channel.IID(antennas, users)), 1, noiseVar, qpsk, options...)).Learn(llr, z, nil)
	Check(err)
	for i, bit := range sent {
		if (llr[i] < 0) != (bit == 1) {
			ber += 1 / float64(len(sent))
		}
	}
	return ber, findings
}
