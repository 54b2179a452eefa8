package chanfile

import (
	"regexp"
	"slices"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// This file has the notes on an array that can be read, but may not mean what it is taken for.

// noteAxes says what is doubtful about the axes. Named has those that the caller gave, or is nil.
func (f *File) noteAxes(v *arrayfile.Variable, named []Axis, meaning arrangement, l layout) {
	oneDropped := len(named) == len(v.Shape)+1 && len(meaning.axes) > len(v.Shape) // by MATLAB
	switch {
	case named == nil:
		f.noteDefaultAxes(v, meaning.axes, l)
	case len(meaning.axes) < len(named):
		f.note("the array has one axis fewer than %s, and is taken for one realization", withAxes)
	case oneDropped && slices.Contains(f.Axes, Realizations):
		f.note("the array has one axis fewer than %[1]s, and its last, %[2]v, is taken to have length 1; "+
			"if the array is one channel, leave realizations out of %[1]s", withAxes, named[len(v.Shape)])
	case v.Octave:
		f.note("%s is taken in Octave's order, which is the reverse of the order that h5py shows", withAxes)
	}
}

// noteDefaultAxes says what is doubtful about default axes.
func (f *File) noteDefaultAxes(v *arrayfile.Variable, axes []Axis, l layout) {
	advice := check.Text("if that is wrong, give %s", withAxes)
	antennas, users := l.antennas.length, l.users.length
	fewRealizations := l.count <= users && l.count < antennas
	manyFromMATLAB := v.MATLAB && l.count > 1
	switch {
	case !v.Complex && slices.Contains(v.Shape, 2):
		f.note("the array is real, with an axis of length 2; if that holds the real and imaginary parts, name it parts in %s", withAxes)
	case l.count == 1 && v.Len() > 1:
		f.note("the array is taken for one channel of %d antennas and %d users; %v, such as realizations,antennas", antennas, users, advice)
	case users > antennas:
		f.note("the array is taken for %d antennas and %d users, which is more users than antennas; %v", antennas, users, advice)
	case !v.Stacked && fewRealizations:
		f.note("the array is taken for only %d realizations, of %d antennas and %d users; %v", l.count, antennas, users, advice)
	case !v.Stacked && manyFromMATLAB && (len(axes) > 3 || mayStartWithRealizations(antennas, l.count)):
		f.note("the array is taken for %d antennas, %d users and %d realizations, in MATLAB's usual order; %v, such as realizations,users,antennas", antennas, users, l.count, advice)
	case len(axes) > 3 && len(v.LongAxes()) < 3 && l.count > 1:
		f.note("the array is taken for %d antennas and %d users; %v", antennas, users, advice)
	}
}

// mayStartWithRealizations reports whether the axes that are taken for antennas and realizations
// would be at least as likely the other way round. Files tend to have more realizations than
// antennas, and to count realizations in round numbers.
func mayStartWithRealizations(antennas, realizations int) bool {
	const smallArray = 16 // up to which any number of antennas is built
	round := antennas%10 == 0
	return realizations <= antennas || round || antennas > smallArray && !usualArray(antennas)
}

// usualArray reports whether arrays are commonly built with so many antennas. Such a number has no
// prime factors but 2 and 3.
func usualArray(antennas int) bool {
	rest := antennas
	for _, factor := range []int{2, 3} {
		for rest%factor == 0 {
			rest /= factor
		}
	}
	return rest == 1
}

// delayName matches the names that ray tracers give their delays.
var delayName = regexp.MustCompile(`(?i)(^|[./_])(taus?|toas?|delays?)($|[_{(])`)

// noteUnusedDelays warns that taps may be paths, if the file has variables that are named like delays.
func (f *File) noteUnusedDelays(c *arrayfile.Catalog) {
	delays := arrayfile.Filter(c.Outline(), func(v *arrayfile.Variable) bool {
		return v.Content == arrayfile.Numbers && !v.Complex && delayName.MatchString(v.Name)
	})
	if len(delays) > 0 {
		f.note("taps are taken to be one sample apart; if they are paths at the delays in %s, name the axis paths, and give %s",
			arrayfile.Describe(delays), withDelays)
	}
}

// noteSigns warns of channels that have the two values of 1-bit outputs, and no others.
func (f *File) noteSigns() {
	const fewest = 256 // Fewer may be a channel that someone wrote out, such as the identity.
	values := 0
	seen := map[complex128]bool{}
	for _, h := range f.Matrices {
		for _, v := range entriesOf(h) {
			seen[v] = true
			values++
			if len(seen) > 2 {
				return
			}
		}
	}
	if values >= fewest && seen[1] && (seen[0] || seen[-1]) {
		f.note("the array has only two values, like the outputs of a 1-bit receiver; it is taken for channels, and a capture holds none. %s takes a capture",
			check.Name("Package detect/capture"))
	}
}
