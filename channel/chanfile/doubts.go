package chanfile

import (
	"fmt"
	"slices"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
)

// This file has the notes on an array that can be read, but may not mean what it is taken for.

// axesNote says what is doubtful about default axes.
func axesNote(v *arrayfile.Variable, axes []Axis, l layout) string {
	const advice = "; if that is wrong, give -axes"
	antennas, users := l.antennas.length, l.users.length
	switch {
	case !v.Complex && slices.Contains(v.Shape, 2):
		return "the array is real, with an axis of length 2; if that holds the real and imaginary parts, name it parts in -axes"
	case l.count == 1 && v.Len() > 1:
		return fmt.Sprintf("the array is taken for one channel of %d antennas and %d users%s, such as realizations,antennas", antennas, users, advice)
	case users > antennas:
		return fmt.Sprintf("the array is taken for %d antennas and %d users, which is more users than antennas%s", antennas, users, advice)
	case !v.Stacked && l.count <= users && l.count < antennas:
		return fmt.Sprintf("the array is taken for only %d realizations, of %d antennas and %d users%s", l.count, antennas, users, advice)
	case !v.Stacked && v.MATLAB && l.count > 1 && (len(axes) > 3 || mayStartWithRealizations(antennas, l.count)):
		return fmt.Sprintf("the array is taken for %d antennas, %d users and %d realizations, in MATLAB's usual order%s, such as realizations,users,antennas", antennas, users, l.count, advice)
	case len(axes) > 3 && len(v.LongAxes()) < 3 && l.count > 1:
		return fmt.Sprintf("the array is taken for %d antennas and %d users%s", antennas, users, advice)
	}
	return ""
}

// mayStartWithRealizations reports whether the axes that are taken for antennas and realizations
// would be at least as likely the other way round. Files tend to have more realizations than
// antennas, and to count realizations in round numbers.
func mayStartWithRealizations(antennas, realizations int) bool {
	const smallArray = 16 // up to which any number of antennas is built
	round := antennas%10 == 0
	return realizations <= antennas || round || antennas > smallArray && !usualArray(antennas)
}

// usualArray reports whether arrays are built with so many antennas: twos and threes multiplied.
func usualArray(antennas int) bool {
	rest := antennas
	for _, factor := range []int{2, 3} {
		for rest%factor == 0 {
			rest /= factor
		}
	}
	return rest == 1
}

// noteSigns says so if the channels have the two values of 1-bit outputs, and no others.
func (f *File) noteSigns() {
	const fewest = 256 // Fewer may be a channel that someone wrote out, such as the identity.
	values := 0
	seen := map[complex128]bool{}
	for _, h := range f.Matrices {
		for _, v := range h.Complex().RawCMatrix().Data {
			seen[v] = true
			values++
			if len(seen) > 2 {
				return
			}
		}
	}
	if values >= fewest && seen[1] && (seen[0] || seen[-1]) {
		f.note("the array has only two values, like the outputs of a 1-bit receiver; it is taken for channels, and a capture holds none. The program receive takes a capture")
	}
}
