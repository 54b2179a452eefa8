package detect_test

import (
	"fmt"
	"testing"

	"github.com/onebit-mimo/onebit/channel"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// BenchmarkOFDMJointLLRs compares the receiver's errors with the number that its LLRs predict, on the
// links of docs/wideband.md. One iteration is one block.
func BenchmarkOFDMJointLLRs(b *testing.B) {
	for _, link := range []struct {
		name          string
		constellation *channel.Constellation
		taps          int
		snr, carrier  float64
	}{
		{name: "qpsk-0dB", constellation: channel.QPSK(), taps: 8, snr: 0},
		{name: "qpsk-10dB", constellation: channel.QPSK(), taps: 8, snr: 10},
		{name: "carrier", constellation: channel.QPSK(), taps: 8, snr: 10, carrier: 0.02},
		{name: "16qam", constellation: channel.QAM16(), taps: 4, snr: 10},
	} {
		s := ofdmSetting{taps: link.taps, tones: 64, used: 64, carrier: link.carrier}
		s.setting = setting{antennas: 16, users: 4, comparators: 32, c: link.constellation, snr: link.snr, vectors: 6}
		b.Run(link.name, func(b *testing.B) {
			var errors tally
			rng := Rand(1)
			for b.Loop() {
				block := s.burst(rng)
				llr := make([]float64, len(block.bits))
				Check(block.receiver().LLRBlock(llr, block.z))
				errors.add(llr, block.bits)
			}
			b.ReportMetric(errors.total(), "errors")
			b.ReportMetric(errors.predicted, "predicted")
			b.ReportMetric(errors.overconfident, "above-8")
		})
	}
}

// BenchmarkOFDMJointSize doubles the tones and the symbols of a block, at 64x8 with 128 comparators.
func BenchmarkOFDMJointSize(b *testing.B) {
	for _, size := range []struct{ tones, symbols int }{{256, 14}, {512, 14}, {1024, 14}, {256, 28}, {256, 56}} {
		s := ofdmSetting{taps: 8, tones: size.tones, used: size.tones}
		s.setting = setting{antennas: 64, users: 8, comparators: 128, c: channel.QAM16(), snr: 10, vectors: size.symbols - 1}
		b.Run(fmt.Sprintf("%d-tones-%d-symbols", size.tones, size.symbols), func(b *testing.B) {
			block := s.burst(Rand(1))
			llr := make([]float64, len(block.bits))
			receive := func() { Check(block.receiver().LLRBlock(llr, block.z)) }
			bytes := Allocated(receive)
			for b.Loop() {
				receive()
			}
			b.ReportMetric(bytes/(1<<20), "MiB")
		})
	}
}
