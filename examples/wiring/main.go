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
	cli.NoteLargeShares(stderr, "offset", c.board.Offset)
	cli.NoteLargeShares(stderr, "input-noise", c.board.Noise)
	src := rand.NewPCG(c.seed, 2)
	channels, err := c.load(src, stdout, stderr)
	if err != nil {
		return err
	}
	b := board{config: c, train: channels[:max(len(channels)/2, 1)], test: channels[len(channels)/2:]}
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
		channels = make([]*channel.Matrix, 100)
		for i := 0; i < len(channels) && err == nil; i++ {
			channels[i], err = channel.Kronecker{Antenna: 0.8}.Draw(src, 16, c.users)
		}
	} else if channels, err = c.channels.Read(c.users, c.seed, stdout, stderr); errors.Is(err, channel.ErrShape) && !c.Given["users"] {
		channels, err = c.channels.Read(0, c.seed, stdout, stderr) // it may have fewer users
	}
	if all := channels; c.most > 0 && c.most < len(all) {
		channels = make([]*channel.Matrix, c.most)
		for i := range channels {
			channels[i] = all[i*len(all)/c.most]
		}
	}
	for i := 0; i < len(channels) && err == nil && c.channels.NormalizeEach(); i++ {
		channels[i], err = channels[i].Normalized()
	}
	return channels, err
}
