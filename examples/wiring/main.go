// Wiring designs one fixed network for hardware with no crossbar. It designs on
// half of a set of channels, and compares with random wirings on the other half.
// The channels come from -file, or else from correlated fading.
//
// Run it with -h for the flags, and see docs/wiring.md.
package main

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/examples/internal/cli"
)

func main() { cli.Main("wiring", run) }

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	c, err := parseFlags(args, stdout)
	if err != nil {
		return err
	}
	if c.channels.Listing {
		return c.channels.List(stdout)
	}
	cli.NoteLargeShares(stderr, "offset", c.defects.Offset)
	cli.NoteLargeShares(stderr, "input-noise", c.defects.Noise)
	src := rand.NewPCG(c.seed, 2)
	channels, err := c.load(src, stdout, stderr)
	if err != nil {
		return err
	}
	half := len(channels) / 2
	b := board{config: c, train: channels[:max(half, 1)], test: channels[half:]}
	if err := b.design(ctx, stderr); err != nil {
		return err
	}
	if err := b.write(); err != nil {
		return err
	}
	return b.compare(ctx, src, stdout, stderr)
}

// load returns the channels, scaled as the flags say.
func (c *config) load(src rand.Source, stdout, stderr io.Writer) (channels []*channel.Matrix, err error) {
	if c.channels.Path == "" {
		channels, err = drawCorrelated(src, c.users)
	} else {
		channels, err = c.read(stdout, stderr)
	}
	if err != nil {
		return nil, err
	}
	if c.mostChannels > 0 && c.mostChannels < len(channels) {
		channels = evenlySpaced(channels, c.mostChannels)
	}
	if c.channels.NormalizeEach() {
		for i, h := range channels {
			channels[i], err = h.Normalized()
			if err != nil {
				return nil, err
			}
		}
	}
	return channels, nil
}

// drawCorrelated returns the channels that stand in for a file.
func drawCorrelated(src rand.Source, users int) ([]*channel.Matrix, error) {
	const count, antennas = 100, 16
	model := channel.Kronecker{Antenna: 0.8}
	channels := make([]*channel.Matrix, count)
	for i := range channels {
		h, err := model.Draw(src, antennas, users)
		if err != nil {
			return nil, err
		}
		channels[i] = h
	}
	return channels, nil
}

// read returns the channels of the file. If it has fewer users than the default, all of them are taken.
func (c *config) read(stdout, stderr io.Writer) ([]*channel.Matrix, error) {
	channels, err := c.channels.Read(c.users, c.seed, stdout, stderr)
	if errors.Is(err, channel.ErrShape) && !c.Given["users"] {
		const allUsers = 0
		return c.channels.Read(allUsers, c.seed, stdout, stderr)
	}
	return channels, err
}

func evenlySpaced(all []*channel.Matrix, count int) []*channel.Matrix {
	chosen := make([]*channel.Matrix, count)
	for i := range chosen {
		chosen[i] = all[i*len(all)/count]
	}
	return chosen
}
