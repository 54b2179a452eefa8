package bench

import (
	"fmt"
	"testing"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// BenchmarkBatch times EP on batches of 256 vectors, over 20 random channels and networks.
func BenchmarkBatch(b *testing.B) {
	const channels, vectors = 20, 256
	for _, s := range []struct {
		antennas, users int
		c               *channel.Constellation
		snr             float64
	}{
		{antennas: 16, users: 4, c: channel.QPSK(), snr: 10},
		{antennas: 16, users: 4, c: channel.QAM16(), snr: 15},
		{antennas: 16, users: 4, c: channel.QAM16(), snr: 30},
		{antennas: 64, users: 15, c: channel.QAM16(), snr: 5},
	} {
		b.Run(fmt.Sprintf("%dx%d-%v-%vdB", s.antennas, s.users, s.c, s.snr), func(b *testing.B) {
			rng, points := Rand(1), s.c.Points()
			var (
				detectors [channels]*detect.EP
				outputs   [channels][]float64
			)
			for i := range channels {
				link := Must(channel.NewLink(Must(channel.Rayleigh{}.Draw(rng, s.antennas, s.users)), s.snr))
				net := Must(comparator.Random(rng, s.antennas, 2*s.antennas))
				x, y := make([]complex128, vectors*s.users), make([]complex128, vectors*s.antennas)
				for j := range x {
					x[j] = points[rng.IntN(len(points))]
				}
				outputs[i] = make([]float64, vectors*net.Outputs())
				Check(link.TransmitBatch(y, x, rng))
				Check(net.QuantizeBatch(outputs[i], y))
				detectors[i] = Must(detect.NewEP(net, link, s.c))
			}
			bits := make([]byte, vectors*s.users*s.c.Bits())
			for b.Loop() {
				for i, d := range detectors {
					Check(d.DetectBatch(bits, outputs[i]))
				}
			}
			b.ReportMetric(1e6*b.Elapsed().Seconds()/float64(b.N*channels*vectors), "µs/vector")
		})
	}
}
