package chanfile

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/band"
)

// Taps returns the taps of each wideband channel, as an [ofdm.Link] or a study takes them.
// Those of a response are by [ofdm.TapsOf].
func (f File) Taps() (channels [][]*channel.Matrix, err error) {
	if f.Depth < 1 || len(f.Matrices) == 0 || len(f.Matrices)%f.Depth != 0 {
		return nil, check.Unmade("the file")
	}
	channels = slices.Collect(slices.Chunk(f.Matrices, f.Depth))
	for i := 0; i < len(channels) && f.Tones > 0; i++ {
		if channels[i], err = ofdm.TapsOf(channels[i]); err != nil {
			return nil, err
		}
	}
	return channels, nil
}

// surveyTones finds the empty tones of a response, and notes if its tones seem out of order.
func (f *File) surveyTones(centred bool) {
	// Both are root sums of squares over the channels: of each tone's matrix, and of its step
	// from the tone before.
	sizes := make([]float64, f.Tones)
	steps := make([]float64, f.Tones)
	for response := range slices.Chunk(f.Matrices, f.Tones) {
		before := response[f.Tones-1].Complex().RawCMatrix().Data
		for tone, h := range response {
			entries := h.Complex().RawCMatrix().Data
			sizes[tone] = math.Hypot(sizes[tone], cmplxs.Norm(entries, 2))
			steps[tone] = math.Hypot(steps[tone], cmplxs.Distance(entries, before, 2))
			before = entries
		}
	}
	const faintest = 1e-6 // 120 dB, which is above the rounding of single precision
	least := faintest * floats.Max(sizes)
	inner := 0
	for tone, size := range sizes {
		if size <= least {
			f.Empty = append(f.Empty, tone)
			if frequency := band.Frequency(tone, f.Tones); 4*max(frequency, -frequency) < f.Tones {
				inner++
			}
		}
	}
	if f.Empty != nil {
		f.note("%d of the %d tones are empty in every channel; they carry no data, and do not count in its power", len(f.Empty), f.Tones)
	}

	// A band's edges lie half way round from tone 0. Guard tones are there, and so is the jump
	// that a path between two samples makes from the highest frequency to the lowest. In the wrong
	// order, that jump is into tone 0, or with an odd number of tones out of it.
	const jump = 3 // times the step at the edges, and the steps on either side
	var sign string
	switch edge := (f.Tones + 1) / 2; {
	case inner > 1 && 2*inner > len(f.Empty):
		sign = "the empty tones lie about tone 0"
	case f.Empty == nil && f.Tones >= 8 && max(steps[0], steps[1]) > max(least, jump*max(steps[edge], steps[2], steps[f.Tones-1])):
		sign = "the response jumps at tone 0"
	default:
		return
	}
	advice := "if the file has them from the lowest frequency up, give -centred"
	if centred {
		advice = "if the file has tone 0 first, leave out -centred"
	}
	f.note("%s, which is usual only at the edges of a band; %s", sign, advice)
}
