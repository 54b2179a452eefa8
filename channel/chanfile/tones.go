package chanfile

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/ofdm"
	"github.com/onebit-mimo/onebit/internal/check"
	"github.com/onebit-mimo/onebit/internal/model/band"
)

// Taps returns the taps of each wideband channel, as an [ofdm.Link] or a study takes them.
// A frequency response is turned into taps by [ofdm.TapsOf], and they may be as many as its tones.
func (f File) Taps() (channels [][]*channel.Matrix, err error) {
	if f.Depth < 1 || len(f.Matrices) == 0 || len(f.Matrices)%f.Depth != 0 {
		return nil, check.Unmade("the file")
	}
	channels = slices.Collect(slices.Chunk(f.Matrices, f.Depth))
	if f.Tones <= 0 { // The matrices are taps already.
		return channels, nil
	}
	for i, response := range channels {
		channels[i], err = ofdm.TapsOf(response)
		if err != nil {
			return nil, err
		}
	}
	return channels, nil
}

// surveyTones finds the empty tones of a response, and notes what is doubtful about the others.
func (f *File) surveyTones(centred bool) {
	const (
		nothing = 1e-6 // 120 dB under the strongest tone, which is above the rounding of single precision
		faint   = 0.03 // 30 dB under the median tone, where a measured null lies; it only gives notes
	)
	sizes := make([]float64, f.Tones) // root sums of squares, over all channels
	for i, h := range f.Matrices {
		tone := i % f.Tones
		sizes[tone] = math.Hypot(sizes[tone], cmplxs.Norm(entriesOf(h), 2))
	}
	rising := slices.Sorted(slices.Values(sizes))
	strongest, median := rising[f.Tones-1], rising[f.Tones/2]
	var strong, weak []int
	for tone, size := range sizes {
		switch {
		case size <= nothing*strongest:
			f.Empty = append(f.Empty, tone)
		case size <= faint*median:
			weak = append(weak, tone)
		default:
			strong = append(strong, tone)
		}
	}
	if f.Empty != nil {
		f.note("%d of the %d tones are empty in every channel; they carry no data, and do not count in its power", len(f.Empty), f.Tones)
	}
	if weak != nil {
		f.note("%d tones are 30 dB or more under the others, but are not empty; if they are nulls, set them to zero, or leave them out with %s",
			len(weak), check.Name("ofdm.Link.Used"))
	}

	advice := check.Text("if the file has them from the lowest frequency up, give %s", withCentredTones)
	if centred {
		advice = check.Text("if the file has tone 0 first, leave out %s", withCentredTones)
	}
	switch {
	case f.gatherAboutZero(slices.Concat(f.Empty, weak)):
		f.note("the empty tones lie about tone 0, and not at the edges of the band; %v", advice)
	case f.jumpsAtZero(strong, nothing*strongest):
		f.note("the response jumps at tone 0, which is usual only at the edges of a band; %v", advice)
	}
}

// gatherAboutZero reports whether most of some tones, and more than a null at DC, lie in the
// half of the band about tone 0.
func (f *File) gatherAboutZero(tones []int) bool {
	inner := 0
	for _, tone := range tones {
		frequency := band.Frequency(tone, f.Tones)
		distance := max(frequency, -frequency)
		if 4*distance < f.Tones {
			inner++
		}
	}
	return inner > 1 && 2*inner > len(tones)
}

// jumpsAtZero reports whether the response jumps between two of the given tones about tone 0.
//
// A path between two samples makes such a jump from the highest frequency to the lowest. If the
// tones are in the wrong order, it comes just before tone 0, or for an odd number just after.
func (f *File) jumpsAtZero(tones []int, rounding float64) bool {
	// A jump is three times the steps on either side. In 900 simulated files of five paths within 1.5 µs, on 16
	// to 512 tones 30 kHz apart, that ratio was at most 1.01 in the right order, and at least 5.7 in the wrong one.
	const fewestTones, jump = 8, 3
	if len(tones) < fewestTones {
		return false
	}
	last := len(tones) - 1
	atZero := max(f.slope(tones[last], tones[0]), f.slope(tones[0], tones[1]))
	beside := max(f.slope(tones[last-1], tones[last]), f.slope(tones[1], tones[2]))
	return atZero > rounding && atZero > jump*beside
}

// slope returns how much the response changes per tone, from one tone up to another. The change is a
// root sum of squares over all channels, and the tones wrap round.
func (f *File) slope(from, to int) float64 {
	change := 0.0
	for response := range slices.Chunk(f.Matrices, f.Tones) {
		distance := cmplxs.Distance(entriesOf(response[to]), entriesOf(response[from]), 2)
		change = math.Hypot(change, distance)
	}
	steps := (to - from + f.Tones) % f.Tones
	return change / float64(steps)
}
