package arrayfile

import (
	"bytes"
	"math"
	"slices"

	"github.com/onebit-mimo/onebit/internal/arrayfile/hdf5"
	"github.com/onebit-mimo/onebit/internal/check"
)

// applyNetCDF makes a variable of netCDF4 load the values that its dataset stands for. Such a
// dataset may be packed by a scale and an offset, and has its fill value where nothing was written.
func (v *Variable) applyNetCDF(o *hdf5.Object) {
	if _, hasDimensions := o.Attributes["DIMENSION_LIST"]; !hasDimensions || v.Content != Numbers {
		return
	}
	scale := numberIn(o.Attributes["scale_factor"], 1)
	offset := numberIn(o.Attributes["add_offset"], 0)
	loadStored := v.Load
	v.Load = func(to Sink) error {
		if err := v.checkFilled(o.Dataset); err != nil {
			return err
		}
		return loadStored(func(p Part, first int, values []float64) {
			for i := range values {
				values[i] = scale*values[i] + offset
			}
			to(p, first, values)
		})
	}
}

// numberIn returns the value of an attribute, or the given one if it is no number.
func numberIn(a hdf5.Attribute, otherwise float64) float64 {
	if !a.Type.IsNumber() {
		return otherwise
	}
	return numberOf(a.Type).at(a.First)
}

// checkFilled refuses a dataset that has its fill value anywhere. As in netCDF, a fill of one
// byte is taken for an ordinary value. A fill of NaN passes too, since a NaN is refused wherever it is used.
func (v *Variable) checkFilled(d *hdf5.Dataset) error {
	if d.Fill == nil || d.Type.Size == 1 {
		return nil
	}
	fillIsFloat := d.Type.Class == hdf5.Float && len(d.Fill) == d.Type.Size
	if fillIsFloat && math.IsNaN(numberOf(d.Type).at(d.Fill)) {
		return nil
	}
	missing := 0
	err := d.Scan(func(_ int, run []byte) {
		for element := range slices.Chunk(run, d.Type.Size) {
			if bytes.Equal(element, d.Fill) {
				missing++
			}
		}
	})
	if err == nil && missing > 0 {
		return check.Value("%d values of %s are netCDF's fill value, and so were never written; save only the part that was", missing, Printable(v.Name))
	}
	return fromHDF5(err)
}
