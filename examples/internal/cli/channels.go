package cli

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/onebit-mimo/onebit/channel"
	"github.com/onebit-mimo/onebit/channel/chanfile"
	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
)

// scaling is what -normalize asks for.
type scaling int

const (
	unscaled scaling = iota
	eachChannel
	wholeFile
)

// Channels is the flags that say how to read a file of channels.
type Channels struct {
	Path     string
	Variable string
	Listing  bool // whether to list the file's variables, and do nothing else

	// A file of paths is turned into a frequency response on so many Tones, at a Spacing in kHz.
	// The program defines the flags for both, and sets these fields.
	Tones   int
	Spacing float64

	flags        *Flags
	hasFileFlags bool // whether the program has -file, -variable and -groups

	delays  string
	centred bool
	axes    []Option[chanfile.Axis]
	groups  int
	scaling scaling

	announced map[int]bool // the numbers of users for which the user has been told what was read
	last      reading      // A study with lists asks for the same channels many times in a row.
}

// reading is the file as it was read for one number of users.
type reading struct {
	users int
	file  chanfile.File
	taps  [][]*channel.Matrix // nil until they are asked for
}

// AddChannels adds -file, and all the flags that say how to read it.
func (f *Flags) AddChannels() *Channels {
	c := &Channels{flags: f, hasFileFlags: true, announced: map[int]bool{}}
	f.Text("file", "take the channels from this .npy, .npz, .mat, .h5 or .nc `file`", &c.Path)
	f.Switch("list", "list the -file's variables, and do nothing else", &c.Listing)
	f.Text("variable", "`name` of the channel, such as H, ch.H, 'runs{2}' or run/H; Hr,Hi joins two parts", &c.Variable)
	c.addLayout()
	Define(f, "groups", "", "draw this `number` of groups of -users from the users of each realization, instead of taking the first", &c.groups, Count[int])
	f.switchWith("normalize", "scale each channel to a mean power of 1, as is the default with -file; -normalize=file scales them all by one factor, and -normalize=false not at all",
		[]string{"file"}, c.setScaling)
	return c
}

// AddChannelLayout adds only the flags that say what an array's axes mean. The program sets the Path.
func (f *Flags) AddChannelLayout() *Channels {
	c := &Channels{flags: f, announced: map[int]bool{}}
	c.addLayout()
	return c
}

func (c *Channels) addLayout() {
	f := c.flags
	Many(f, "axes", "", "a `list` of the array's axes, or of those longer than 1, if not realizations,antennas,users (NumPy, HDF5) or antennas,users,realizations (MATLAB)",
		&c.axes, Named(chanfile.Realizations, chanfile.Antennas, chanfile.Users, chanfile.Parts, chanfile.Tones, chanfile.Taps, chanfile.Paths))
	f.Text("delays", "`name` of the variable that has the delays of the paths, in seconds", &c.delays)
	f.Switch("centred", "the tones run from the lowest frequency up, as in Sionna, and not from tone 0; also -centered", &c.centred)
	f.aliases["centered"] = "centred"
}

// ScaleWholeFile has all the channels scaled by one factor, to a mean power of 1.
func (c *Channels) ScaleWholeFile() { c.scaling = wholeFile }

func (c *Channels) setScaling(text string) error {
	each, err := strconv.ParseBool(text)
	switch {
	case text == "file":
		c.scaling = wholeFile
	case err != nil:
		return errors.New("want true, false or file")
	case each:
		c.scaling = eachChannel
	default:
		c.scaling = unscaled
	}
	return nil
}

// Rules returns the conditions under which each of these flags has an effect.
func (c *Channels) Rules() []Rule {
	return []Rule{
		Needs("variable axes groups list delays centred", "-file", c.Path != ""),
		Needs("normalize", "-file, to scale a whole file", c.Path != "" || c.scaling != wholeFile),
		Needs("groups", "-users, the size of a group", c.flags.Given["users"]),
		Needs("delays", "paths among the -axes", c.Has(chanfile.Paths)),
		Needs("centred", "tones among the -axes", c.Has(chanfile.Tones)),
	}
}

// NormalizeEach reports whether the program is to scale each channel to a mean power of 1. Reading does not.
func (c *Channels) NormalizeEach() bool {
	byDefault := c.Path != "" && !c.flags.Given["normalize"]
	return c.scaling == eachChannel || byDefault
}

// List writes the file's variables.
func (c *Channels) List(w io.Writer) error {
	variables, err := chanfile.List(c.Path)
	if err != nil {
		return err
	}
	for _, variable := range variables {
		if _, err := fmt.Fprintln(w, variable); err != nil {
			return err
		}
	}
	return nil
}

// Read returns the flat channels of so many users, or of all users for 0. Each tone of a frequency
// response counts as one channel. The seed draws the users of -groups. The first call for a number
// of users describes the file on out, and writes any warnings to notes.
func (c *Channels) Read(users int, seed uint64, out, notes io.Writer) ([]*channel.Matrix, error) {
	if c.Has(chanfile.Taps) {
		return nil, errors.New("-axes has taps, and this program takes flat channels, or each tone of a response for one")
	}
	file, err := c.read(users, seed, out, notes)
	return file.Matrices, err
}

// ReadFlat is [Channels.Read] for a program without -groups that needs the whole [chanfile.File].
func (c *Channels) ReadFlat(users int, out, notes io.Writer) (chanfile.File, error) {
	return c.read(users, 0, out, notes)
}

// ReadWideband is [Channels.Read] for wideband channels. It returns the taps of each, and the file,
// which has the number of tones and the empty ones.
func (c *Channels) ReadWideband(users int, seed uint64, out, notes io.Writer) (taps [][]*channel.Matrix, file chanfile.File, err error) {
	wideband := chanfile.WithWideband()
	if c.centred {
		wideband = chanfile.WithCentredTones()
	}
	file, err = c.read(users, seed, out, notes, wideband)
	if err != nil {
		return nil, file, err
	}
	if c.last.taps == nil {
		c.last.taps, err = file.Taps()
	}
	return c.last.taps, file, err
}

// Wideband reports whether the flags describe a file that only a wideband study can use.
func (c *Channels) Wideband() bool { return c.Has(chanfile.Taps) || c.Has(chanfile.Paths) || c.centred }

// Has reports whether -axes names the axis.
func (c *Channels) Has(axis chanfile.Axis) bool {
	return slices.ContainsFunc(c.axes, func(o Option[chanfile.Axis]) bool { return o.Value == axis })
}

func (c *Channels) read(users int, seed uint64, out, notes io.Writer, more ...chanfile.Option) (chanfile.File, error) {
	if c.last.file.Matrices != nil && c.last.users == users {
		return c.last.file, nil
	}
	words := c.words()
	file, err := arrayfile.FromPath(c.Path, func(r *io.SectionReader) (chanfile.File, error) {
		content := arrayfile.Worded{ReaderAt: r, Words: words}
		return chanfile.Decode(content, r.Size(), append(more, c.options(users, seed)...)...)
	})
	if err != nil {
		return file, check.Reworded(err, words)
	}
	c.last = reading{users: users, file: file}
	if c.announced[users] {
		return file, nil
	}
	c.announced[users] = true
	return file, c.announce(file, out, notes)
}

// words returns this program's word for each name in the errors and notes of package chanfile.
func (c *Channels) words() check.Words {
	words := check.Words{
		"WithAxes":                "-axes",
		"WithCentredTones":        "-centred",
		"WithDelays":              "-delays",
		"WithUsers":               "-users",
		"WithVariable":            "FILE:NAME",
		"the delays":              "-delays",
		"the tones of WithDelays": "-tones",
		"Tones":                   "-tones",
		"spacing":                 "-spacing",
		"ofdm.Link.Used":          "-used and -null-dc",
		"Package detect/capture":  "The program receive",
	}
	if c.hasFileFlags {
		words["WithVariable"] = "-variable"
		words["WithGroups"] = "-groups"
	}
	return words
}

// options translates the flags for package chanfile.
func (c *Channels) options(users int, seed uint64) []chanfile.Option {
	opts := []chanfile.Option{chanfile.WithVariable(c.Variable)}
	if c.axes != nil {
		var order []chanfile.Axis
		for _, axis := range c.axes {
			order = append(order, axis.Value)
		}
		opts = append(opts, chanfile.WithAxes(order...))
	}
	if c.flags.Given["groups"] {
		opts = append(opts, chanfile.WithGroups(rand.NewPCG(seed, 0), c.groups, users))
	} else if users != 0 || c.flags.Given["users"] {
		opts = append(opts, chanfile.WithUsers(users))
	}
	if c.delays != "" {
		opts = append(opts, chanfile.WithDelays(c.delays, c.Tones, c.Spacing*1e3))
	}
	if c.scaling == wholeFile {
		opts = append(opts, chanfile.WithUnitPower())
	}
	return opts
}

// announce tells the user what was read, and what was assumed in reading it.
func (c *Channels) announce(file chanfile.File, out, notes io.Writer) error {
	for _, note := range file.Notes {
		Note(notes, note)
	}
	bandGiven := c.flags.Given["tones"] && c.flags.Given["spacing"]
	if c.delays != "" && !bandGiven {
		Note(notes, fmt.Sprintf("the paths are taken on %d tones, %v kHz apart; see -tones and -spacing", c.Tones, c.Spacing))
	}
	_, err := fmt.Fprintf(out, "%s: %v\n", c.Path, file)
	return err
}
