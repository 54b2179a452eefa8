package chanfile

import (
	"slices"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// Axis is the meaning of one axis of an array.
type Axis int

// The axes of a set of channels.
const (
	Realizations Axis = iota
	Antennas
	Users
	Parts // of length 2 in a real array: the real part, and then the imaginary
	Tones // each of which is a flat channel, like a realization, unless under WithWideband
	Taps  // by delay in samples, which implies WithWideband
	Paths // each with a gain, and a delay that WithDelays gives
)

// String returns the axis in lower case.
func (a Axis) String() string {
	return check.EnumName("Axis", a, "realizations", "antennas", "users", "parts", "tones", "taps", "paths")
}

// repeats reports whether the axis counts matrices.
func (a Axis) repeats() bool { return a == Realizations || a == Tones }

func (a Axis) wideband() bool { return a == Tones || a == Taps || a == Paths }

func checkAxes(axes []Axis) error {
	once := slices.DeleteFunc(slices.Sorted(slices.Values(axes)), Axis.repeats)
	if !slices.Contains(axes, Antennas) || slices.Min(axes) < Realizations || slices.Max(axes) > Paths || len(slices.Compact(slices.Clone(once))) < len(once) {
		return check.Value("the axes are %v, want antennas among them, and none twice but realizations or tones", axes)
	}
	return nil
}

// arrangement is what the axes of an array mean.
type arrangement struct {
	// axes has one for each element of the shape, and then any of length 1 that MATLAB dropped.
	axes []Axis
	// unnamedStack is the place of a stack's own axis if that went unnamed, or else -1.
	unnamedStack int
	// wideband says that the axis of tones, taps or paths lies within each channel.
	wideband bool
}

// arrange returns the meaning of a variable's axes, from those that are named or else by default.
func arrange(v *arrayfile.Variable, named []Axis) (arrangement, error) {
	if axes := spread(named, v.Shape, v.MATLAB); axes != nil {
		return arrangement{axes: axes, unnamedStack: -1}, nil
	}
	shape, place := v.Shape, -1
	if v.Stacked {
		place = 0
		if v.ColumnMajor {
			place = len(shape) - 1
		}
		shape = slices.Delete(slices.Clone(shape), place, place+1)
	}
	axes := spread(named, shape, v.MATLAB)
	if named == nil {
		axes = defaultAxes(shape, v.MATLAB)
	}
	switch {
	case axes == nil && named == nil:
		return arrangement{}, check.Shape("%s is %s, with more than three long axes; say what each is with -axes, such as realizations,realizations,antennas,users", arrayfile.Printable(v.Name), arrayfile.Times(v.Shape))
	case axes == nil:
		return arrangement{}, check.Shape("the axes are %v, but %s is %s; -axes names all its axes, or those longer than 1", named, arrayfile.Printable(v.Name), arrayfile.Times(v.Shape))
	case v.Stacked:
		axes = slices.Insert(slices.Clone(axes), place, Realizations)
	}
	return arrangement{axes: axes, unnamedStack: place}, nil
}

// spread returns the names laid over a shape, or nil if they do not fit it.
func spread(names []Axis, shape []int, matlab bool) []Axis {
	long := arrayfile.LongAxes(shape)
	single := slices.DeleteFunc(slices.Clone(names), func(a Axis) bool { return a == Realizations })
	switch {
	case names == nil:
		return nil
	case len(names) == len(shape):
		return names
	case len(names) == len(long):
		axes := make([]Axis, len(shape)) // Realizations, of length 1
		for i, place := range long {
			axes[place] = names[i]
		}
		return axes
	case len(names) > len(shape) && matlab && !slices.Contains(names[len(shape):], Parts): // which drops trailing axes of length 1
		return names
	case len(names) == len(shape)+1 && len(single) == len(shape): // one channel
		return single
	}
	return nil
}

// defaultAxes returns nil for a shape with more than three long axes.
func defaultAxes(shape []int, matlab bool) []Axis {
	names := []Axis{Realizations, Antennas, Users}
	if matlab {
		names = []Axis{Antennas, Users, Realizations}
	}
	for _, names := range [][]Axis{names, {Antennas, Users}, {Antennas}, {}} {
		if axes := spread(names, shape, false); axes != nil {
			return axes
		}
	}
	return nil
}
