package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/examples/internal/chart"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/internal/store"
	"github.com/onebit-mimo/onebit/sim"
)

// board is a wiring in the making.
type board struct {
	*config
	train, test []*channel.Matrix // the same, if there is one channel
	wiring      sim.Wiring
	net         *comparator.Network
}

// design sets the network, which assumes the defects at the channels' mean power.
func (b *board) design(ctx context.Context, stderr io.Writer) error {
	antennas, _ := b.train[0].Dims()
	wiring, err := b.wires.Wiring(antennas)
	if err != nil {
		return err
	}
	b.wiring = wiring
	if !b.Given["comparators"] {
		b.comparators = min(32, b.room(antennas))
	}
	links, rms, err := b.trainingLinks()
	if err != nil {
		return err
	}
	outputs := 2*antennas + max(b.comparators, 0) // The design refuses a negative number.
	assumed, err := b.defects.Impairment(outputs, rms)
	if err != nil {
		return err
	}

	report, erase := cli.Progress(stderr, "comparators")
	defer erase()
	options := []comparator.Option{
		comparator.WithPasses(3),
		comparator.WithImpairment(assumed),
		comparator.WithContext(ctx),
		comparator.WithProgress(report),
	}
	options = append(options, b.restrictions()...)
	b.net, err = comparator.GreedyFixed(links, b.comparators, options...)
	if errors.Is(err, channel.ErrTooLarge) {
		return fmt.Errorf("%w; use fewer channels with -channels, or fewer pairs with -reach", err)
	}
	return err
}

// trainingLinks returns the channels of the design at the SNR, and the root mean square of the
// real samples over all of them.
func (b *board) trainingLinks() (links []channel.Link, rms float64, err error) {
	meanPower := 0.0
	for _, h := range b.train {
		link, err := channel.NewLink(h, b.snr)
		if err != nil {
			return nil, 0, err
		}
		linkRMS, err := link.RMS()
		if err != nil {
			return nil, 0, err
		}
		links = append(links, link)
		meanPower += linkRMS * linkRMS / float64(len(b.train))
	}
	return links, math.Sqrt(meanPower), nil
}

// room returns the most comparators that the wires allow.
func (b *board) room(antennas int) int {
	switch {
	case b.wiring.Disjoint:
		return antennas
	case b.wiring.Allowed != nil:
		return len(b.wiring.Allowed)
	}
	return antennas * (2*antennas - 1) // every pair of the 2Nr samples
}

// restrictions returns the options that keep a design to the wires that are allowed.
func (b *board) restrictions() []comparator.Option {
	var opts []comparator.Option
	if b.wiring.Disjoint {
		opts = append(opts, comparator.WithDisjoint())
	}
	if b.wiring.Allowed != nil {
		opts = append(opts, comparator.WithAllowed(b.wiring.Allowed))
	}
	return opts
}

// write saves and draws the network, as far as the flags ask for it.
func (b *board) write() error {
	if b.save != "" {
		if err := saveNetwork(b.save, b.net); err != nil {
			return err
		}
	}
	if b.plot == "" {
		return nil
	}
	title := fmt.Sprintf("%d comparators on %d antennas", b.net.Comparators(), b.net.Antennas())
	return chart.SaveWiring(b.plot, title, b.net)
}

// saveNetwork writes a network as JSON if the path ends in .json, and otherwise as text.
func saveNetwork(path string, net *comparator.Network) error {
	marshal := net.MarshalText
	if strings.EqualFold(filepath.Ext(path), ".json") {
		marshal = net.MarshalJSON
	}
	data, err := marshal()
	if err != nil {
		return err
	}
	return store.Write(path, data)
}
