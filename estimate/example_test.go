package estimate_test

import (
	"errors"
	"fmt"
	"log"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
)

func ExampleNewLMMSE() {
	src := rand.NewPCG(1, 2)
	prior, _ := channel.IID(16, 4)
	pilots, _ := estimate.DFT(4, 4, 1)
	net, _ := comparator.Full(16)
	e, err := estimate.NewLMMSE(net, pilots, prior, 0.1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("MSE %.4f\n", e.MSE())

	// Send the pilots through a channel, and quantize them slot by slot.
	h, _ := prior.Draw(src, 16, 4)
	truth := channel.Link{H: h, SignalVar: 1, NoiseVar: 0.1}
	y, z := make([]complex128, 4*16), make([]float64, 4*net.Outputs())
	if err := errors.Join(truth.TransmitBatch(y, pilots.RawCMatrix().Data, src), net.QuantizeBatch(z, y)); err != nil {
		log.Fatal(err)
	}
	link, err := e.Estimate(z, 1) // ready for a detector
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("H[0,0] is %.2f, estimated as %.2f\n", h.Complex().At(0, 0), link.H.Complex().At(0, 0))
	// Output:
	// MSE 6.6317
	// H[0,0] is (0.27+0.05i), estimated as (0.38+0.12i)
}

func ExampleNewEP() {
	src := rand.NewPCG(1, 2)
	prior, _ := channel.IID(16, 4)
	pilots, _ := estimate.DFT(4, 4, 1)
	net, _ := comparator.Full(16)
	h, _ := prior.Draw(src, 16, 4)
	truth := channel.Link{H: h, SignalVar: 1, NoiseVar: 0.1}
	y, z := make([]complex128, 4*16), make([]float64, 4*net.Outputs())
	if err := errors.Join(truth.TransmitBatch(y, pilots.RawCMatrix().Data, src), net.QuantizeBatch(z, y)); err != nil {
		log.Fatal(err)
	}

	e, err := estimate.NewEP(net, pilots, prior, truth.NoiseVar)
	if err != nil {
		log.Fatal(err)
	}
	link, err := e.Estimate(z, truth.SignalVar)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("expected squared error %.1f\n", mat.Trace(link.Uncertainty.Matrix()))
	// Output:
	// expected squared error 5.0
}

func ExampleNewTracker() {
	src := rand.NewPCG(1, 2)
	prior, _ := channel.IID(16, 4)
	pilots, _ := estimate.DFT(4, 4, 1)
	net, _ := comparator.Random(src, 16, 32)
	h, _ := prior.Draw(src, 16, 4)
	truth := channel.Link{H: h, SignalVar: 1, NoiseVar: 0.1}
	y, z := make([]complex128, 4*16), make([]float64, 4*net.Outputs())

	tracker, err := estimate.NewTracker(net, pilots, prior, truth.NoiseVar, 0.99)
	if err != nil {
		log.Fatal(err)
	}
	for range 3 {
		truth.H, _ = channel.GaussMarkov(src, truth.H, 0.99, prior)
		if err := errors.Join(truth.TransmitBatch(y, pilots.RawCMatrix().Data, src), net.QuantizeBatch(z, y)); err != nil {
			log.Fatal(err)
		}
		if _, err := tracker.Update(z, truth.SignalVar); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("MSE %.1f\n", tracker.MSE())
	}
	// Output:
	// MSE 18.6
	// MSE 16.1
	// MSE 15.3
}

func ExampleNewOFDMEP() {
	const antennas, users, tones, symbols, prefix = 4, 2, 32, 4, 2
	src, profile := rand.NewPCG(1, 2), ofdm.Profile{0.5, 0.3, 0.2}
	prior, _ := channel.IID(antennas, users)
	taps, _ := profile.Draw(src, prior)
	truth := ofdm.Link{Taps: taps, Tones: tones, SignalVar: 1, NoiseVar: 0.5}
	net, _ := comparator.Random(src, antennas, 8)
	pilots, _ := ofdm.RandomPilots(src, tones, nil, users, symbols)
	e, err := estimate.NewOFDMEP(net, pilots, profile, prior, truth.NoiseVar)

	sent, y := make([]complex128, symbols*(prefix+tones)*users), make([]complex128, symbols*tones*antennas)
	z := make([]float64, symbols*tones*net.Outputs())
	if err = errors.Join(err, truth.Modulate(sent, pilots.X, prefix), truth.Transmit(y, sent, prefix, src), net.QuantizeBatch(z, y)); err != nil {
		log.Fatal(err)
	}
	link, err := e.Estimate(z, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f is estimated as %.1f\n", taps[0].Complex().At(0, 0), link.Taps[0].Complex().At(0, 0))
	// Output:
	// (0.2+0.0i) is estimated as (0.2+0.1i)
}

// Two estimators of the same pilots, used through the interface.
func ExampleOFDMEstimator() {
	const antennas, users, tones, symbols, prefix, noiseVar = 4, 2, 32, 4, 2, 0.1
	src := rand.NewPCG(1, 2)
	profile := ofdm.Profile{0.5, 0.3, 0.2}
	prior, _ := channel.IID(antennas, users)
	net, _ := comparator.Random(src, antennas, 8)
	pilots, _ := ofdm.RandomPilots(src, tones, nil, users, symbols)

	// Send the pilot symbols through a channel, and quantize what arrives.
	taps, _ := profile.Draw(src, prior)
	truth := ofdm.Link{Taps: taps, Tones: tones, SignalVar: 1, NoiseVar: noiseVar}
	sent := make([]complex128, symbols*(prefix+tones)*users)
	y := make([]complex128, symbols*tones*antennas)
	z := make([]float64, symbols*tones*net.Outputs())
	err := errors.Join(
		truth.Modulate(sent, pilots.X, prefix),
		truth.Transmit(y, sent, prefix, src),
		net.QuantizeBatch(z, y),
	)
	if err != nil {
		log.Fatal(err)
	}

	report := func(name string, e estimate.OFDMEstimator) {
		link, err := e.Estimate(z, truth.SignalVar)
		if err != nil {
			log.Fatal(err)
		}
		squaredError := 0.0
		for delay, tap := range link.Taps {
			distance := cmplxs.Distance(tap.Complex().RawCMatrix().Data, taps[delay].Complex().RawCMatrix().Data, 2)
			squaredError += distance * distance
		}
		fmt.Printf("%s: squared error %.2f\n", name, squaredError)
	}
	linear, _ := estimate.NewOFDMLinear(net, pilots, profile, prior, noiseVar)
	report("linear", linear)
	ep, _ := estimate.NewOFDMEP(net, pilots, profile, prior, noiseVar)
	report("EP", ep)
	// Output:
	// linear: squared error 0.31
	// EP: squared error 0.08
}

// A board's fixed offsets disturb a user's estimate as far as the energy of its pilot is in the mean.
func ExampleZadoffChu() {
	const slots, users = 4, 2
	meanShare := func(pilots *mat.CDense, user int) float64 {
		var mean complex128
		for t := range slots {
			mean += pilots.At(t, user) / slots
		}
		return real(mean * cmplx.Conj(mean))
	}
	dft, _ := estimate.DFT(slots, users, 1)
	chu, err := estimate.ZadoffChu(slots, users, 1)
	if err != nil {
		log.Fatal(err)
	}
	for user := range users {
		fmt.Printf("user %d: %.2f of the energy is in the mean with DFT, %.2f with Zadoff-Chu\n", user, meanShare(dft, user), meanShare(chu, user))
	}
	// Output:
	// user 0: 1.00 of the energy is in the mean with DFT, 0.25 with Zadoff-Chu
	// user 1: 0.00 of the energy is in the mean with DFT, 0.25 with Zadoff-Chu
}
