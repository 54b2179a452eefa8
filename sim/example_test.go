package sim_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
	"github.com/onebit-mimo/onebit/estimate"
	"github.com/onebit-mimo/onebit/sim"
)

func ExampleRun() {
	result, err := sim.Run(context.Background(), sim.Study{
		Antennas: 16, Users: 4, SNR: []float64{0}, Channels: 100, Vectors: 200, Seed: 1,
		Receivers: []sim.Receiver{
			{Name: "1-bit"},
			{Name: "greedy", Design: sim.Greedy{Comparators: 32}},
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Points() {
		fmt.Printf("%-6s BER %.4f, from %.4f to %.4f\n", p.Receiver, p.Value, p.Low, p.High)
	}
	// Output:
	// 1-bit  BER 0.0287, from 0.0272 to 0.0309
	// greedy BER 0.0077, from 0.0071 to 0.0086
}

// With little memory, fewer workers run at once. That changes only the time that a study takes.
func ExampleWithMemory() {
	study := sim.Study{
		Antennas: 8, Users: 2, SNR: []float64{0}, Channels: 20, Vectors: 50,
		Receivers: []sim.Receiver{{Name: "full", Design: sim.Full{}}},
	}
	for _, bytes := range []int64{1 << 30, 1 << 10} {
		result, err := sim.Run(context.Background(), study, sim.WithWorkers(4), sim.WithMemory(bytes))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("within %d bytes: BER %.3f\n", bytes, result.Points()[0].Value)
	}
	// Output:
	// within 1073741824 bytes: BER 0.017
	// within 1024 bytes: BER 0.017
}

func ExampleMerge() {
	study := sim.Study{
		Metric: sim.SumRate, Antennas: 8, Users: 3, SNR: []float64{10}, Channels: 200,
		Receivers: []sim.Receiver{{Name: "full", Design: sim.Full{}}},
	}
	// On a cluster, each task runs one shard with WithFile, and Load reads them back.
	shards := make([]*sim.Result, 4)
	for i := range shards {
		shard, err := sim.Run(context.Background(), study, sim.WithShard(i, len(shards)))
		if err != nil {
			log.Fatal(err)
		}
		shards[i] = shard
	}
	merged, err := sim.Merge(shards...)
	if err != nil {
		log.Fatal(err)
	}
	p := merged.Points()[0]
	fmt.Printf("%.2f ± %.2f over %d channels\n", p.Value, p.StdErr, p.Channels)
	// Output:
	// 9.13 ± 0.03 over 200 channels
}

func ExampleGrid() {
	result, err := sim.Run(context.Background(), sim.Study{
		Metric: sim.BLER, CodeRate: 0.75, Antennas: 4, Users: 2, SNR: []float64{10}, Channels: 50, Vectors: 4,
		Band:      &sim.Band{Tones: 16, Profile: ofdm.Profile{0.5, 0.5}},
		Receivers: []sim.Receiver{{Name: "random", Design: sim.Random{}}},
		Grid:      sim.Grid{Comparators: []int{0, 8}},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Points() {
		fmt.Printf("%d comparators: %d of %d blocks are wrong\n", p.Comparators, p.Errors, p.Bits)
	}
	// Output:
	// 0 comparators: 59 of 100 blocks are wrong
	// 8 comparators: 26 of 100 blocks are wrong
}

// quickEP is EP with few rounds, for flat links and for bands.
type quickEP struct{}

func (quickEP) NewDetector(net *comparator.Network, link channel.Link, c *channel.Constellation) (detect.Detector, error) {
	return detect.NewEP(net, link, c, detect.WithRounds(3))
}

func (quickEP) NewOFDMDetector(net *comparator.Network, link ofdm.Link, c *channel.Constellation) (detect.Detector, error) {
	return detect.NewOFDMEP(net, link, c, detect.WithRounds(3))
}

func ExampleOFDMDetector() {
	result, err := sim.Run(context.Background(), sim.Study{
		Antennas: 8, Users: 2, SNR: []float64{5}, Channels: 50, Vectors: 4,
		Band:      &sim.Band{Tones: 32, Profile: ofdm.Profile{0.5, 0.3, 0.2}},
		Receivers: []sim.Receiver{{Name: "LMMSE"}, {Name: "quick EP", Detector: quickEP{}}},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Points() {
		fmt.Printf("%s: BER %.3f\n", p.Receiver, p.Value)
	}
	// Output:
	// LMMSE: BER 0.030
	// quick EP: BER 0.017
}

// ownAxes compares the real and the imaginary sample of each antenna, on flat links and on bands.
type ownAxes struct{}

func (d ownAxes) NewNetwork(_ context.Context, link channel.Link, _ *channel.Constellation, _ rand.Source) (*comparator.Network, error) {
	antennas, _ := link.H.Dims()
	return d.network(antennas)
}

func (d ownAxes) NewOFDMNetwork(_ context.Context, link ofdm.Link, _ *channel.Constellation, _ rand.Source) (*comparator.Network, error) {
	antennas, _ := link.Dims()
	return d.network(antennas)
}

func (ownAxes) network(antennas int) (*comparator.Network, error) {
	var pairs []comparator.Pair
	for antenna := range antennas {
		pairs = append(pairs, comparator.Pair{Plus: antenna, Minus: antennas + antenna})
	}
	return comparator.New(antennas, pairs)
}

func ExampleOFDMDesign() {
	result, err := sim.Run(context.Background(), sim.Study{
		Antennas: 8, Users: 2, SNR: []float64{5}, Channels: 50, Vectors: 4,
		Band:      &sim.Band{Tones: 32, Profile: ofdm.Profile{0.5, 0.3, 0.2}},
		Receivers: []sim.Receiver{{Name: "ADCs alone"}, {Name: "own axes", Design: ownAxes{}}},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Points() {
		fmt.Printf("%s, with %d comparators: BER %.3f\n", p.Receiver, p.Comparators, p.Value)
	}
	// Output:
	// ADCs alone, with 0 comparators: BER 0.030
	// own axes, with 8 comparators: BER 0.019
}

// evenProfile is an LMMSE estimator that does not know the profile. It takes so many taps to be equally strong.
type evenProfile struct{ Taps int }

func (evenProfile) NewEstimator(net *comparator.Network, pilots mat.CMatrix, prior *channel.Covariance, noiseVar float64) (estimate.Estimator, error) {
	return estimate.NewLMMSE(net, pilots, prior, noiseVar)
}

func (e evenProfile) NewOFDMEstimator(net *comparator.Network, pilots ofdm.Pilots, _ ofdm.Profile, prior *channel.Covariance, noiseVar float64) (estimate.OFDMEstimator, error) {
	even := make(ofdm.Profile, e.Taps)
	for delay := range even {
		even[delay] = 1 / float64(e.Taps)
	}
	return estimate.NewOFDMLinear(net, pilots, even, prior, noiseVar)
}

func ExampleOFDMEstimator() {
	result, err := sim.Run(context.Background(), sim.Study{
		Metric: sim.EstimationMSE, Knowledge: sim.Estimated, Antennas: 8, Users: 2, SNR: []float64{5}, Channels: 50,
		Band:      &sim.Band{Tones: 32, Profile: ofdm.Profile{0.5, 0.3, 0.2}},
		Receivers: []sim.Receiver{{Name: "true profile"}, {Name: "8 even taps", Estimator: evenProfile{Taps: 8}}},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Points() {
		fmt.Printf("%s: MSE %.1f\n", p.Receiver, p.Value)
	}
	// Output:
	// true profile: MSE 1.6
	// 8 even taps: MSE 3.5
}
