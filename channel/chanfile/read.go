package chanfile

import (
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
	// Tones equals Depth if the matrices of a channel are a frequency response, and is otherwise 0.
	// Tone 0 comes first, whatever the order in the file.
	Tones int
	// Empty lists the tones that are 120 dB or more under the strongest in every channel, such as
	// guard tones and a null at DC. The file says nothing of the channel there.
	Empty []int

	Blank  int // channels that were skipped, as they are all zeros
	Silent int // users that are all zeros, counted over the other channels

	// Notes says what was guessed or left out. Show them to whoever chose the file.
	Notes []string

	words check.Words // in which a command wants the notes, or nil
}

// note adds a note, whose arguments may name options.
func (f *File) note(format string, args ...any) {
	note := check.Text(format, args...)
	if f.words != nil {
		note = check.Reworded(note, f.words)
	}
	f.Notes = append(f.Notes, note.Error())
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
	var file File
	if worded, ok := r.(arrayfile.Worded); ok {
		file.words = worded.Words
	}
	v, err := file.choose(c, o.variable)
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
	f.Variable = v.Name
	f.Shape = v.Shape
	f.Axes = meaning.axes[:len(v.Shape)]

	// Paths are always summed within a channel, even if each tone of the sum is then a channel of its own.
	meaning.wideband = o.wideband || o.delays != ""
	if err := checkWideband(c, meaning, o); err != nil {
		return err
	}
	l, err := f.load(c, withDroppedAxes(v, len(meaning.axes)), meaning, o)
	if err != nil {
		return fmt.Errorf("read as %v: %w", f, err)
	}

	f.noteAxes(v, o.axes, meaning, l)
	if slices.Contains(meaning.axes, Taps) {
		f.noteUnusedDelays(c)
	}
	f.noteUsers(&l, o)
	return nil
}

// withDroppedAxes returns a copy of a variable that has so many axes. It puts back the last axes of
// length 1, which MATLAB drops.
func withDroppedAxes(v *arrayfile.Variable, axes int) *arrayfile.Variable {
	whole := *v
	dropped := slices.Repeat([]int{1}, axes-len(v.Shape))
	whole.Shape = slices.Concat(v.Shape, dropped)
	return &whole
}

// load gives the file its matrices, and returns how they were laid out. It checks the limits before
// it reads any data.
func (f *File) load(c *arrayfile.Catalog, v *arrayfile.Variable, meaning arrangement, o *options) (layout, error) {
	keep := o.users
	if o.groups > 0 {
		keep = 0 // Groups are drawn from all the users.
	}
	l, err := newLayout(v, meaning, keep)
	if err != nil {
		return l, err
	}
	if err := l.checkLimits(o); err != nil {
		return l, err
	}

	s := source{centred: o.centred}
	if o.delays != "" {
		delays, err := f.readDelays(c, o.delays, v, meaning)
		if err != nil {
			return l, err
		}
		s.paths = &paths{delays: delays, tones: o.tones, spacing: o.spacing}
	}
	s.array, err = l.load(v)
	if err != nil {
		return l, err
	}
	if err := f.fill(s, o); err != nil {
		return l, err
	}
	f.noteSigns()
	f.describeBand(l, meaning, o)
	if o.normalize {
		err = f.normalize()
	}
	return l, err
}

// describeBand sets the file's Depth, Tones and Empty.
func (f *File) describeBand(l layout, meaning arrangement, o *options) {
	switch {
	case !o.wideband:
		f.Depth = 1
	case slices.Contains(meaning.axes, Taps):
		f.Depth = l.depth.length
	case slices.Contains(meaning.axes, Paths):
		f.Depth = o.tones
		f.Tones = o.tones
	default:
		f.Depth = l.depth.length
		f.Tones = l.depth.length
		f.surveyTones(o.centred)
	}
}

// checkWideband requires the axes that the options for wideband channels need.
func checkWideband(c *arrayfile.Catalog, meaning arrangement, o *options) error {
	wide := slices.DeleteFunc(slices.Clone(meaning.axes), func(a Axis) bool { return !a.wideband() })
	hasPaths := slices.Contains(wide, Paths)
	switch {
	case hasPaths && o.delays == "":
		return check.Value("paths need %s, which names the variable of their delays in seconds; the file has %s", withDelays, arrayfile.Describe(c.Outline()))
	case !hasPaths && o.delays != "":
		return check.Shape("the axes are %v, and %s needs paths among them; see %s", meaning.axes, withDelays, withAxes)
	case meaning.wideband && len(wide) != 1:
		return check.Shape("the axes are %v, and wideband channels need just one of tones, taps or paths; see %s", meaning.axes, withAxes)
	case o.centred && !slices.Equal(wide, []Axis{Tones}):
		return check.Shape("the axes are %v, and %s needs tones among them; see %s", meaning.axes, withCentredTones, withAxes)
	}
	return nil
}
