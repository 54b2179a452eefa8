package detect_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// An interferer is three times as strong as a user, and its symbols have a correlation of 0.9 with the first user's
// pilots. A single start then follows the interferer in most blocks.
func TestAnInterfererThatResemblesAUsersPilotsIsToldApart(t *testing.T) {
	const antennas, users, slots, vectors, blocks, likeness = 16, 2, 8, 48, 40, 0.9
	rng, c := Rand(1), channel.QPSK()
	net := Must(comparator.Random(rng, antennas, 32))
	pilots := Must(estimate.DFT(slots, users, 1))
	j := Must(detect.NewJoint(net, pilots, Must(channel.IID(antennas, users)), 1, 0.1, c, detect.WithInterferers(1)))

	lost := 0
	for range blocks {
		link := rayleigh(rng, antennas, users+1, 10)
		link.H = Must(link.H.Weighted([]float64{1, 1, 3}))
		var x []complex128
		for slot := range slices.Chunk(pilots.RawCMatrix().Data, users) {
			own := complex(math.Sqrt(1-likeness*likeness), 0) * c.Points()[rng.IntN(4)]
			x = append(x, slot...)
			x = append(x, likeness*slot[0]+own)
		}
		received := make([]complex128, slots*antennas)
		Check(link.TransmitBatch(received, x, rng))
		sent, y := send(rng, link, c, vectors)

		got := make([]byte, vectors*users*c.Bits())
		Check(j.DetectBlock(got, quantize(net, append(received, y...))))
		errors := 0
		for i, bit := range got {
			vector := i / (users * c.Bits())
			errors += int(bit ^ sent[i+vector*c.Bits()]) // The interferer's bits end each vector.
		}
		if errors > len(got)/20 {
			lost++
		}
	}
	require.Less(t, lost, blocks/2)
}

// The receiver starts an interferer from a guess at the size of a user. A few slots far under the noise say next to
// nothing, so the channel that it reports must be back at the prior's mean, which is zero.
func TestABlockOfNoiseShowsNoInterferer(t *testing.T) {
	s := setting{antennas: 16, users: 2, comparators: 16, c: channel.QPSK(), snr: -20, vectors: 4}
	rng := Rand(1)
	for range 10 {
		b := s.troubled(rng, trouble{}, 8)
		_, found := b.learn(detect.WithInterferers(1))
		require.Less(t, found.Link.Interference.Powers()[0], 0.01)
	}
}
