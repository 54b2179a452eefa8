package hdf5

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	. "github.com/onebit-mimo/onebit/internal/test/testkit"
)

// fixture returns a file that h5py or netCDF4 wrote. The scripts that had them do so are in the folder above it.
func fixture(name string) []byte {
	return Must(os.ReadFile("../../../channel/chanfile/testdata/hdf5/" + name))
}

// objectAt returns the object at a path of hard links, or the root for "".
func objectAt(data []byte, path string) (*Object, error) {
	r := io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	at, found := Find(r)
	if !found {
		return nil, errors.New("no signature")
	}
	f, err := Open(r, at)
	if err != nil {
		return nil, err
	}
	o, err := f.Object(f.Root)
	for name := range strings.SplitSeq(path, "/") {
		if err != nil || name == "" {
			break
		}
		var links []Link
		links, err = o.Members()
		if err == nil {
			o, err = f.Object(links[slices.IndexFunc(links, func(l Link) bool { return l.Name == name })].To)
		}
	}
	return o, err
}

// scan returns the dataset at a path, and its bytes.
func scan(data []byte, path string) (*Dataset, []byte, error) {
	o, err := objectAt(data, path)
	if err != nil {
		return nil, nil, err
	}
	d := o.Dataset
	var content []byte
	err = d.Scan(func(first int, run []byte) {
		start := first * d.Type.Size
		content = append(content, make([]byte, max(0, start+len(run)-len(content)))...)
		copy(content[start:], run)
	})
	return d, content, err
}

func TestEveryStorageGivesTheSameBytes(t *testing.T) {
	var values []complex128
	for i := range 6 * 4 * 3 {
		n := float64(i/12*100 + i/3%4*10 + i%3)
		values = append(values, complex(n, -n-0.5))
	}
	want := Must(binary.Append(nil, binary.LittleEndian, values))
	part := Type{Class: Float, Size: 8}
	complexType := Type{Class: Compound, Size: 16, Members: []Member{{Name: "r", Type: part}, {Name: "i", Offset: 8, Type: part}}}

	for name, c := range map[string]struct{ file, path string }{
		"contiguous":                            {"contiguous.h5", "run/H"},
		"chunks in a tree of two levels":        {"many_chunks.h5", "run/H"},
		"chunks over the edge, shuffle, gzip":   {"shuffled.h5", "run/H"},
		"lzf":                                   {"lzf.h5", "run/H"},
		"fletcher32":                            {"fletcher32.h5", "run/H"},
		"shuffle, lzf and fletcher32":           {"all_filters.h5", "H"},
		"the latest superblock":                 {"latest.h5", "run/H"},
		"the order of creation":                 {"track_order.h5", "run/H"},
		"a header of two blocks":                {"v18.h5", "H"},
		"a group in dense storage":              {"dense.h5", "H"},
		"names in UTF-8":                        {"accents.h5", "größe/H"},
		"a named type, and gzip over checksums": {"netcdf4.nc", "H"},
	} {
		t.Run(name, func(t *testing.T) {
			d, got, err := scan(fixture(c.file), c.path)
			require.NoError(t, err)
			require.Equal(t, []int{6, 4, 3}, d.Shape)
			require.Equal(t, complexType, d.Type)
			require.Equal(t, want, got)
		})
	}
}

func TestAGroupListsItsLinks(t *testing.T) {
	dense := []Link{{Name: "H"}, {Name: "one"}}
	for i := range 120 {
		dense = append(dense, Link{Name: fmt.Sprint("setting", i)})
	}
	slices.SortFunc(dense, func(a, b Link) int { return strings.Compare(a.Name, b.Name) })
	for name, c := range map[string]struct {
		file, path string
		want       []Link // without their addresses
	}{
		"in a symbol table": {file: "contiguous.h5", want: []Link{{Name: "alias", Kind: Soft, Path: "run/H"}, {Name: "run"}}},
		"in the header": {
			file: "links.h5", path: "runs",
			want: []Link{{Name: "a"}, {Name: "b"}, {Name: "near", Kind: Soft, Path: "./b"}, {Name: "self", Kind: Soft, Path: "self"}},
		},
		"to another file":  {file: "external.h5", want: []Link{{Name: "H", Kind: External, Path: "elsewhere.h5"}, {Name: "pos"}}},
		"in dense storage": {file: "dense.h5", want: dense},
	} {
		t.Run(name, func(t *testing.T) {
			links := Must(Must(objectAt(fixture(c.file), c.path)).Members())
			for i := range links {
				links[i].To = 0
			}
			require.Equal(t, c.want, links)
		})
	}
}

func TestAnObjectHasItsAttributes(t *testing.T) {
	for name, c := range map[string]struct {
		file, path, class string
		count             int
	}{
		"in the first format":                {file: "v73.mat", path: "note", class: "char", count: 1},
		"in a header of two blocks":          {file: "v18.h5", path: "H", count: 6},
		"in dense storage, but the huge one": {file: "dense_attributes.mat", path: "A", class: "double", count: 21},
	} {
		t.Run(name, func(t *testing.T) {
			attributes := Must(objectAt(fixture(c.file), c.path)).Attributes
			require.Len(t, attributes, c.count)
			require.Equal(t, c.class, attributes["MATLAB_class"].Text())
		})
	}
}

func TestWhatCannotBeReadIsNamed(t *testing.T) {
	changed := fixture("fletcher32.h5")
	entry := Must(binary.Append(nil, binary.LittleEndian, 122.0))
	changed[bytes.Index(changed, entry)]++
	newer := fixture("latest.h5")
	newer[len(Signature)] = 4
	for name, c := range map[string]struct {
		data       []byte
		path, says string
		valid      bool
	}{
		"a filter":           {data: fixture("scale_offset.h5"), path: "H", says: "the filter scale-offset", valid: true},
		"a later index":      {data: fixture("latest_chunks.h5"), path: "H", says: "a chunk index of the 1.10 format", valid: true},
		"a later superblock": {data: newer, says: "superblock version 4", valid: true},
		"unwritten data":     {data: fixture("unwritten.h5"), path: "run/H", says: "only 0 of its 16384000 elements"},
		"a changed value":    {data: changed, path: "run/H", says: "fletcher32 checksum is wrong"},
		"a truncated file":   {data: fixture("contiguous.h5")[:2000], says: "bytes, and has 2000"},
	} {
		t.Run(name, func(t *testing.T) {
			_, _, err := scan(c.data, c.path)
			require.ErrorContains(t, err, c.says)
			require.Equal(t, c.valid, errors.As(err, new(*UnsupportedError)))
		})
	}
}

func TestEveryStructuresChecksumIsVerified(t *testing.T) {
	const byOrderOfCreation = 6 // the kind of an index that is of no use to a reader
	for _, signature := range []string{Signature[1:4], "OHDR", "OCHK", "FRHP", "FHIB", "FHDB", "BTHD", "BTIN", "BTLF"} {
		t.Run(signature, func(t *testing.T) {
			met := 0
			for _, file := range []string{"v18.h5", "dense.h5"} {
				data := fixture(file)
				for _, place := range regexp.MustCompile(signature).FindAllIndex(data, -1) {
					end := place[1]
					if strings.HasPrefix(signature, "BT") && data[end+1] == byOrderOfCreation {
						continue
					}
					damaged := slices.Clone(data)
					damaged[end+24] ^= 1
					require.ErrorContains(t, readMembers(damaged), "wrong checksum", "%s at %d", file, end)
					met++
				}
			}
			require.Positive(t, met)
		})
	}
}

// readMembers reads the root group, and each object in it.
func readMembers(data []byte) error {
	root, err := objectAt(data, "")
	if err != nil {
		return err
	}
	links, err := root.Members()
	for _, link := range links {
		err = errors.Join(err, Err(root.file.Object(link.To)))
	}
	return err
}

func TestLZF(t *testing.T) {
	for name, c := range map[string]struct{ packed, want, says string }{
		"literal bytes":           {packed: "\x02abc", want: "abc"},
		"a copy":                  {packed: "\x03abcd\x20\x03", want: "abcdabc"},
		"a long copy of itself":   {packed: "\x01ab\xe0\x01\x01", want: "abababababab"},
		"a copy from before":      {packed: "\x00a\x20\x01", says: "before their start"},
		"a literal that is short": {packed: "\x05ab", says: "end too soon"},
	} {
		t.Run(name, func(t *testing.T) {
			var u unpacker
			u.data.WriteString(c.packed)
			err := u.expandLZF(100)
			if c.says != "" {
				require.ErrorContains(t, err, c.says)
				return
			}
			require.NoError(t, err)
			require.Equal(t, c.want, u.next.String())
		})
	}
}
