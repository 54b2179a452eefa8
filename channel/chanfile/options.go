package chanfile

import (
	"math/rand/v2"
	"slices"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// Errors and notes name the options by these, so that a command can put its own words in their place.
const (
	withAxes         check.Name = "WithAxes"
	withCentredTones check.Name = "WithCentredTones"
	withDelays       check.Name = "WithDelays"
	withGroups       check.Name = "WithGroups"
	withUsers        check.Name = "WithUsers"
	withVariable                = arrayfile.WithVariable
)

// Option adjusts how a file is read.
type Option func(*options) error

type options struct {
	variable  string
	axes      []Axis
	users     int // 0 for all
	groups    int // 0 for the first users
	src       rand.Source
	normalize bool
	wideband  bool
	centred   bool

	delays  string  // the variable, or empty
	tones   int     // of the paths' response; 0 without delays
	spacing float64 // in hertz
}

// WithVariable names the variable that holds the channels, as MATLAB or h5py would:
//
//	H          ch.H          a variable; a field of a struct
//	runs{2}    s(1,3).H      a cell, or an element of a struct array, counted from 1
//	runs{:}    s(:).H        all of those, if they are alike, along one more axis
//	run/H                    a dataset in an HDF5 group
//	Hr,Hi                    the real and the imaginary part
//
// The name of a struct, cell or group means the channel that is inside it.
func WithVariable(name string) Option {
	return func(o *options) error {
		o.variable = name
		return nil
	}
}

// WithAxes gives the meaning of the array's axes in order: of all, or of those longer
// than 1. An axis that is left out, such as that of a single antenna, has length 1.
// Realizations and Tones may come several times, and then the last counts fastest.
// The axis of a cell or struct array may go unnamed, and then counts slowest. In a MAT file,
// the last axes may be ones of length 1 that MATLAB dropped.
func WithAxes(axes ...Axis) Option {
	axes = slices.Clone(axes)
	return func(o *options) error {
		o.axes = axes
		if slices.Contains(axes, Taps) {
			o.wideband = true
		}
		return checkAxes(axes)
	}
}

// WithWideband keeps the matrices along the one axis of Tones, Taps or Paths together, as
// one channel. They then come in runs of the file's Depth, and [File.Taps] gives their taps.
func WithWideband() Option {
	return func(o *options) error {
		o.wideband = true
		return nil
	}
}

// WithCentredTones takes the axis of Tones to run from the lowest frequency up, with tone 0 in
// the middle, as Sionna and fftshift give it. It implies [WithWideband].
func WithCentredTones() Option {
	return func(o *options) error {
		o.centred = true
		o.wideband = true
		return nil
	}
}

// WithDelays names the variable that has the delays of an axis of Paths, in seconds. The file
// then gives their frequency response, on so many tones at a spacing in hertz. No delay is rounded.
// As with an axis of Tones, each tone is a flat channel unless under [WithWideband].
//
// The delays have the axis of paths, and any other axes of the gains, in the same order. A path
// whose gain is 0, or whose gain and delay are both NaN, is padding and is left out.
func WithDelays(variable string, tones int, spacing float64) Option {
	return func(o *options) error {
		if variable == "" {
			return check.Value("the name of the delays is empty")
		}
		o.delays = variable
		o.tones = tones
		o.spacing = spacing
		return check.First(check.Tones(tones, nil), check.Positive("spacing", spacing))
	}
}

// WithUsers takes the first n users. The others are never looked at, and do not count
// towards the limit on the channels' size.
func WithUsers(n int) Option {
	return func(o *options) error {
		o.users = n
		o.groups = 0
		return check.Count("users", n, check.MaxUsers)
	}
}

// WithGroups takes the file's users for a pool, and draws so many groups of them
// from each realization. Each group is a channel of different users, none of whom
// is all zeros.
func WithGroups(src rand.Source, groups, users int) Option {
	return func(o *options) error {
		o.users = users
		o.groups = groups
		o.src = src
		return check.First(
			check.Present("src", src),
			check.Count("groups", groups, maxRealizations),
			check.Count("users", users, check.MaxUsers),
		)
	}
}

// WithUnitPower scales all the channels by one factor, so that their entries have a
// mean power of 1. Unlike [channel.Matrix.Normalized], it keeps the differences
// between them. Empty tones do not count.
func WithUnitPower() Option {
	return func(o *options) error {
		o.normalize = true
		return nil
	}
}
