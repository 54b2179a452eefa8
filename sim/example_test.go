package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/detect"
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

func ExampleMerge() {
	study := sim.Study{
		Metric: sim.SumRate, Antennas: 8, Users: 3, SNR: []float64{10}, Channels: 200,
		Receivers: []sim.Receiver{{Name: "full", Design: sim.Full{}}},
	}
	// On a cluster, each task runs one shard with WithFile, and Load reads them back.
	shards := make([]*sim.Result, 4)
	for i := range shards {
		shards[i], _ = sim.Run(context.Background(), study, sim.WithShard(i, len(shards)))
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
