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
	Listing  bool

	// The response of paths is taken on so many Tones, at a Spacing in kHz. The program has the flags for both.
	Tones   int
	Spacing float64

	flags   *Flags
	delays  string
	centred bool
	axes    []Option[chanfile.Axis]
	groups  int
	scaling scaling

	said      map[int]bool // by the number of users
	last      chanfile.File
	lastUsers int
	lastTaps  [][]*channel.Matrix // of that file, once they are asked for
}

// AddChannels adds those flags.
func (f *Flags) AddChannels() *Channels {
	c := &Channels{flags: f, said: map[int]bool{}}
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
	c := &Channels{flags: f, said: map[int]bool{}}
	c.addLayout()
	return c
}

func (c *Channels) addLayout() {
	f := c.flags
	Many(f, "axes", "", "a `list` of the array's axes, or of those longer than 1, if not realizations,antennas,users (NumPy, HDF5) or antennas,users,realizations (MATLAB)",
		&c.axes, Named(chanfile.Realizations, chanfile.Antennas, chanfile.Users, chanfile.Parts, chanfile.Tones, chanfile.Taps, chanfile.Paths))
	f.Text("delays", "`name` of the variable that has the delays of the paths, in seconds", &c.delays)
	f.Switch("centred", "the tones run from the lowest frequency up, as in Sionna, and not from tone 0; also -centered", &c.centred)
	f.Alias("centered", "centred")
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

// Rules returns what these flags need.
func (c *Channels) Rules() []Rule {
	return []Rule{
		Needs("variable axes groups list delays centred", "-file", c.Path != ""),
		Needs("normalize", "-file, to scale a whole file", c.Path != "" || c.scaling != wholeFile),
		Needs("groups", "-users, the size of a group", c.flags.Given["users"]),
		Needs("delays", "paths among the -axes", c.Has(chanfile.Paths)),
		Needs("centred", "tones among the -axes", c.Has(chanfile.Tones)),
	}
}

// NormalizeEach reports whether each channel is still to be scaled by itself.
func (c *Channels) NormalizeEach() bool {
	return c.scaling == eachChannel || c.Path != "" && !c.flags.Given["normalize"]
}

// List writes the file's variables.
func (c *Channels) List(w io.Writer) error {
	variables, err := chanfile.List(c.Path)
	for i := 0; i < len(variables) && err == nil; i++ {
		_, err = fmt.Fprintln(w, variables[i])
	}
	return err
}

// Read returns the channels of so many users, or of all for 0. The first time, it says what it
// took on out, and writes any notes to notes. The seed draws the groups. Each tone of a response
// is a flat channel, so their order does not matter.
func (c *Channels) Read(users int, seed uint64, out, notes io.Writer) ([]*channel.Matrix, error) {
	if c.Has(chanfile.Taps) {
		return nil, errors.New("-axes has taps, and this program takes flat channels, or each tone of a response for one")
	}
	file, err := c.read(users, seed, out, notes)
	return file.Matrices, err
}

// ReadFlat reads flat channels, and returns all that the file says of them.
func (c *Channels) ReadFlat(users int, out, notes io.Writer) (chanfile.File, error) {
	return c.read(users, 0, out, notes)
}

// ReadWideband is Read for the taps of each channel. The file says what else is known of them.
func (c *Channels) ReadWideband(users int, seed uint64, out, notes io.Writer) (taps [][]*channel.Matrix, file chanfile.File, err error) {
	wideband := chanfile.WithWideband()
	if c.centred {
		wideband = chanfile.WithCentredTones()
	}
	if file, err = c.read(users, seed, out, notes, wideband); err != nil {
		return nil, file, err
	}
	if c.lastTaps == nil {
		c.lastTaps, err = file.Taps()
	}
	return c.lastTaps, file, err
}

// Wideband reports whether the flags make sense only of wideband channels.
func (c *Channels) Wideband() bool { return c.Has(chanfile.Taps) || c.Has(chanfile.Paths) || c.centred }

// Has reports whether -axes names the axis.
func (c *Channels) Has(axis chanfile.Axis) bool {
	return slices.ContainsFunc(c.axes, func(o Option[chanfile.Axis]) bool { return o.Value == axis })
}

func (c *Channels) read(users int, seed uint64, out, notes io.Writer, opts ...chanfile.Option) (chanfile.File, error) {
	if c.last.Matrices != nil && c.lastUsers == users {
		return c.last, nil
	}
	opts = append(opts, chanfile.WithVariable(c.Variable))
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
	file, err := chanfile.Read(c.Path, opts...)
	if err != nil {
		return file, err
	}
	c.last, c.lastUsers, c.lastTaps = file, users, nil
	if c.said[users] {
		return c.last, nil
	}
	c.said[users] = true
	for _, note := range file.Notes {
		Note(notes, note)
	}
	if c.delays != "" && !(c.flags.Given["tones"] && c.flags.Given["spacing"]) {
		Note(notes, fmt.Sprintf("the paths are taken on %d tones, %v kHz apart; see -tones and -spacing", c.Tones, c.Spacing))
	}
	_, err = fmt.Fprintf(out, "%s: %v\n", c.Path, file)
	return file, err
}

// Note tells the user something that is no reason to stop, and nor is a failure to do so.
func Note(w io.Writer, text string) { _, _ = fmt.Fprintln(w, "note:", text) }
