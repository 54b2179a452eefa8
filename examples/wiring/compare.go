package main

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/sim"
)

const (
	randomWirings = 50
	// The test goes through its channels as many whole times as fit in this number of trials, and at
	// least once. Each time it draws new data, noise and boards.
	wantedTrials = 50
)

// compare prints the bit error rate (BER) of the wiring and of its rivals, on the test channels.
func (b *board) compare(ctx context.Context, src rand.Source, stdout, stderr io.Writer) error {
	antennas, users := b.test[0].Dims()
	named := []sim.Receiver{
		{Name: "none"},
		{Name: "greedy for each channel", Design: sim.Greedy{Comparators: b.comparators, Wiring: b.wiring}},
		{Name: "fixed wiring", Design: sim.Fixed{Network: b.net}},
	}
	random, err := b.randomReceivers(src, antennas)
	if err != nil {
		return err
	}
	repeats := max(1, wantedTrials/len(b.test))
	study := sim.Study{
		Antennas:  antennas,
		Users:     users,
		SNR:       []float64{b.snr},
		Receivers: slices.Concat(named, random),
		Board:     b.defects,
		Matrices:  b.test,
		Channels:  repeats * len(b.test),
		Vectors:   5000,
		Seed:      b.seed - 1, // The default -seed gives a study's default, 0.
	}
	report, erase := cli.Progress(stderr, "channels")
	result, err := sim.Run(ctx, study, sim.WithProgress(report))
	erase()
	if err != nil {
		return err
	}
	points := result.Points()
	_, err = io.WriteString(stdout, b.heading()+formatBERs(points[:len(named)], points[len(named):]))
	return err
}

// randomReceivers draws wirings at random, under the same restrictions as the design.
func (b *board) randomReceivers(src rand.Source, antennas int) ([]sim.Receiver, error) {
	receivers := make([]sim.Receiver, randomWirings)
	for i := range receivers {
		net, err := comparator.Random(src, antennas, b.comparators, b.restrictions()...)
		if err != nil {
			return nil, err
		}
		receivers[i] = sim.Receiver{Name: fmt.Sprint(i), Design: sim.Fixed{Network: net}}
	}
	return receivers, nil
}

// heading returns the line that says what was tested.
func (b *board) heading() string {
	tested := fmt.Sprintf("%d channels, after a design on %d others", len(b.test), len(b.train))
	if b.test[0] == b.train[0] {
		tested = "the one channel, which the design has seen"
	}
	antennas, users := b.test[0].Dims()
	return fmt.Sprintf("BER at %v dB on %s; %d antennas, %d users, %d comparators\n", b.snr, tested, antennas, users, b.comparators)
}

// formatBERs returns a line for each named receiver, and one line for all the random wirings.
func formatBERs(named, random []sim.Point) string {
	text := ""
	for _, p := range named {
		text += fmt.Sprintf("%-24s %.3g\n", p.Receiver, p.Value)
	}
	var bers []float64
	for _, p := range random {
		bers = append(bers, p.Value)
	}
	return text + fmt.Sprintf("%-24s %.3g (%d of them, from %.3g to %.3g)\n",
		"random wirings", stat.Mean(bers, nil), len(bers), floats.Min(bers), floats.Max(bers))
}
