// Tracking follows a moving channel with the Bussgang-Kalman tracker, and prints
// its mean square error (MSE), predicted and simulated, beside the MSE of an
// estimate from a single block of pilots.
package main

import (
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/stat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
)

const (
	antennas    = 16
	users       = 4
	slots       = users // of pilots in a block
	comparators = 32
	blocks      = 20  // that a tracker sees before its error is measured
	runs        = 200 // each with its own channel
)

func main() {
	src := rand.NewPCG(1, 2)
	net := must(comparator.Random(src, antennas, comparators))
	pilots := must(estimate.DFT(slots, users, 1))
	prior := must(channel.IID(antennas, users))
	y := make([]complex128, slots*antennas)
	z := make([]float64, slots*net.Outputs())

	// track draws a channel, moves it and tracks it over all the blocks. It returns the MSE
	// that the tracker predicts of its last estimate, and that estimate's squared error.
	track := func(snr, correlation float64) (predicted, actual float64) {
		h := must(prior.Draw(src, antennas, users))
		truth := must(channel.NewLink(h, snr))
		tracker := must(estimate.NewTracker(net, pilots, prior, truth.NoiseVar, correlation))
		var known channel.Link
		for range blocks {
			truth.H = must(channel.GaussMarkov(src, truth.H, correlation, prior))
			check(truth.TransmitBatch(y, pilots.RawCMatrix().Data, src))
			check(net.QuantizeBatch(z, y))
			known = must(tracker.Update(z, truth.SignalVar))
		}
		return tracker.MSE(), squaredDistance(known.H, truth.H)
	}

	fmt.Printf("MSE at %dx%d with %d random comparators, after %d blocks\n", antennas, users, comparators, blocks)
	fmt.Println("SNR dB  correlation  single block  predicted  simulated")
	for _, snr := range []float64{-5, 10} {
		noiseVar := must(channel.NoiseVar(snr))
		single := must(estimate.NewLMMSE(net, pilots, prior, noiseVar))
		for _, correlation := range []float64{0, 0.9, 0.99} {
			var predicted float64 // the same in every run
			squaredErrors := make([]float64, runs)
			for run := range runs {
				predicted, squaredErrors[run] = track(snr, correlation)
			}
			mean, std := stat.MeanStdDev(squaredErrors, nil)
			fmt.Printf("%6g  %11g  %12.2f  %9.2f  %.2f ± %.2f\n",
				snr, correlation, single.MSE(), predicted, mean, stat.StdErr(std, runs))
		}
	}
}

// squaredDistance returns ‖a - b‖², summed over all entries.
func squaredDistance(a, b *channel.Matrix) float64 {
	distance := cmplxs.Distance(a.Complex().RawCMatrix().Data, b.Complex().RawCMatrix().Data, 2)
	return distance * distance
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
