package capture

import (
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/examples/receive/internal/arrays"
	"github.com/onebit-mimo/onebit/internal/arrayfile"
)

var captureNames = regexp.MustCompile(`(?i)^(z|y|rx|capture|outputs?|samples|signs)$`)

// widthOf returns the length that one axis of a capture must have, and what it counts.
func widthOf(v *arrayfile.Variable, net *comparator.Network) (int, string) {
	if v.Complex {
		return net.Antennas(), "antennas"
	}
	return net.Outputs(), "outputs"
}

// openArray loads an array of logic levels, or of complex samples.
func (c *Capture) openArray(content *io.SectionReader, o Options) error {
	role := arrays.Role{What: "the capture", Names: captureNames, Fits: func(v *arrayfile.Variable) bool {
		width, _ := widthOf(v, o.Net)
		return slices.Contains(v.Shape, width)
	}}
	v, err := role.Find(content, o.Source.Variable)
	if err != nil {
		return err
	}
	if v.Note != "" {
		c.note("%s", v.Note)
	}
	across, err := c.axisAcross(v, o.Net)
	if err != nil {
		return err
	}
	c.Form = v.String()
	if v.Complex {
		c.Form += ", taken for samples"
		return c.loadSamples(v, across, o.Net)
	}
	return c.loadOutputs(v, across)
}

// axisAcross returns which axis counts the outputs of one slot, or the antennas. It prefers the last
// axis, and then the first.
func (c *Capture) axisAcross(v *arrayfile.Variable, net *comparator.Network) (int, error) {
	width, counts := widthOf(v, net)
	first, last := slices.Index(v.Shape, width), len(v.Shape)-1
	switch {
	case first < 0 && v.Complex:
		return 0, fmt.Errorf("%v is taken for samples, and no axis counts the network's %d antennas", v, width)
	case first < 0:
		return 0, fmt.Errorf("no axis of %v counts the network's %d outputs, which are its %d ADCs and then its %d comparators",
			v, width, 2*net.Antennas(), net.Comparators())
	case v.Shape[last] != width:
		return first, nil
	case first == 0 && last > 0 && width > 1:
		c.note("the first axis and the last both have length %d, and the last is taken for the %s", width, counts)
	}
	return last, nil
}

// split returns the axis across a slot, and the others in the order of time. Time runs fastest next to
// the axis across, as in blocks × slots × outputs or outputs × slots × blocks. If that axis lies between
// others, the blocks come first in NumPy, and last in MATLAB.
func split(v *arrayfile.Variable, across int) (arrays.Axis, arrays.Axes) {
	axes := arrays.AxesOf(v)
	times := slices.Delete(slices.Clone(axes), across, across+1)
	isLast := across == len(axes)-1
	if across == 0 || v.MATLAB && !isLast {
		slices.Reverse(times)
	}
	return axes[across], times
}

func (c *Capture) loadOutputs(v *arrayfile.Variable, across int) error {
	levels, err := arrays.LoadLevels(v)
	if err != nil {
		return err
	}
	outputs, times := split(v, across)
	c.Slots = times.Len()
	c.scan = func(z []float64, visit func() error) error {
		for slot := range c.Slots {
			start := times.Place(slot)
			for output := range z {
				z[output] = signOf(levels.High(start + output*outputs.Stride))
			}
			if err := visit(); err != nil {
				return err
			}
		}
		return nil
	}
	return nil
}

func (c *Capture) loadSamples(v *arrayfile.Variable, across int, net *comparator.Network) error {
	samples, err := arrays.LoadComplex(v)
	if err != nil {
		return err
	}
	antennas, times := split(v, across)
	c.Slots = times.Len()
	c.scan = func(z []float64, visit func() error) error {
		y := make([]complex128, antennas.Length)
		for slot := range c.Slots {
			start := times.Place(slot)
			for antenna := range y {
				y[antenna] = samples.At(start + antenna*antennas.Stride)
			}
			if err := net.Quantize(z, y); err != nil {
				return err
			}
			if err := visit(); err != nil {
				return err
			}
		}
		return nil
	}
	return nil
}
