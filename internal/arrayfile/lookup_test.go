package arrayfile_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/onebit-mimo/onebit/internal/arrayfile"
	"github.com/onebit-mimo/onebit/internal/check"
	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

func TestANameFindsItsArray(t *testing.T) {
	shapes := map[string]string{"rau": "6x4x3", "aur": "4x3x6", "rua": "6x3x4"}
	for name, c := range map[string]struct{ file, typed, found, axes string }{
		"a field":                    {"layouts/two_fields.mat", "ch.H", "ch.H", "aur"},
		"a field with a subscript":   {"layouts/two_fields.mat", "ch(1).H", "ch.H", "aur"},
		"a whole struct":             {"layouts/struct.mat", "ch", "ch.H", "aur"},
		"a cell by its index":        {"layouts/cells.mat", "runs{4}", "runs{4}", "aur"},
		"a cell by row and column":   {"layouts/cells.mat", "runs{2, 2}", "runs{4}", "aur"},
		"all cells":                  {"layouts/cell_of_channels.mat", "H{:}", "H{:}", "aur"},
		"a field of all cells":       {"layouts/cell_of_structs.mat", "runs{:}.H", "runs{:}.H", "aur"},
		"a field of a struct array":  {"layouts/struct_array.mat", "s.H", "s(:).H", "aur"},
		"a variable saved twice":     {"layouts/appended.mat", "H", "H", "aur"},
		"appended arrays":            {"layouts/appended.npy", "{:}", "{:}", "rau"},
		"two parts":                  {"layouts/parts_unmarked.mat", "a, b", "a,b", "aur"},
		"a struct of two parts":      {"layouts/parts_fields.mat", "H", "H.re,H.im", "aur"},
		"a field in MAT v7.3":        {"hdf5/v73_struct.mat", "ch.H", "ch.H", "aur"},
		"all cells in MAT v7.3":      {"hdf5/v73_cell.mat", "H", "H{:}", "aur"},
		"a struct array in MAT v7.3": {"hdf5/v73_struct_array.mat", "s(:).H", "s(:).H", "aur"},
		"a path from the root":       {"hdf5/contiguous.h5", "/run/H", "run/H", "rau"},
		"a path with accents":        {"hdf5/accents.h5", "größe/H", "größe/H", "rau"},
		"a relative link":            {"hdf5/contiguous.h5", "alias", "run/H", "rau"},
		"an absolute link":           {"hdf5/links.h5", "H", "runs/b", "rau"},
		"a link behind a link":       {"hdf5/links.h5", "latest/near", "runs/b", "rau"},
		"the dataset behind Octave":  {"hdf5/octave_plain.h5", "H/value", "H/value", "rua"},
		"a field in Octave":          {"hdf5/octave.h5", "ch.H", "ch.H", "aur"},
		"a cell in Octave":           {"hdf5/octave.h5", "runs{2,2}", "runs{4}", "aur"},
		"all cells in Octave":        {"hdf5/octave.h5", "each{:}", "each{:}", "aur"},
	} {
		t.Run(name, func(t *testing.T) {
			requireChannels(t, c.file, c.typed, c.found+": "+shapes[c.axes]+" complex float64", c.axes)
		})
	}
}

func TestANameOfNoArrayIsRefused(t *testing.T) {
	for name, c := range map[string]struct{ file, typed, says string }{
		"the start of a name":  {"several.mat", "up", `no array is named "up"; the file has uplink (3x4x2), downlink (3x4x2)`},
		"a cell past the end":  {"layouts/cells.mat", "runs{5}", `no array is named "runs{5}"`},
		"a row past the end":   {"layouts/cells.mat", "runs{3,1}", `no array is named "runs{3,1}"`},
		"a cell of text":       {"layouts/cells.mat", "runs{2,1}", "holds no numbers"},
		"text in MAT v7.3":     {"hdf5/dense_attributes.mat", "B", "holds no numbers"},
		"a loop of links":      {"hdf5/links.h5", "loop", "a loop of soft links"},
		"a loop within a path": {"hdf5/links.h5", "runs/self/H", "a loop of soft links"},
		"a link to nothing":    {"hdf5/links.h5", "dangling", `no array is named "runs/gone"`},
	} {
		t.Run(name, func(t *testing.T) {
			_, _, err := load(fixture(c.file), c.typed)
			Refused(t, arrayfile.ErrFormat, c.says, err)
		})
	}
	_, _, err := load(fixture("layouts/two_fields.mat"), "ch.G,ch.H")
	Refused(t, check.ErrShape, "want two real arrays of one shape", err)
}

func TestTheOutlineListsEachThingOnce(t *testing.T) {
	for file, want := range map[string]string{
		"layouts/finder.npz":          "H (6x4x3)",
		"layouts/parts_variables.npz": "H_real,H_imag (6x4x3)",
		"layouts/struct_array.mat":    "s(:).H (4x3x6), s(:).snr (1x1x6)",
		"hdf5/v73_cell.mat":           "H{:} (4x3x6)",
		"hdf5/contiguous.h5":          "run/H (6x4x3), run/snr (3)",
		"hdf5/octave_plain.h5":        "H (4x3x6)",
	} {
		t.Run(file, func(t *testing.T) {
			require.Equal(t, want, arrayfile.Describe(Must(open(fixture(file))).Outline()))
		})
	}
}
