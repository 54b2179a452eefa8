package detect_test

import (
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
)

// One symbol of pilots and six of data go over a channel that the receiver does not know.
func ExampleNewOFDMJoint() {
	const antennas, users, tones, prefix, dataSymbols = 16, 4, 64, 3, 6
	rng := rand.New(rand.NewPCG(1, 2))
	qpsk := channel.QPSK()
	profile := ofdm.Profile{0.4, 0.3, 0.2, 0.1}
	prior, _ := channel.IID(antennas, users)
	taps, _ := profile.Draw(rng, prior)
	link := ofdm.Link{Taps: taps, Tones: tones, SignalVar: 1, NoiseVar: 0.1}
	net, _ := comparator.Random(rng, antennas, 32)
	pilots, _ := ofdm.RandomPilots(rng, tones, nil, users, 1)

	sent := make([]byte, dataSymbols*tones*users*qpsk.Bits())
	for i := range sent {
		sent[i] = byte(rng.IntN(2))
	}
	const symbols = 1 + dataSymbols
	data := make([]complex128, dataSymbols*tones*users)
	samples := make([]complex128, symbols*(prefix+tones)*users)
	y := make([]complex128, symbols*tones*antennas)
	z := make([]float64, symbols*tones*net.Outputs())
	err := errors.Join(
		qpsk.Modulate(data, sent, link.SignalVar),
		link.Modulate(samples, slices.Concat(pilots.X, data), prefix),
		link.Transmit(y, samples, prefix, rng),
		net.QuantizeBatch(z, y),
	)
	if err != nil {
		log.Fatal(err)
	}

	// The receiver is given the statistics of the taps, but not the taps.
	receiver, err := detect.NewOFDMJoint(net, pilots, profile, prior, link.SignalVar, link.NoiseVar, qpsk)
	if err != nil {
		log.Fatal(err)
	}
	got := make([]byte, len(sent))
	if err := receiver.DetectBlock(got, z); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("all %d bits are right: %v\n", len(sent), slices.Equal(got, sent))
	// Output:
	// all 3072 bits are right: true
}
