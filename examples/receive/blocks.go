package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"

	"github.com/onebit-mimo/onebit/examples/internal/cli"
	"github.com/onebit-mimo/onebit/examples/receive/internal/capture"
	"github.com/onebit-mimo/onebit/examples/receive/internal/framing"
)

// findBlocks returns the blocks of a capture, and notes the rows that lie outside them.
func (c *config) findBlocks(ctx context.Context, recorded *capture.Capture, r *receiver, notes io.Writer) (blocks framing.Blocks, err error) {
	blocks = framing.Blocks{First: c.start, Count: max(recorded.Slots-c.start, 0) / r.rows()}
	guessed := !c.Given["start"]
	if blocks.Count > 0 {
		blocks, err = r.detector.locate(ctx, recorded, blocks, guessed, notes)
		if err != nil {
			return blocks, err
		}
	}
	if blocks.Count == 0 {
		return blocks, fmt.Errorf("the capture has %d rows, and no whole block of %d from row %d on; see -vectors", recorded.Slots, r.rows(), blocks.First)
	}

	if blocks.First > 0 && guessed {
		text := fmt.Sprintf("skipped %s before the first block's pilots", counted(blocks.First, "row"))
		if blocks.First >= r.rows() {
			text += "; if they hold blocks too, the recorder lost or added a row after those"
		}
		cli.Note(notes, text)
	}
	left := recorded.Slots - blocks.First - blocks.Count*r.rows()
	if left > 0 {
		text := fmt.Sprintf("skipped %s after the last block", counted(left, "row"))
		if left >= r.rows() {
			text += ", with no pilots where the next would start; if the signal goes on, the recorder lost or added a row, and the last block may be wrong from there on"
		}
		cli.Note(notes, text)
	}
	return blocks, nil
}

// locate takes the blocks as they come, and requires a channel for each.
func (k *knownChannelDetector) locate(_ context.Context, _ *capture.Capture, whole framing.Blocks, _ bool, _ io.Writer) (framing.Blocks, error) {
	if len(k.channels) != 1 && len(k.channels) != whole.Count {
		return whole, fmt.Errorf("the capture has %s of %d rows, and -channel has %d channels; want one for each block, or one for all",
			counted(whole.Count, "block"), k.rows(), len(k.channels))
	}
	return whole, nil
}

// locate looks for the pilots. If the start is given, it only says which blocks lack them.
func (j *jointDetector) locate(ctx context.Context, recorded *capture.Capture, whole framing.Blocks, guessed bool, notes io.Writer) (framing.Blocks, error) {
	if j.pilotSymbols*j.usedTones() <= j.users {
		if guessed {
			cli.Note(notes, "the pilots are no longer than the users are many, and so cannot show where a block starts; the first is taken to start at row 0, or at -start")
		}
		return whole, nil
	}
	pattern, err := j.pattern()
	if err != nil {
		return whole, err
	}
	if !guessed {
		return framing.From(ctx, recorded, pattern, whole.First)
	}

	blocks, err := framing.Find(ctx, recorded, pattern)
	if _, wrongPeriod := errors.AsType[*framing.PeriodError](err); wrongPeriod {
		err = fmt.Errorf("%w; check -vectors, and under OFDM -prefix", err)
	}
	if errors.Is(err, framing.ErrNoPilots) {
		err = fmt.Errorf("%w in the capture's %d rows (%s). Check -pilots, that each slot has just one row, that the ADCs of all real parts come first, "+
			"and that the imaginary parts are not negated. If the pilots are too short or too weak to find, give -start", err, recorded.Slots, recorded.Form)
	}
	return blocks, err
}

// pattern returns what marks the start of a block.
func (j *jointDetector) pattern() (p framing.Pattern, err error) {
	const decoys = 24 // 12 and 48 do as well, in the trial that package framing describes.
	p = framing.Pattern{
		Antennas: j.net.Antennas(),
		Outputs:  j.net.Outputs(),
		Users:    j.users,
		Period:   j.rows(),
		Lead:     j.prefix,
		Profile:  j.profile,
	}
	equalTaps := slices.Min(j.profile) == slices.Max(j.profile)
	if equalTaps { // Any other profile expects its first path at once.
		p.Margin = j.prefix / 2
	}

	pilots := j.pilots[:j.coherentSymbols()*j.usedTones()*j.users]
	p.Pilots, err = j.pilotSamples(pilots)
	if err != nil {
		return p, err
	}
	src := rand.NewPCG(0, 1) // not the stream of any -seed
	for range decoys {
		decoy, err := j.pilotSamples(scramble(src, pilots, j.users))
		if err != nil {
			return p, err
		}
		p.Decoys = append(p.Decoys, decoy)
	}
	return p, nil
}

// coherentSymbols returns how many of the pilot symbols the search looks at. It takes the channel to hold
// still, so it leaves out those beyond which a carrier offset has turned the phase by a radian. It always
// keeps more than the pilotsPerUser, if there are so many.
func (j *jointDetector) coherentSymbols() int {
	turn := j.drift.Carrier * float64(j.pilotSymbols)
	if turn <= 1 {
		return j.pilotSymbols
	}
	withinRadian := int(1 / j.drift.Carrier)
	fewest := 1 + pilotsPerUser*j.users/j.usedTones()
	return min(j.pilotSymbols, max(withinRadian, fewest))
}
