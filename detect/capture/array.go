package capture

import (
	"io"
	"math"
	"regexp"
	"slices"

	"github.com/onebit-mimo/onebit/comparator"
	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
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
func (r *Recording) openArray(content *io.SectionReader, name string, net *comparator.Network) error {
	role := arrayfile.Role{What: "the capture", Names: captureNames, Fits: func(v *arrayfile.Variable) bool {
		width, _ := widthOf(v, net)
		return slices.Contains(v.Shape, width)
	}}
	v, err := role.Find(content, name)
	if err != nil {
		return err
	}
	if v.Note != nil {
		r.notes = append(r.notes, v.Note)
	}
	across, err := r.axisAcross(v, net)
	if err != nil {
		return err
	}
	r.form = v.String()
	if v.Complex {
		r.form += ", taken for samples"
		return r.loadSamples(v, across, net)
	}
	return r.loadOutputs(v, across)
}

// axisAcross returns which axis counts the outputs of one row, or the antennas. Of several that could,
// it takes only the array's last.
func (r *Recording) axisAcross(v *arrayfile.Variable, net *comparator.Network) (int, error) {
	width, counts := widthOf(v, net)
	first := slices.Index(v.Shape, width) // of the axes that have this length
	last := len(v.Shape) - 1
	shape := arrayfile.Times(v.Shape)
	switch {
	case first < 0 && v.Complex:
		return 0, check.Shape("a complex array is taken for samples, but this one is %s, and no axis counts the network's %d antennas", shape, width)
	case first < 0:
		return 0, check.Shape("the array is %s, and no axis counts the network's %d outputs, which are its %d ADCs and then its %d comparators",
			shape, width, 2*net.Antennas(), net.Comparators())
	case !slices.Contains(v.Shape[first+1:], width):
		return first, nil
	case v.Shape[last] != width:
		return 0, check.Shape("the array is %s, and two of its axes could count the %d %s; make theirs the last axis, as in blocks x rows x %[3]s", shape, width, counts)
	case width > 1:
		r.note("the array is %s, and its last axis is taken for the %s", shape, counts)
	}
	return last, nil
}

// split returns the axis across a row, and the others in the order of time. Time runs fastest next to
// the axis across, as in blocks × rows × outputs or outputs × rows × blocks. If that axis lies between
// others, the blocks come first in NumPy, and last in MATLAB.
func split(v *arrayfile.Variable, across int) (arrayfile.Axis, arrayfile.Axes) {
	axes := arrayfile.AxesOf(v)
	times := slices.Delete(slices.Clone(axes), across, across+1)
	isLast := across == len(axes)-1
	blocksLast := across == 0 || v.MATLAB && !isLast
	if blocksLast {
		slices.Reverse(times)
	}
	return axes[across], times
}

// loadOutputs takes an array for the logic levels of the outputs.
func (r *Recording) loadOutputs(v *arrayfile.Variable, across int) error {
	levels, err := arrayfile.LoadLevels(v)
	if err != nil {
		return err
	}
	outputs, times := split(v, across)
	r.rows = times.Len()
	r.scan = func(z []float64, visit func() error) error {
		for row := range r.rows {
			start := times.Place(row)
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

// loadSamples takes an array for the antennas' samples, which the network turns into outputs.
func (r *Recording) loadSamples(v *arrayfile.Variable, across int, net *comparator.Network) error {
	samples, err := arrayfile.LoadComplex(v)
	if err != nil {
		return err
	}
	antennas, times := split(v, across)
	r.rows = times.Len()
	if allSigns(samples, int(v.Len())) {
		r.note("every sample is ±1±1j, like the outputs of the ADCs alone; the comparators' outputs are made up from these, and will often be wrong")
	}
	r.scan = func(z []float64, visit func() error) error {
		y := make([]complex128, antennas.Length)
		for row := range r.rows {
			start := times.Place(row)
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

// allSigns reports whether both parts of so many samples are all +1 or -1.
func allSigns(samples *arrayfile.ComplexValues, count int) bool {
	for place := range count {
		sample := samples.At(place)
		if math.Abs(real(sample)) != 1 || math.Abs(imag(sample)) != 1 {
			return false
		}
	}
	return true
}
