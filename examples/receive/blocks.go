package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/examples/receive/internal/capture"
	"github.com/onebit-mimo/onebit/examples/receive/internal/framing"
)

// locate returns the blocks of a capture, and notes the rows that lie outside them.
func (c *config) locate(ctx context.Context, recorded *capture.Capture, s *setting, d detector, notes io.Writer) (framing.Blocks, error) {
	blocks := framing.Blocks{First: c.start, Count: max(recorded.Slots-c.start, 0) / s.rows()}
	j, hasPilots := d.(*joint)
	switch {
	case blocks.Count == 0, !hasPilots, c.Given["start"]:
	case s.pilotSymbols*s.usedTones() <= s.users:
		cli.Note(notes, "the pilots are no longer than the users are many, and so cannot show where a block starts; the first is taken to start at row 0, or at -start")
	default:
		var err error
		if blocks, err = j.findBlocks(ctx, recorded, s); err != nil {
			return blocks, err
		}
	}
	if blocks.Count == 0 {
		return blocks, fmt.Errorf("the capture has %d rows, and no whole block of %d from row %d on; see -vectors", recorded.Slots, s.rows(), blocks.First)
	}

	if blocks.First > 0 && !c.Given["start"] {
		cli.Note(notes, fmt.Sprintf("the first %d rows come before the first block's pilots, and are skipped", blocks.First))
	}
	switch left := recorded.Slots - blocks.First - blocks.Count*s.rows(); {
	case left >= s.rows():
		cli.Note(notes, fmt.Sprintf("the last %d rows have no pilots where the next blocks would start, and are skipped; if the signal goes on, a row was lost or added there", left))
	case left > 0:
		cli.Note(notes, fmt.Sprintf("the last %d rows are no whole block, and are skipped", left))
	}
	if k, isKnown := d.(*known); isKnown && len(k.channels) != 1 && len(k.channels) != blocks.Count {
		return blocks, fmt.Errorf("the capture has %d blocks of %d rows, and %s has %d channels; want one for each block, or one for all",
			blocks.Count, s.rows(), c.channel.Path, len(k.channels))
	}
	return blocks, nil
}

// findBlocks looks for the pilots.
func (j *joint) findBlocks(ctx context.Context, recorded *capture.Capture, s *setting) (framing.Blocks, error) {
	pattern, err := j.pattern(s)
	if err != nil {
		return framing.Blocks{}, err
	}
	blocks, err := framing.Find(ctx, recorded, pattern)
	if _, wrongPeriod := errors.AsType[*framing.PeriodError](err); wrongPeriod {
		err = fmt.Errorf("%w; check -vectors, and under OFDM -prefix", err)
	}
	if errors.Is(err, framing.ErrNoPilots) {
		err = fmt.Errorf("%w in the capture's %d rows. Check -pilots, that the ADCs' real parts come before their imaginary parts, and that each slot has just one row. "+
			"If the pilots are too short or too weak to find, give -start", err, recorded.Slots)
	}
	return blocks, err
}

// pattern returns what marks the start of a block. Of long pilots it has only so many that a carrier offset
// turns them by about a radian, since the search takes the channel to hold still.
func (j *joint) pattern(s *setting) (framing.Pattern, error) {
	const decoys, leastPerUser = 24, 4
	symbols := s.pilotSymbols
	if j.drift.Carrier*float64(symbols) > 1 {
		symbols = min(max(int(1/j.drift.Carrier), 1+leastPerUser*s.users/s.usedTones()), symbols)
	}
	pilots := j.pilots[:symbols*s.usedTones()*s.users]

	// The first prefix is left out, as it overlaps the symbol before.
	p := framing.Pattern{Antennas: s.net.Antennas(), Outputs: s.net.Outputs(), Users: s.users, Period: s.rows(), Lead: s.prefix, Profile: j.profile}
	samples, err := s.modulate(pilots, s.prefix)
	if err != nil {
		return p, err
	}
	p.Pilots = samples[s.prefix*s.users:]
	src := rand.NewPCG(0, 1) // not the stream of any -seed
	for range decoys {
		samples, err := s.modulate(scramble(src, pilots, s.users), s.prefix)
		if err != nil {
			return p, err
		}
		p.Decoys = append(p.Decoys, samples[s.prefix*s.users:])
	}
	return p, nil
}
