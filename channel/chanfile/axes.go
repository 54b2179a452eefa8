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

// wideband reports whether the axis can count the matrices within one wideband channel.
func (a Axis) wideband() bool { return a == Tones || a == Taps || a == Paths }

// checkAxes requires at least one axis, and known ones. Only an axis that counts matrices may come twice.
func checkAxes(axes []Axis) error {
	valid := len(axes) > 0
	for i, axis := range axes {
		known := axis >= Realizations && axis <= Paths
		cameBefore := slices.Contains(axes[:i], axis)
		if !known || cameBefore && !axis.repeats() {
			valid = false
		}
	}
	if !valid {
		return check.Value("the axes are %v, want one or more, and none twice but realizations or tones", axes)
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

// arrange returns the meaning of a variable's axes. They are the named ones, or the default if named is nil.
func arrange(v *arrayfile.Variable, named []Axis) (arrangement, error) {
	if axes := fitAxes(named, v.Shape, v.MATLAB); axes != nil {
		return arrangement{axes: axes, unnamedStack: -1}, nil
	}

	// The axis that counts the elements of a cell or struct array needs no name.
	shape := v.Shape
	stack := stackAxis(v)
	if v.Stacked {
		shape = slices.Delete(slices.Clone(shape), stack, stack+1)
	}
	axes := fitAxes(named, shape, v.MATLAB)
	if named == nil {
		axes = defaultAxes(shape, v.MATLAB)
	}
	if axes == nil {
		return arrangement{}, errAxesDoNotFit(v, named)
	}
	if v.Stacked {
		axes = slices.Insert(slices.Clone(axes), stack, Realizations)
	}
	return arrangement{axes: axes, unnamedStack: stack}, nil
}

// stackAxis returns the place of the axis that counts the elements of a cell or struct array, or -1.
func stackAxis(v *arrayfile.Variable) int {
	switch {
	case !v.Stacked:
		return -1
	case v.ColumnMajor:
		return len(v.Shape) - 1
	}
	return 0
}

func errAxesDoNotFit(v *arrayfile.Variable, named []Axis) error {
	name := arrayfile.Printable(v.Name)
	shape := arrayfile.Times(v.Shape)
	if named == nil {
		return check.Shape("%s is %s, with more than three long axes; say what each is with %s, such as realizations,realizations,antennas,users", name, shape, withAxes)
	}
	return check.Shape("the axes are %v, but %s is %s; %s names all its axes, or those longer than 1", named, name, shape, withAxes)
}

// fitAxes returns the meaning of each axis of a shape, or nil if the names do not fit it. A shape
// from MATLAB may have lost its last axes if they had length 1, and their names are then kept.
func fitAxes(names []Axis, shape []int, matlab bool) []Axis {
	long := arrayfile.LongAxes(shape)
	withoutRealizations := slices.DeleteFunc(slices.Clone(names), func(a Axis) bool { return a == Realizations })
	switch {
	case names == nil:
		return nil
	case len(names) == len(shape):
		return names
	case len(names) == len(long):
		axes := slices.Repeat([]Axis{Realizations}, len(shape)) // for the axes of length 1
		for i, place := range long {
			axes[place] = names[i]
		}
		return axes
	case len(names) > len(shape) && matlab && !slices.Contains(names[len(shape):], Parts):
		return names
	case len(names) == len(shape)+1 && len(withoutRealizations) == len(shape): // The array is one channel.
		return withoutRealizations
	}
	return nil
}

// defaultAxes returns the usual meaning of a shape's axes, or nil if it has more than three long ones.
func defaultAxes(shape []int, matlab bool) []Axis {
	manyChannels := []Axis{Realizations, Antennas, Users}
	if matlab {
		manyChannels = []Axis{Antennas, Users, Realizations}
	}
	for _, names := range [][]Axis{manyChannels, {Antennas, Users}, {Antennas}, {}} {
		if axes := fitAxes(names, shape, false); axes != nil {
			return axes
		}
	}
	return nil
}
