package detect_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
)

// randomQPSK returns random bits for a number of symbols, and those symbols at unit power.
func randomQPSK(rng *rand.Rand, symbols int) (bits []byte, x []complex128) {
	bits = make([]byte, 2*symbols)
	for i := range bits {
		bits[i] = byte(rng.IntN(2))
	}
	x = make([]complex128, symbols)
	if err := channel.QPSK().Modulate(x, bits, 1); err != nil {
		log.Fatal(err)
	}
	return bits, x
}

// wrongSigns counts the LLRs that speak against the bits that were sent.
func wrongSigns(llr []float64, sent []byte) (count int) {
	for i, bit := range sent {
		if (llr[i] < 0) != (bit == 1) {
			count++
		}
	}
	return count
}

// Each user's phase turns by two radians over the block. Learn returns what the receiver has found.
func ExampleWithDrift() {
	const antennas, users, slots, vectors, noiseVar = 16, 2, 4, 96, 0.1
	rng := rand.New(rand.NewPCG(1, 2))
	net, _ := comparator.Random(rng, antennas, 32)
	pilots, _ := estimate.ZadoffChu(slots, users, 1)
	prior, _ := channel.IID(antennas, users)
	h, _ := prior.Draw(rng, antennas, users)
	drift := channel.Drift{Carrier: 0.02}
	truth, _ := drift.Start(rng, channel.Scene{H: h})

	sent, data := randomQPSK(rng, vectors*users)
	x := slices.Concat(pilots.RawCMatrix().Data, data)
	y := make([]complex128, (slots+vectors)*antennas)
	z := make([]float64, (slots+vectors)*net.Outputs())
	if err := errors.Join(truth.TransmitBatch(y, x, noiseVar, rng), net.QuantizeBatch(z, y)); err != nil {
		log.Fatal(err)
	}

	receiver, err := detect.NewJoint(net, pilots, prior, 1, noiseVar, channel.QPSK(), detect.WithDrift(drift))
	if err != nil {
		log.Fatal(err)
	}
	llr := make([]float64, len(sent))
	_, findings, err := receiver.Learn(llr, z, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("carriers %.2f, found %.2f\n", truth.Carriers(), findings.Carriers)
	fmt.Println("wrong bits:", wrongSigns(llr, sent), "suspect:", findings.Suspect)
	// Output:
	// carriers [-0.02 0.02], found [-0.02 0.02]
	// wrong bits: 0 suspect: false
}

// A fifth user shares the channel, and the receiver has no pilots for it.
func ExampleWithInterferers() {
	const antennas, users, slots, vectors, noiseVar = 16, 4, 8, 100, 0.1
	rng := rand.New(rand.NewPCG(1, 2))
	net, _ := comparator.Random(rng, antennas, 32)
	pilots, _ := estimate.ZadoffChu(slots, users, 1)
	prior, _ := channel.IID(antennas, users)
	h, _ := prior.Draw(rng, antennas, users)
	interferer, _ := channel.Rayleigh{}.Draw(rng, antennas, 1)
	link := channel.Link{H: h, Interference: interferer, SignalVar: 1, NoiseVar: noiseVar}

	sent, data := randomQPSK(rng, vectors*users)
	x := slices.Concat(pilots.RawCMatrix().Data, data)
	y := make([]complex128, (slots+vectors)*antennas)
	z := make([]float64, (slots+vectors)*net.Outputs())
	if err := errors.Join(link.TransmitBatch(y, x, rng), net.QuantizeBatch(z, y)); err != nil {
		log.Fatal(err)
	}

	receiver, err := detect.NewJoint(net, pilots, prior, 1, noiseVar, channel.QPSK(), detect.WithInterferers(1))
	if err != nil {
		log.Fatal(err)
	}
	llr := make([]float64, len(sent))
	learnt, err := receiver.Refine(llr, z)
	if err != nil {
		log.Fatal(err)
	}
	_, interferers := learnt.Interference.Dims()
	fmt.Println("wrong bits:", wrongSigns(llr, sent), "interferers in the link:", interferers)
	// Output:
	// wrong bits: 0 interferers in the link: 1
}

func ExampleWithContext() {
	net, _ := comparator.New(2, nil)
	pilots, _ := estimate.DFT(1, 1, 1)
	prior, _ := channel.IID(2, 1)
	ctx, cancel := context.WithCancel(context.Background())
	receiver, _ := detect.NewJoint(net, pilots, prior, 1, 0.1, channel.QPSK(), detect.WithContext(ctx))

	bits := make([]byte, 2)
	z := []float64{1, -1, 1, 1, 1, -1, -1, 1} // one pilot slot, and one vector of data
	fmt.Println(receiver.DetectBlock(bits, z))
	cancel()
	fmt.Println(receiver.DetectBlock(bits, z))
	// Output:
	// <nil>
	// context canceled
}
