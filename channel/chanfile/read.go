package chanfile

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// ErrFormat reports a file that is damaged, or is of a kind that is not read.
var ErrFormat = arrayfile.ErrFormat

// File is the channels of a file, and how they were found in it.
type File struct {
	Matrices []*channel.Matrix
	Variable string // empty for a .npy file
	Shape    []int  // as stored
	Axes     []Axis // one for each element of Shape

	Depth int // the matrices of one channel: 1, or its tones or taps under WithWideband
	// Tones is the Depth if those matrices are a frequency response, and otherwise 0. Tone 0
	// comes first, whatever the order in the file.
	Tones int
	// Empty lists the tones that are 120 dB or more under the strongest in every channel, such as
	// guard tones and a null at DC. The file says nothing of the channel there.
	Empty []int

	Blank  int // channels that were skipped, as they are all zeros
	Silent int // users that are all zeros, counted over the other channels

	// Notes says what was guessed or left out. Show them to whoever chose the file.
	Notes []string
}

func (f *File) note(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); text != "" {
		f.Notes = append(f.Notes, text)
	}
}

// String describes the array, as in "H: 16 antennas x 4 users x 100 realizations".
func (f File) String() string {
	var parts []string
	for i := range min(len(f.Shape), len(f.Axes)) {
		parts = append(parts, fmt.Sprint(f.Shape[i], " ", f.Axes[i]))
	}
	if f.Variable == "" {
		return joinAxes(parts)
	}
	return arrayfile.Printable(f.Variable) + ": " + joinAxes(parts)
}

func joinAxes(parts []string) string { return strings.Join(parts, " x ") }

// Read returns the channels in the file at path.
func Read(path string, opts ...Option) (File, error) {
	return arrayfile.FromPath(path, func(r *io.SectionReader) (File, error) { return Decode(r, r.Size(), opts...) })
}

// Decode is [Read] for a file's content, of the given size in bytes.
func Decode(r io.ReaderAt, size int64, opts ...Option) (File, error) {
	var o options
	if err := check.First(check.Apply(&o, opts), check.Present("r", r)); err != nil {
		return File{}, err
	}
	c, err := arrayfile.Open(io.NewSectionReader(r, 0, max(size, 0)))
	if err != nil {
		return File{}, err
	}
	var (
		file File
		v    *arrayfile.Variable
	)
	if o.variable != "" {
		v, err = named(c, o.variable)
	} else {
		v, file.Notes, err = choose(c)
	}
	if err != nil {
		return File{}, err
	}
	if err := file.read(c, v, &o); err != nil {
		return File{}, err
	}
	return file, nil
}

// read takes the channels from a variable of the catalog, and notes what is doubtful.
func (f *File) read(c *arrayfile.Catalog, v *arrayfile.Variable, o *options) error {
	meaning, err := arrange(v, o.axes)
	if err != nil {
		return err
	}
	f.Variable, f.Shape, f.Axes = v.Name, v.Shape, meaning.axes[:len(v.Shape)]
	// Paths are always summed within a channel, even if each tone of the sum is then a channel of its own.
	meaning.wideband = o.wideband || o.delays != ""
	if err := checkWideband(c, meaning, o); err != nil {
		return err
	}
	whole := *v // with any axes that MATLAB dropped
	whole.Shape = slices.Concat(v.Shape, slices.Repeat([]int{1}, len(meaning.axes)-len(v.Shape)))
	l, err := f.load(c, &whole, meaning, o)
	if err != nil {
		return fmt.Errorf("read as %v: %w", f, err)
	}

	switch {
	case o.axes == nil:
		f.note("%s", axesNote(v, meaning.axes, l))
	case len(meaning.axes) < len(o.axes):
		f.note("the array has one axis fewer than -axes, and is taken for one realization")
	case len(o.axes) == len(v.Shape)+1 && len(meaning.axes) > len(v.Shape) && slices.Contains(f.Axes, Realizations):
		f.note("the array has one axis fewer than -axes, and its last, %v, is taken to have length 1; if the array is one channel, leave realizations out of -axes", o.axes[len(v.Shape)])
	case v.Octave:
		f.note("-axes is taken in Octave's order, which is the reverse of the order that h5py shows")
	}
	if delays := likelyDelays(c); slices.Contains(meaning.axes, Taps) && len(delays) > 0 {
		f.note("taps are taken to be one sample apart; if they are paths at the delays in %s, name the axis paths, and give -delays", arrayfile.Describe(delays))
	}
	f.noteUsers(&l, o)
	return nil
}

// checkWideband requires the axes that the options for wideband channels need.
func checkWideband(c *arrayfile.Catalog, meaning arrangement, o *options) error {
	wide := slices.DeleteFunc(slices.Clone(meaning.axes), func(a Axis) bool { return !a.wideband() })
	switch hasPaths := slices.Contains(wide, Paths); {
	case hasPaths && o.delays == "":
		return check.Value("paths need -delays, which names the variable of their delays in seconds; the file has %s", arrayfile.Describe(c.Outline()))
	case !hasPaths && o.delays != "":
		return check.Shape("the axes are %v, and -delays needs paths among them; see -axes", meaning.axes)
	case meaning.wideband && len(wide) != 1:
		return check.Shape("the axes are %v, and wideband channels need just one of tones, taps or paths; see -axes", meaning.axes)
	case o.centred && !slices.Equal(wide, []Axis{Tones}):
		return check.Shape("the axes are %v, and -centred needs tones among them; see -axes", meaning.axes)
	}
	return nil
}

// load checks the limits, and only then reads the data.
func (f *File) load(c *arrayfile.Catalog, v *arrayfile.Variable, meaning arrangement, o *options) (l layout, err error) {
	keep := o.users
	if o.groups > 0 {
		keep = 0
	}
	if l, err = newLayout(v, meaning, keep); err != nil {
		return l, err
	}
	if err := l.checkLimits(o); err != nil {
		return l, err
	}
	s := source{centred: o.centred}
	if o.delays != "" {
		if s.paths, err = f.readDelays(c, v, meaning, o); err != nil {
			return l, err
		}
	}
	if s.array, err = l.load(v); err != nil {
		return l, err
	}
	if err := f.fill(s, o); err != nil {
		return l, err
	}
	f.noteSigns()

	f.Depth = 1
	if o.wideband {
		f.Depth = cmp.Or(o.tones, l.depth.length)
	}
	if o.wideband && !slices.Contains(meaning.axes, Taps) {
		f.Tones = f.Depth
	}
	if o.wideband && slices.Contains(meaning.axes, Tones) {
		f.surveyTones(o.centred)
	}
	if o.normalize {
		err = f.normalize()
	}
	return l, err
}
