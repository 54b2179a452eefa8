// Tracking follows a moving channel with the Bussgang-Kalman tracker, and prints
// its predicted and simulated MSE beside that of a single block of pilots.
package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/stat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/estimate"
)

const antennas, users, blocks, runs = 16, 4, 20, 200

func main() {
	src := rand.NewPCG(1, 2)
	net := must(comparator.Random(src, antennas, 32))
	pilots, prior := must(estimate.DFT(users, users, 1)), must(channel.IID(antennas, users))
	y, z := make([]complex128, users*antennas), make([]float64, users*net.Outputs())

	fmt.Printf("MSE at %dx%d with 32 random comparators, after %d blocks\n", antennas, users, blocks)
	fmt.Println("SNR dB  correlation  single block  predicted  simulated")
	for _, snr := range []float64{-5, 10} {
		noiseVar := must(channel.NoiseVar(snr))
		single := must(estimate.NewLMMSE(net, pilots, prior, noiseVar))
		for _, correlation := range []float64{0, 0.9, 0.99} {
			var tracker *estimate.Tracker
			errors := make([]float64, runs)
			for run := range errors {
				tracker = must(estimate.NewTracker(net, pilots, prior, noiseVar, correlation))
				truth := must(channel.NewLink(must(prior.Draw(src, antennas, users)), snr))
				for range blocks {
					truth.H = must(channel.GaussMarkov(src, truth.H, correlation, prior))
					check(truth.TransmitBatch(y, pilots.RawCMatrix().Data, src))
					check(net.QuantizeBatch(z, y))
					known := must(tracker.Update(z, truth.SignalVar))
					errors[run] = math.Pow(cmplxs.Distance(entries(known), entries(truth), 2), 2)
				}
			}
			mean, std := stat.MeanStdDev(errors, nil)
			fmt.Printf("%6g  %11g  %12.2f  %9.2f  %.2f ± %.2f\n", snr, correlation, single.MSE(), tracker.MSE(), mean, stat.StdErr(std, runs))
		}
	}
}

func entries(link channel.Link) []complex128 { return link.H.Complex().RawCMatrix().Data }

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
