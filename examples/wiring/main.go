// Wiring designs one fixed network for hardware with no crossbar. It designs on
// half of a set of channels, and compares with random wirings on the other half.
// The channels come from -file, or else from correlated fading.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/chanfile"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/sim"
)

const randomWirings = 50

var (
	file        = flag.String("file", "", "a .npy, .npz or .mat `file` of channels")
	users       = flag.Int("users", 4, "the first so many users")
	comparators = flag.Int("comparators", 32, "in the wiring")
	snr         = flag.Float64("snr", 10, "in dB")
	save        = flag.String("save", "", "write the wiring to this `file`, for sweep -network")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	src := rand.NewPCG(1, 2)
	channels := load(src)
	if len(channels) < 2 {
		log.Fatal("want at least two channels")
	}
	train, test := channels[:len(channels)/2], channels[len(channels)/2:]

	var links []channel.Link
	for _, h := range train {
		links = append(links, must(channel.NewLink(h, *snr)))
	}
	net := must(comparator.GreedyFixed(links, *comparators, comparator.WithPasses(3)))
	if *save != "" {
		if err := os.WriteFile(*save, must(net.MarshalText()), 0o666); err != nil {
			log.Fatal(err)
		}
	}

	study := sim.Study{
		Antennas: net.Antennas(), Users: *users, SNR: []float64{*snr}, Matrices: test, Channels: len(test), Vectors: 5000,
		Receivers: []sim.Receiver{
			{Name: "none"},
			{Name: "greedy for each channel", Design: sim.Greedy{Comparators: *comparators}},
			{Name: "fixed wiring", Design: sim.Fixed{Network: net}},
		},
	}
	for i := range randomWirings {
		wiring := must(comparator.Random(src, net.Antennas(), *comparators))
		study.Receivers = append(study.Receivers, sim.Receiver{Name: fmt.Sprint(i), Design: sim.Fixed{Network: wiring}})
	}
	points := must(sim.Run(context.Background(), study)).Points()

	fmt.Printf("BER at %v dB on %d channels, after a design on %d others\n", *snr, len(test), len(train))
	for _, p := range points[:3] {
		fmt.Printf("%-24s %.3g\n", p.Receiver, p.Value)
	}
	var random []float64
	for _, p := range points[3:] {
		random = append(random, p.Value)
	}
	fmt.Printf("%-24s %.3g (%d of them, from %.3g to %.3g)\n", "random wirings", stat.Mean(random, nil), len(random), floats.Min(random), floats.Max(random))
}

func load(src rand.Source) (channels []*channel.Matrix) {
	if *file == "" {
		for range 100 {
			channels = append(channels, must(channel.Kronecker{Antenna: 0.8}.Draw(src, 16, *users)))
		}
		return channels
	}
	for _, h := range must(chanfile.Read(*file)).Matrices {
		channels = append(channels, must(must(h.FirstUsers(*users)).Normalized()))
	}
	return channels
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
